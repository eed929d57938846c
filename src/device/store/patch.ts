import { join } from "node:path";
import { PATCH_MAGIC } from "../../bundle/format/frames.ts";
import { writeNewFile } from "../../bundle/format/output-files.ts";
import { ChunkReader } from "../../host/chunk-reader.ts";
import { type Chunks, chunksOf, onDisk } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";
import type { Store } from "./store.ts";
import type { System } from "./system.ts";

/** An update pack passes through. A patch is first made into one, from the files that the device holds. */
export async function* packOrPatch({ layout, current }: Store, input: Chunks): AsyncGenerator<Uint8Array> {
  const reader = new ChunkReader(input);
  const start = Buffer.concat(await reader.take(PATCH_MAGIC.length));
  async function* whole(): AsyncGenerator<Uint8Array> {
    for (let chunk: Buffer = start; chunk.length > 0; chunk = await reader.takeSome(Infinity)) yield chunk;
  }
  if (!start.equals(PATCH_MAGIC)) return yield* whole();

  const { patchToPack } = await import("../../bundle/patch/apply.ts");
  const patch = join(layout.staging, "patch");
  const pack = join(layout.staging, "pack");
  await writeNewFile(patch, whole());
  await refuseIfInstalled(patch, current);
  await patchToPack(patch, layout.root, pack);
  yield* chunksOf(onDisk(pack));
}

/** Otherwise it would be taken for a patch of some other release. */
async function refuseIfInstalled(patch: string, current: System): Promise<void> {
  const { goalOf } = await import("../../bundle/patch/goal.ts");
  const goal = goalOf(patch);
  if (!goal || goal.md5 !== (goal.app === undefined ? current.md5 : current.apps.get(goal.app))) return;
  const what = goal.app === undefined ? `system '${current.name}'` : `app '${goal.app}'`;
  fail(
    "already-installed",
    `this patch is already installed: ${what} has the md5 ${goal.md5}, which it leads to`,
  );
}
