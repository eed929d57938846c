import { basename, dirname, isAbsolute, join, normalize, relative } from "node:path";
import { COMPONENT_FILE } from "../../model/component.ts";
import { variablesIn } from "../../syntax/definition/scope.ts";
import type { Cause, Details } from "../../text/diagnostic.ts";
import { isWithin } from "../../text/paths.ts";
import { shortList } from "../../text/suggest.ts";
import { hasTree } from "../../toolchain/borrowed.ts";
import { changeTo, type Miss, type SearchSetting } from "./miss.ts";
import { leadsIntoTests, type Tree } from "./repository.ts";
import type { Scene } from "./scene.ts";

const MOST_LISTED = 3;
const FLAGS: Readonly<Record<SearchSetting, string>> = { interfaceSearch: "-i", sourceSearch: "-s" };

/** A file of the name that was sought. */
export interface Namesake {
  readonly file: string;
  /** What a definition would write: the file without the suffix that the search adds. */
  readonly path: string;
  /** How many of its last parts agree with the name. */
  readonly agreement: number;
}

/** Advice for a file that lies in another folder of the repository or the SDK. */
export function adviseOfNamesake(miss: Miss, scene: Scene): Details | undefined {
  const found = likeliest(candidatesFor(miss, scene), miss, scene);
  const [first] = found;
  if (!first) return undefined;
  if (found.length > 1) {
    const list = shortList(
      found.map(({ file }) => `'${file}'`),
      MOST_LISTED,
    );
    const step = miss.takesNoPath
      ? "name the folder of the right one with -i"
      : "write the path of the right one";
    const cause = { summary: `there are several of '${miss.name}'`, step };
    return { notes: [{ message: `there are several: ${list}; ${step}` }], cause };
  }
  const isStandIn = miss.span !== undefined && leadsIntoTests(dirname(miss.span.file), dirname(first.path));
  const path = miss.takesNoPath || isStandIn ? undefined : pathToWrite(first.path, miss, scene);
  const fix = path === undefined ? undefined : changeTo(path, miss, scene);
  const folder = miss.setting && folderToSearch(first.path, miss.name);
  const cause = miss.setting && folder ? unsearched(folder, first.file, miss.setting, scene) : undefined;
  const ways = [fix && `write '${path}'`, cause?.step].filter(Boolean).join(", or ");
  return { notes: [{ message: `there is one at '${first.file}'${ways && `; ${ways}`}` }], fix, cause };
}

export function namesakesIn(
  tree: Tree,
  miss: Pick<Miss, "name" | "suffixes" | "kind">,
  scene: Scene,
): Namesake[] {
  const { name, suffixes = [""], kind = "file" } = miss;
  return suffixes.flatMap((suffix) => {
    const sought = normalize(name + suffix).replace(/\/$/, "");
    const leastAgreement = suffix.split("/").length;
    return tree.named(basename(sought)).flatMap((file) => {
      const agreement = commonEnd(file, sought) - leastAgreement + 1;
      if (agreement < 1 || scene.files.kind(file) !== kind) return [];
      return { file, path: file.slice(0, file.length - suffix.length), agreement };
    });
  });
}

function unsearched(folder: string, file: string, setting: SearchSetting, scene: Scene): Cause {
  const { sdk, options } = scene;
  const inSdk =
    hasTree(sdk) && isWithin(sdk.root, folder) && join("$LEGATO_ROOT", relative(sdk.root, folder));
  const step = options.projectFile
    ? `add "${inSdk || relative(dirname(options.projectFile.path), folder) || "."}" to "${setting}" in '${options.projectFile.path}'`
    : `add ${FLAGS[setting]} ${inSdk || `'${folder}'`} (or run 'mk init')`;
  return {
    summary: `'${inSdk || folder}' is not searched`,
    step,
    setting: { name: setting, values: [inSdk || folder], finds: relative(folder, file) },
  };
}

