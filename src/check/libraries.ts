import { basename, join, posix, resolve } from "node:path";
import { linkWordsOf } from "../model/parts.ts";
import { probesUnknownSysroot } from "../model/paths.ts";
import { isSandboxed } from "../model/runtime.ts";
import type { App, Component, Model } from "../model/types.ts";
import { entriesOf, within } from "../syntax/definition/tree.ts";
import { type Diagnostic, type Note, type Span, startOf, warning } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { contentsOf, type Item } from "./contents.ts";
import { isInEverySandbox, LoaderPath } from "./loader.ts";
import type { Checked } from "./rule.ts";

/** Parts of the toolchain that are never loaded by these names. */
const NEVER_SHARED = /^(?:gcc|gcc_eh|gcov|supc\+\+|stdc\+\+fs|\w+_nonshared|Component_\w+)$/;

/**
 * What `-l` and `lib:` tell of the libraries that a sandbox will lack. A build leaves this out, since after linking
 * it knows their true names, and what they need in turn.
 */
export function librariesOutsideSandbox(checked: Checked): Diagnostic[] {
  if (checked.purpose === "build") return [];
  return checked.apps
    .filter((app) => isSandboxed(app) && !app.isIncomplete)
    .flatMap((app) => {
      const found = new Map<string, Diagnostic>();
      for (const { name: program, components } of app.executables) {
        for (const component of components) {
          for (const stem of linkedWith(component).filter((each) => !found.has(each))) {
            const problem = checkLibrary({ app, program, component, stem }, checked);
            if (problem) found.set(stem, problem);
          }
        }
      }
      return [...found.values()];
    });
}

