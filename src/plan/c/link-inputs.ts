import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { ELF_MAGIC } from "../../elf/cpu.ts";
import type { Disk, Lookups } from "../../execute/disk.ts";
import type { TaskResult } from "../../execute/step.ts";
import { beginsWith } from "../../host/content.ts";
import { MISSING } from "../../host/stamp.ts";
import { displayPath } from "../../text/paths.ts";
import { fromFolder } from "./depfile.ts";
import { absolutePathsIn, isOfSystem, isTied, lookupsFor, type Search } from "./found.ts";

/** What the compiler makes of LTO objects in the middle of a link, and then removes. */
const LTO_PRODUCT = /\.(?:ltrans\d*|lto|debug\.temp)\.o$|\/lto-llvm-\w+\.o$|\.lto\.tmp$/;
/** The loader looks there, on the device. */
const RUN_PATH = /^(?:-Wl,)?--?rpath[=,][^,]*$/;
/** How objects, archives and LLVM's bitcode begin. A linker reads any other file as a script. */
const BINARY_STARTS = [ELF_MAGIC, "!<arch>", "BC\xc0"];

/** From the files that the linker listed, less the `known` ones, to all that a link depends on. */
export function linkInputs(
  listed: readonly string[],
  known: ReadonlySet<string>,
  flags: readonly string[],
  search: Search,
  disk: Disk,
): TaskResult {
  const names = listed.filter((name) => !known.has(name) && !LTO_PRODUCT.test(name));
  const found = names.map((name) => locate(name, search, disk));
  const lost = found.find((path) => disk.observe(path).digest === MISSING);
  if (lost !== undefined) return { found, doubt: `the linker lists '${lost}', which is not there` };

  const userFiles = found.filter((path) => !isOfSystem(search, path));
  const writtenOut = flags.filter((flag) => !RUN_PATH.test(flag)).flatMap(absolutePathsIn);
  for (const path of userFiles) {
    if (BINARY_STARTS.some((start) => beginsWith(path, start))) continue;
    const script = readFileSync(path, "latin1");
    const name = `'${displayPath(path, search.cwd)}'`;
    if (script.startsWith("!<thin>")) {
      return { found, doubt: `${name} is a thin archive, whose members are not listed` };
    }
    if (script.includes("SEARCH_DIR")) return { found, doubt: `${name} changes the linker's search path` };
    writtenOut.push(...absolutePathsIn(script));
  }
  return { found, isTied: isTied(names, writtenOut) };
}

/** GNU ld lists an included script by the name in the INCLUDE, wherever it found it. */
function locate(name: string, { cwd, folders, systemFolders }: Search, disk: Disk): string {
  const candidates = [cwd, ...folders, ...systemFolders].map((folder) => fromFolder(folder, name));
  return candidates.find((path) => disk.observe(path).digest !== MISSING) ?? fromFolder(cwd, name);
}

/** A library of either kind, earlier on the search path, would be linked in place of the one that was. */
export function libraryLookups(
  search: Search,
  requested: readonly string[],
  ownLibraries: readonly string[],
  found: readonly string[],
): Lookups {
  const { folders, names: spellings } = lookupsFor(search, found);
  const requestedFiles = requested.map((name) => (name.startsWith(":") ? name.slice(1) : `lib${name}.so`));
  const ownNames = new Set(ownLibraries.map((path) => basename(path)));
  const nested = [...spellings].filter((name) => !name.includes(".."));
  const names = [...requestedFiles, ...nested, ...found.map((path) => basename(path))]
    .filter((name) => !ownNames.has(name))
    .flatMap((name) => [name.replace(/\.a$/, ".so"), name.replace(/\.so$/, ".a")]);
  return { folders, names };
}