function candidatesFor(miss: Miss, scene: Scene): Namesake[] {
  const { sdk, repository } = scene;
  // A variable of the user's own is the thing to correct.
  if (variablesIn(miss.written).some((name) => name !== "CURDIR" && name !== "LEGATO_ROOT")) return [];
  const own = namesakesIn(repository, miss, scene).filter((each) => isPlausible(each, miss, scene));
  const folders = hasTree(sdk) ? (miss.inSdk ?? []) : [];
  const ofSdk = folders.flatMap((folder) => namesakesIn(scene.tree(join(sdk.root, folder)), miss, scene));
  const all = new Map([...own, ...ofSdk].map((each) => [each.file, each]));
  return [...all.values()];
}

/** Many components have a main.c or a config.json. Only one that is near, or whose folder agrees too, is meant. */
function isPlausible({ file, agreement }: Namesake, miss: Miss, scene: Scene): boolean {
  const { files, sdk, repository } = scene;
  const namedIn = miss.span?.file;
  if (file === namedIn) return false;
  if (namedIn && isWithin(sdk.root, namedIn) && !isWithin(sdk.root, repository.top)) return false;
  // A stand-in for tests is no substitute for Legato's own.
  if (
    miss.legatoFolder !== undefined &&
    /(?:^|\/)[^/]*(?:test|stub|mock)/i.test(relative(repository.top, file))
  )
    return isWithin(scene.home, file);
  if (miss.setting || agreement > 1) return true;
  const home = dirname(namedIn ?? file);
  let holder = dirname(file);
  for (; !isWithin(holder, home); holder = dirname(holder)) {
    if (files.list(holder).some((name) => name === COMPONENT_FILE || /\.[am]def$/.test(name))) return false;
  }
  return miss.what === "included file" || holder === home || dirname(file) === dirname(home);
}

/** Each test keeps those that are best by it. Several are left if none is clearly meant. */
function likeliest(candidates: readonly Namesake[], miss: Miss, scene: Scene): readonly Namesake[] {
  const isSdks = (file: string): boolean => isWithin(scene.sdk.root, file);
  const merits: ((each: Namesake) => number)[] = [
    ({ agreement }): number => agreement,
    ({ file }): number => Number(isSdks(file) === isWithin(scene.sdk.root, miss.name)),
    // The SDK keeps old and cut-down versions in subfolders.
    ({ file }): number => (isSdks(file) ? -file.split("/").length : 0),
    ({ file }): number => Number(isWithin(scene.home, file)),
  ];
  const best = merits.reduce((left, merit) => {
    const most = Math.max(...left.map(merit));
    return left.filter((each) => merit(each) === most);
  }, candidates);
  const areCopies =
    miss.setting === "interfaceSearch" && new Set(best.map(({ file }) => scene.textOf(file))).size === 1;
  return areCopies ? best.slice(0, 1) : best;
}

/** One that leads to `path` whichever system the file is read in, and wherever the tool is run. */
function pathToWrite(path: string, miss: Miss, { sdk, repository }: Scene): string | undefined {
  if (!miss.span || path.includes("$")) return undefined;
  const interfaces = join(sdk.root, "interfaces");
  if (miss.setting === "interfaceSearch" && isWithin(interfaces, path)) return relative(interfaces, path);
  if (isWithin(sdk.root, path) && !isWithin(repository.top, path))
    return join("$LEGATO_ROOT", relative(sdk.root, path));
  const [start] = miss.folders;
  if (miss.startsAtFile && start) return relative(start, path) || ".";
  return `$CURDIR/${relative(dirname(miss.span.file), path)}`;
}

/** The folder in which `name` is `path`. No search folder helps an absolute name. */
function folderToSearch(path: string, name: string): string | undefined {
  const tail = `/${normalize(name).replace(/\/$/, "")}`;
  return !isAbsolute(name) && path.endsWith(tail) ? path.slice(0, -tail.length) : undefined;
}

function commonEnd(one: string, other: string): number {
  const [left, right] = [one.split("/").reverse(), other.split("/").reverse()];
  const count = right.findIndex((part, index) => part !== left[index]);
  return count < 0 ? right.length : count;
}
