import { inspectElf } from "../../elf/file.ts";
import { type Linkage, readLinkage } from "../../elf/queries.ts";
import type { Content } from "../../host/content.ts";
import { type Finding, refusal } from "./findings.ts";
import type { Linker } from "./link/linker.ts";
import { placeOf, titleOf } from "./program.ts";

/** The linked files of a program that are at hand, by the names of its modules. */
export type ModuleFiles = (name: string) => Content | undefined;

/** What the runtime finds by itself, although each module has a hidden copy: runtime/live/update/imports.c. */
const FOUND_BY_RUNTIME =
  /^(__\w+|_Unwind_\w+|atexit|at_quick_exit|pthread_atfork|mknod(at)?|[fl]?stat(at)?(64)?)$/;

/**
 * A linker takes from a static library only what is used, and may hide it. The process would not find such a
 * symbol, or would find another of that name.
 */
export function refuseStaticImports(
  linker: Linker,
  executable: string,
  old: ModuleFiles,
  next: ModuleFiles,
): Finding[] {
  const [oldLinkage, nextLinkage] = [linkagesOf(old), linkagesOf(next)];
  return [...linker.imports].flatMap(([name, { isWeak, user }]) => {
    if (isWeak || FOUND_BY_RUNTIME.test(name)) return [];
    const module = user.unit.module.name;
    const own = nextLinkage(module);
    const isHidden = own && !own.exports.has(name) && !own.imports.includes(name);
    const isNew = [executable, module].some((each) => {
      return nextLinkage(each)?.exports.has(name) && oldLinkage(each)?.exports.has(name) === false;
    });
    if (!isHidden && !isNew) return [];
    const [first] = user.definitions;
    const why = isNew ? "the old build did not take from its static library" : `is hidden inside '${module}'`;
    const message = `${first ? `'${titleOf(first)}'` : "new code"} uses '${name}', which ${why}`;
    return refusal("live-static-library", message, placeOf(first ?? user.unit));
  });
}

function linkagesOf(files: ModuleFiles): (name: string) => Linkage | undefined {
  const known = new Map<string, Linkage | undefined>();
  return (name) => {
    const file = known.has(name) ? undefined : files(name);
    if (file) known.set(name, inspectElf(file, readLinkage));
    return known.get(name);
  };
}