/** The entry of `ldflags:` or `lib:` that asks for a library. */
export function whereLinked(component: Component, library: string, { definitions }: Model): Span | undefined {
  const sections = definitions.find(({ path }) => path === component.file)?.sections ?? [];
  const entries = [
    ...entriesOf(sections, "ldflags", "paths"),
    ...entriesOf(within(sections, "requires"), "lib", "paths"),
  ];
  const entry = entries.find(({ path }) => {
    const words = path.text.split(/["'\s]+/).filter(Boolean);
    return words.some((word) =>
      isFileOf(
        basename(word)
          .replace(/^-l:?/, "")
          .replace(/^lib|\.so.*/g, ""),
        library,
      ),
    );
  });
  return entry?.path.span;
}

/** For a library that the app has, but not where its loader looks. */
export function misplacedNote(app: App, { path, span }: Pick<Item, "path" | "span">): Note {
  const way = isSandboxed(app) ? "put it in /lib/, or add its folder to LD_LIBRARY_PATH" : "put it in /lib/";
  return { message: `the loader does not look in ${posix.dirname(path)}; ${way}`, span };
}

interface Use {
  readonly app: App;
  readonly program: string;
  readonly component: Component;
  /** `z`, for `-lz`. */
  readonly stem: string;
}

function checkLibrary(use: Use, checked: Checked): Diagnostic | undefined {
  const { app, program, component, stem } = use;
  const { model, sdk, files } = checked;
  const library = `lib${stem}.so`;
  if (isInEverySandbox(library, sdk.release, model.variables.LEGATO_TARGET ?? "")) return undefined;
  const loader = new LoaderPath(app, program);
  const isWanted = (name: string): boolean => isFileOf(stem, name);
  const runPath = runPathOf([...component.flags.link, ...(checked.system?.flags.link ?? [])]);
  const contents = contentsOf(app);
  const held = contents
    .flatMap((item) => filesIn(item, files))
    .filter(({ path }) => isWanted(basename(path)));
  const isFound = held.some(({ path }) => loader.searches(posix.dirname(path), runPath));
  if (isFound || loader.mayBeRequired(isWanted, runPath)) return undefined;
  const isUnmade = ({ isFolder, store, mapping }: Item): boolean => {
    return isFolder && store !== "device" && files.kind(mapping?.source ?? "") === "missing";
  };
  const [misplaced] = held;
  const isOutOfSight = ({ file, bundles }: Component): boolean =>
    bundles.files.some(({ source }) => files.kind(source) === "missing") &&
    probesUnknownSysroot(file, model.variables, files);
  if (!misplaced && app.components.some(isOutOfSight)) return undefined;
  if (contents.some(isUnmade) || !(misplaced || isShared(use, checked))) return undefined;
  const message = `sandboxed app '${app.name}' is linked with ${library}, which its processes will not find`;
  const advice =
    "bundle it in /lib/, or list the device's copy in 'requires: file:'; a build prints the entry, unless the linker drops the library as unused";
  const notes = [misplaced ? misplacedNote(app, misplaced) : { message: advice, span: startOf(app.file) }];
  const span = whereLinked(component, library, model) ?? startOf(component.file);
  return warning("unbundled-library", message, span, { notes });
}

/** `libz.so.1` and `libpng16.so.16` are files of `z` and `png`. */
function isFileOf(stem: string, name: string): boolean {
  return name.startsWith(`lib${stem}`) && /^[\d.-]*\.so(?:\.|$)/.test(name.slice(`lib${stem}`.length));
}

function linkedWith(component: Component): string[] {
  const flags = linkWordsOf(component);
  // Which libraries these apply to is for the linker to say.
  if (flags.some((flag) => /-B?static\b|--as-needed/.test(flag))) return [];
  const stems = flags.flatMap((flag) => /^-l([\w+.-]+)$/.exec(flag)?.[1] ?? []);
  return stems.filter((stem) => !NEVER_SHARED.test(stem));
}

/** An archive is linked in, and what an external build will make cannot be told. */
function isShared({ app, component, stem }: Use, { model, files }: Checked): boolean {
  const own = linkWordsOf(component).flatMap((flag) => /^-L(.+)/.exec(flag)?.[1] ?? []);
  const ofSystem = sysrootLibraryFolders(model, files);
  const folders = [...own.map((folder) => resolve(component.dir, folder)), ...ofSystem];
  const candidates = folders.flatMap((folder) => [
    join(folder, `lib${stem}.so`),
    join(folder, `lib${stem}.a`),
  ]);
  const linked = candidates.find((path) => files.kind(path) === "file");
  if (linked) return linked.endsWith(".so");
  // It can only come from a sysroot that is out of sight, and those hold shared libraries.
  return (
    ofSystem.length === 0 &&
    own.length === 0 &&
    app.components.every(({ externalBuild }) => externalBuild.length === 0)
  );
}

/** Where this machine has the target's own libraries, as far as that can be told without a compiler. */
export function sysrootLibraryFolders({ variables }: Model, files: Files): string[] {
  const root = variables.LEGATO_SYSROOT ?? (variables.LEGATO_TARGET === HOST_TARGET ? "/" : undefined);
  if (root === undefined) return [];
  return ["usr/lib", "lib", "usr/lib64"].flatMap((name) => {
    const folder = join(root, name);
    const perCpu = files.list(folder).filter((entry) => entry.includes("-linux-"));
    return [...perCpu.map((entry) => join(folder, entry)), folder];
  });
}

function runPathOf(flags: readonly string[]): string[] {
  const lists = Array.from(
    flags.join(" ").matchAll(/-(?:rpath|R)(?:[=,]| -Wl,| -Xlinker | )([^\s,]+)/g),
    (match) => match[1] ?? "",
  );
  return lists.flatMap((list) => list.split(":")).map((folder) => folder.replace(/^\$\{?ORIGIN\}?/, "/lib"));
}

/** The item itself, or what a bundled folder holds in its first few levels. */
function filesIn(item: Item, files: Files): Pick<Item, "path" | "span">[] {
  const below = (source: string, path: string, depth: number): string[] => {
    if (files.kind(source) !== "directory") return [path];
    const names = depth > 0 ? files.list(source) : [];
    return names.flatMap((name) => below(join(source, name), posix.join(path, name), depth - 1));
  };
  if (!item.isFolder) return [item];
  const paths = item.store === "device" ? [] : below(item.mapping?.source ?? "", item.path, 4);
  return paths.map((path) => ({ path, span: item.span }));
}
