import { basename, dirname, isAbsolute } from "node:path";
import type { Disk } from "../../execute/disk.ts";
import type { TaskResult } from "../../execute/step.ts";
import { MISSING } from "../../host/stamp.ts";
import { displayPath, isWithin } from "../../text/paths.ts";
import { fromFolder } from "./depfile.ts";
import { absolutePathsIn, isOfSystem, isTied, type Search } from "./found.ts";
import { type Hints, hintsIn, hintsOf, includesIn } from "./source-hints.ts";

/** One run of a compiler. */
export interface Compiled {
  readonly source: string;
  readonly sourceText: string;
  /** Its `-D` flags, any of which may hold a path or a piece of code. */
  readonly macros: readonly string[];
  readonly forcedHeaders: readonly string[];
  readonly search: Search;
  /** As the compiler spelt them. */
  readonly headers: readonly string[];
  /** As the assembler spelt them. */
  readonly embedded: readonly string[];
}

/** Whether it is worth looking through the preprocessed source for a file that the assembler reads. */
export function mayEmbedFiles(compiled: Compiled, disk: Disk): boolean {
  return allHints(compiled, disk).some(({ hasDirective, hasAssembly }) => hasDirective || hasAssembly);
}

/** From what the tools listed, to all that a compile depends on. */
export function compileInputs(compiled: Compiled, disk: Disk): TaskResult {
  const { source, search } = compiled;
  const isMissing = (path: string): boolean => disk.observe(path).digest === MISSING;
  // The assembler also lists the name in the '.file' directive, which it does not open.
  const embedded = compiled.embedded.filter((name) => {
    const path = fromFolder(search.cwd, name);
    return name !== basename(source) || (path !== source && !isMissing(path));
  });
  const listed = [...compiled.headers, ...embedded];
  const read = listed.map((name) => fromFolder(search.cwd, name));

  const hints = allHints(compiled, disk);
  const firstHeaders = [...compiled.forcedHeaders, ...includesIn(compiled.sourceText)];
  const precompiledNames = firstHeaders.flatMap((name) => [`${name}.gch`, `${name}.pch`]);
  // A file that could lie beside the source is sought in every other folder too.
  const besideSource = (name: string): string => fromFolder(dirname(source), name);
  const sought = [...hints.flatMap(({ askedAfter }) => askedAfter), ...precompiledNames].map(besideSource);
  const found = [...new Set([...read, ...sought])];

  const lost = read.find(isMissing);
  if (lost !== undefined) return { found, doubt: `the compiler lists '${lost}', which is not there` };
  if (hints.some(({ asksThroughMacro }) => asksThroughMacro)) {
    return { found, doubt: "a macro names the file in a '__has_include'" };
  }
  const folders = [...search.folders, ...search.systemFolders, search.cwd];
  const [precompiled] = [
    ...disk.lookUp({ folders, names: precompiledNames }),
    ...precompiledNames.map(besideSource).filter((path) => !isMissing(path)),
  ];
  if (precompiled !== undefined) {
    return {
      found,
      doubt: `'${displayPath(precompiled, search.cwd)}' hides the headers that it was made from`,
    };
  }

  const inTexts = hints.flatMap(({ absolutePaths }) => absolutePaths);
  const writtenOut = [
    ...compiled.macros.flatMap(absolutePathsIn),
    ...inTexts.filter((path) => search.folders.some((folder) => isWithin(folder, path))),
  ];
  // The compiler's own folders are the same in every checkout that it serves, whatever `-DPREFIX="/usr"` says.
  const isCommon = (path: string): boolean =>
    isAbsolute(path) && isOfSystem(search, path) && !search.folders.some((folder) => isWithin(folder, path));
  const own = [...listed, ...sought].filter((path) => writtenOut.length === 0 || !isCommon(path));
  return { found, isTied: isTied(own, writtenOut) };
}

function allHints({ sourceText, macros, headers, search }: Compiled, disk: Disk): Hints[] {
  const paths = headers.map((name) => fromFolder(search.cwd, name));
  return [
    hintsIn([...macros, sourceText].join("\n")),
    ...hintsOf(paths, (path) => isOfSystem(search, path), disk),
  ];
}
