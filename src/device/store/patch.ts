import { join } from "node:path";
import { ChunkReader } from "../../bundle/chunk-reader.ts";
import { PATCH_MAGIC } from "../../bundle/frames.ts";
import { writeNewFile } from "../../bundle/output.ts";
import { type Chunks, chunksOf, onDisk } from "../../host/content.ts";
import type { Store } from "./store.ts";

/** An update pack passes through. A patch is first made into one, from the files that the device holds. */
export async function* packOrPatch({ layout }: Store, input: Chunks): AsyncGenerator<Uint8Array> {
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
  await patchToPack(patch, layout.root, pack);
  yield* chunksOf(onDisk(pack));
}
