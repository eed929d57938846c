import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { lockFolder } from "../execute/lock.ts";
import { namesIn } from "../host/stamp.ts";
import type { Variables } from "../host/variables.ts";
import { fail } from "../text/diagnostic.ts";
import { diskFiles } from "../text/files.ts";
import { detectRelease, SUPPORTED_RELEASES, unsupportedRelease } from "../toolchain/release.ts";
import { type Change, Edits } from "./edits.ts";
import { adoptInPlace, undoInPlace } from "./in-place.ts";
import { STATE_FOLDER } from "./launcher.ts";
import { makeStandIn, removeStandIn, requireRoomForStandIn, sdkBehind } from "./stand-in.ts";

export interface AdoptOptions {
  readonly cwd: string;
  readonly variables: Variables;
  /** The folder of a stand-in. Without it, the tree in `LEGATO_ROOT` itself changes. */
  readonly into?: string;
}

export interface Adoption {
  /** The folder that the changes are in. */
  readonly root: string;
  /** The SDK, if `root` is or was a stand-in for one. */
  readonly standsInFor?: string;
  readonly changes: readonly Change[];
}

/** Makes a Legato tree, or a stand-in for it, run our tools. Doing it again mends whatever is missing. */
export async function adopt(options: AdoptOptions): Promise<Adoption> {
  const named = legatoRootOf(options);
  const behind = sdkBehind(named);
  const sdk = behind ?? named;
  requireSupported(sdk);
  if (options.into === undefined && behind === undefined)
    return edit(realpathSync(sdk), undefined, adoptInPlace);

  const folder = options.into === undefined ? named : resolve(options.cwd, options.into);
  requireRoomForStandIn(folder, sdk);
  const isNewFolder = !existsSync(folder);
  return edit(folder, sdk, (edits) => makeStandIn(edits, sdk, { isNewFolder }));
}

/** Takes back all that `adopt` did, or as much as it had done when it was stopped. */
export async function undoAdoption(options: AdoptOptions): Promise<Adoption> {
  const folder = options.into === undefined ? legatoRootOf(options) : resolve(options.cwd, options.into);
  const sdk = sdkBehind(folder);
  const names = namesIn(folder);
  if (sdk !== undefined || names.join() === STATE_FOLDER) return edit(folder, sdk, removeStandIn);
  if (options.into !== undefined) {
    if (names.length > 0)
      fail("cannot-adopt", `'${folder}' is no stand-in`, "leave out --into to restore a tree");
    return { root: folder, changes: [] };
  }
  if (!detectRelease(folder, diskFiles())) failNoTree(folder);
  return edit(realpathSync(folder), undefined, undoInPlace);
}

async function edit(
  root: string,
  standsInFor: string | undefined,
  work: (edits: Edits) => void,
): Promise<Adoption> {
  const edits = new Edits(root);
  const unlock = await lockFolder(root, new AbortController().signal, () => {});
  try {
    work(edits);
  } finally {
    unlock();
  }
  return { root, standsInFor, changes: edits.changes };
}

function legatoRootOf({ cwd, variables }: AdoptOptions): string {
  if (variables.LEGATO_ROOT) return resolve(cwd, variables.LEGATO_ROOT);
  const example = existsSync(join(cwd, "framework")) ? "$PWD" : "~/legato-af";
  return fail(
    "invalid-sdk",
    "LEGATO_ROOT is not set",
    `name the Legato tree, as in 'export LEGATO_ROOT=${example}'`,
  );
}

function requireSupported(root: string): void {
  const release = detectRelease(root, diskFiles()) ?? failNoTree(root);
  const unsupported = unsupportedRelease(root, release, diskFiles());
  if (unsupported) fail("invalid-sdk", `${unsupported} is not supported`, SUPPORTED_RELEASES);
}

function failNoTree(root: string): never {
  return fail(
    "invalid-sdk",
    `'${root}' is not a Legato tree`,
    "point LEGATO_ROOT at the folder that holds framework",
  );
}
