// From the two files that the user names to the programs that may differ. All else in them must be the same.
import { basename } from "node:path";
import { type Bundle, Inspector, type Part } from "../../bundle/contents/inspector.ts";
import { appsOf, cpuOfBundle, sdkOf, systemOf } from "../../bundle/contents/queries.ts";
import { isPlaceholder } from "../../bundle/format/header.ts";
import { withSpool } from "../../bundle/format/output-files.ts";
import { describeSdk } from "../../bundle/reports/as-text.ts";
import { type Changes, diffBundles } from "../../bundle/reports/difference.ts";
import { beginsWith, type Content, onDisk } from "../../host/content.ts";
import { fail, hasErrors } from "../../text/diagnostic.ts";
import { readDescription } from "../embedded.ts";
import { type Finding, refusal } from "./findings.ts";
import { type Executable, notLive, type Outcome, type PatchOptions, patchExecutables } from "./make.ts";

/** They follow from the other files, or are compared as config. */
const DERIVED_FILES = /^(info\.properties|version|root\.cfg|config\/(apps|users|modules|framework)\.cfg)$/;
const PROGRAMS = "read-only/bin/";
const LIBRARIES = "read-only/lib/";

interface LiveApps {
  readonly executables: readonly Executable[];
  /** As `app/path`: the executables, and the libraries of their components. */
  readonly described: ReadonlySet<string>;
}

/** Each file is a system's bundle, an app's, or a program of mkexe. Unpacked files are kept beside `output`. */
export async function patchBuilds(
  oldFile: string,
  newFile: string,
  output: string,
  options: PatchOptions = {},
): Promise<Outcome> {
  const [old, next] = [onDisk(oldFile), onDisk(newFile)];
  const [isOldProgram, isNewProgram] = [oldFile, newFile].map((file) => beginsWith(file, "\x7fELF"));
  if (isOldProgram !== isNewProgram) {
    const [program, other] = isOldProgram ? [oldFile, newFile] : [newFile, oldFile];
    fail(
      "usage",
      `${program} is a program, and ${other} is not`,
      "give two bundles, or two programs of mkexe",
    );
  }
  if (isOldProgram) return patchPrograms(oldFile, old, newFile, next, options);
  return withSpool(output, async (spool) => {
    const inspector = new Inspector(spool);
    return patchBundles(await inspector.inspect(oldFile), await inspector.inspect(newFile), options);
  });
}

/** A copy of a program may have any name. */
function patchPrograms(
  oldFile: string,
  old: Content,
  newFile: string,
  next: Content,
  options: PatchOptions,
): Outcome {
  const [before, after] = [readDescription(old, oldFile), readDescription(next, newFile)];
  if (!before || !after) {
    return {
      diagnostics: [
        ...(before ? [] : [notLive(oldFile, "old")]),
        ...(after ? [] : [notLive(newFile, "new")]),
      ],
    };
  }
  if (before.name !== after.name) {
    const message = `the old program was built as '${before.name}', and the new one as '${after.name}'`;
    const wayOut = "give mkexe the same output name both times, in different folders or with a copy between";
    return { diagnostics: [refusal("live-definition-changed", message, undefined, wayOut)] };
  }
  const program = { app: "", name: after.name };
  return patchExecutables([{ ...program, content: old }], [{ ...program, content: next }], options);
}

function patchBundles(old: Bundle, next: Bundle, options: PatchOptions): Outcome {
  if (Boolean(systemOf(old)) !== Boolean(systemOf(next))) {
    fail("usage", `only one of ${old.file} and ${next.file} is a system`, "give two systems, or two apps");
  }
  for (const { file, parts } of [old, next]) {
    if (!parts.some(({ header }) => isPlaceholder(header))) continue;
    fail("usage", `${file} is a delta, which leaves out some of its apps`, "give the two full bundles");
  }
  const [before, after] = [liveAppsOf(old), liveAppsOf(next)];
  const apart = [
    ...(before.executables.length === 0 ? [notLive(old.file, "old")] : []),
    ...(after.executables.length === 0 ? [notLive(next.file, "new")] : []),
    ...refuseOtherPlatform(old, next),
  ];
  if (hasErrors(apart)) return { diagnostics: apart };
  const others = refuseOtherChanges(old, next, new Set([...before.described, ...after.described]));
  return hasErrors(others)
    ? { diagnostics: others }
    : patchExecutables(before.executables, after.executables, options);
}

function liveAppsOf(bundle: Bundle): LiveApps {
  const executables: Executable[] = [];
  const described = new Set<string>();
  for (const [app, part] of appsOf(bundle)) {
    const libraries = filesIn(part, LIBRARIES);
    for (const [name, content] of filesIn(part, PROGRAMS)) {
      const description = readDescription(content, `'${app}/${name}' of ${bundle.file}`);
      if (!description) continue;
      executables.push({ app, name, content, libraries });
      for (const module of description.modules) {
        described.add(`${app}/${module.kind === "executable" ? PROGRAMS + name : LIBRARIES + module.name}`);
      }
    }
  }
  return { executables, described };
}

function filesIn({ items }: Part, folder: string): Map<string, Content> {
  const files = [...items.values()].flatMap(({ kind, path, content }): [string, Content][] => {
    return kind === "file" && content && path === folder + basename(path) ? [[basename(path), content]] : [];
  });
  return new Map(files);
}

function refuseOtherPlatform(old: Bundle, next: Bundle): Finding[] {
  const sdkTitleOf = (bundle: Bundle): string | undefined => {
    const sdk = sdkOf(bundle);
    return sdk && describeSdk(sdk);
  };
  const aspects = [
    { code: "live-other-cpu", of: cpuOfBundle, wayOut: "build both for the same target" },
    {
      code: "live-other-sdk",
      of: sdkTitleOf,
      wayOut: "build both with the same Legato and the same mktools",
    },
  ];
  return aspects.flatMap(({ code, of, wayOut }) => {
    const [before, after] = [of(old), of(next)];
    if (!before || !after || before === after) return [];
    return refusal(
      code,
      `${old.file} is built for ${before}, and ${next.file} for ${after}`,
      undefined,
      wayOut,
    );
  });
}

/** A version may change, since no process sees it. */
function refuseOtherChanges(old: Bundle, next: Bundle, described: ReadonlySet<string>): Finding[] {
  const refuse = (owner: string, prefix: string, { files, config, bindings }: Changes): Finding[] => {
    const definitions = [
      ...config.filter(({ name }) => name !== "version").map(({ name }) => `the setting '${name}'`),
      ...bindings.map(({ name }) => `the binding of '${name}'`),
    ].map((what) => refusal("live-definition-changed", `${what} of ${owner} changes, so a definition did`));
    if (!files) {
      const message = `${owner} changes, and is preloaded, so the bundles do not hold its files`;
      return [
        ...definitions,
        refusal("live-file-changed", message, undefined, "give the two bundles of that app"),
      ];
    }
    const others = files
      .filter(({ name }) => !DERIVED_FILES.test(name) && !described.has(prefix + name))
      .map(({ name, change }) => {
        return refusal(
          "live-file-changed",
          `the file '${name}' of ${owner} is ${change}, and a live patch holds only code`,
        );
      });
    return [...definitions, ...others];
  };
  const { system, apps } = diffBundles(old, next);
  const ofApps = apps.flatMap((app) => {
    if (app.change === "changed") return refuse(`the app '${app.name}'`, `${app.name}/`, app);
    return refusal("live-definition-changed", `the app '${app.name}' is ${app.change}`);
  });
  return [...refuse("the system", "", system), ...ofApps];
}
