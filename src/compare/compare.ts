import { mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { USE_ORIGINAL } from "../adopt/launcher.ts";
import { build } from "../build/build.ts";
import type { BuildOptions, BuildResult } from "../build/types.ts";
import { Inspector } from "../bundle/contents/inspector.ts";
import { hexDigest } from "../bundle/format/digest.ts";
import { withSpool } from "../bundle/format/output-files.ts";
import { ELF_HEAD_BYTES, isElf } from "../elf/cpu.ts";
import { onDisk } from "../host/content.ts";
import { namesIn, statOf } from "../host/stamp.ts";
import { withProjectFile } from "../project/file/apply.ts";
import { pathsAtHand } from "../project/file/find.ts";
import { type Diagnostic, fail } from "../text/diagnostic.ts";
import { diskFiles } from "../text/files.ts";
import { isWithin } from "../text/paths.ts";
import { type Difference, differencesBetween, type Made, type Setting } from "./differences.ts";
import { readGenerated } from "./generated-facts.ts";
import { findOriginalTools } from "./original-build.ts";

export type Maker = "original" | "mktools";

export interface CompareOptions {
  /** Its folders for work and output are not used. With a `debugDir`, each build gets one of its own. */
  readonly build: BuildOptions & { readonly subject: { readonly kind: "file"; readonly path: string } };
  /** The same flags, as Legato's tools take them, without the file, the target and the folders. */
  readonly originalFlags: readonly string[];
  /** Leaves the scratch folder. */
  readonly keep: boolean;
  readonly signal: AbortSignal;
  onStart(maker: Maker): void;
}

export interface Attempt {
  readonly succeeded: boolean;
  readonly seconds: number;
}

export interface Comparison {
  readonly original: Attempt & { /** What it printed, if it failed. */ readonly output?: string };
  readonly mktools: Attempt & { readonly diagnostics: readonly Diagnostic[] };
  /** None if a build failed. */
  readonly differences: readonly Difference[];
  /** If it was kept: it has a folder for each maker. */
  readonly folder?: string;
}

/** Builds from nothing with Legato's tools, and then with ours. */
export async function compare(options: CompareOptions): Promise<Comparison> {
  const { build: request, signal } = options;
  const { cwd, subject } = request;
  if (!statOf(resolve(cwd, subject.path))?.isFile())
    fail("file-not-found", `there is no file '${subject.path}'`);
  const files = diskFiles();
  const { target, variables, projectFile } = withProjectFile(request, pathsAtHand(subject, cwd), files);
  const runOriginal = findOriginalTools({ cwd, variables, target, files });
  // Legato's tools do not read the project file.
  const originalFlags = [
    ...["-t", target, ...options.originalFlags],
    ...(projectFile?.interfaceSearch ?? []).flatMap((folder) => ["-i", folder]),
    ...(projectFile?.sourceSearch ?? []).flatMap((folder) => ["-s", folder]),
  ];
  const scratch = mkdtempSync(join(resolve(tmpdir()), "mk-compare-"));
  // Both build in the same place, since an externalBuild may write its folder into what it makes.
  const place = join(scratch, "build");
  const workDir = join(place, "work");
  const debugDir = request.debugDir === undefined ? undefined : join(place, "debug");
  const timed = async <T>(maker: Maker, work: () => Promise<T>): Promise<[result: T, seconds: number]> => {
    options.onStart(maker);
    mkdirSync(debugDir ?? place, { recursive: true });
    const start = performance.now();
    const result = await work();
    const seconds = (performance.now() - start) / 1000;
    renameSync(place, join(scratch, maker));
    return [result, seconds];
  };

  try {
    const tool = subject.path.endsWith(".sdef") ? "mksys" : "mkapp";
    const folders = ["-w", workDir, "-o", place, ...(debugDir ? ["-d", debugDir] : [])];
    const [{ failure, stdout, stderr }, theirSeconds] = await timed("original", () => {
      return runOriginal(tool, [subject.path, ...originalFlags, ...folders], signal);
    });
    const ownVariables = {
      ...request.variables,
      MK_CACHE_DIR: join(scratch, "cache"),
      [USE_ORIGINAL]: undefined,
    };
    const [result, ourSeconds] = await timed("mktools", () => {
      return build({ ...request, variables: ownVariables, workDir, outputDir: place, debugDir, signal });
    });
    const output = failure && `${stdout}${stderr}${tool} ${failure}\n`;
    const buildFolders = [scratch, resolve(cwd, variables.LEGATO_ROOT ?? "")];
    const setting = { copied: copiedCode(result, scratch), buildFolders };
    return {
      original: { succeeded: !failure, seconds: theirSeconds, output },
      mktools: { succeeded: result.succeeded, seconds: ourSeconds, diagnostics: result.diagnostics },
      differences: !failure && result.succeeded ? await compareOutputs(scratch, setting) : [],
      folder: options.keep ? scratch : undefined,
    };
  } finally {
    if (!options.keep || signal.aborted) rmSync(scratch, { recursive: true, force: true });
  }
}

function compareOutputs(scratch: string, setting: Setting): Promise<Difference[]> {
  const outputsOf = (maker: Maker): string[] =>
    namesIn(join(scratch, maker)).filter((name) => /\.(update|app)$/.test(name));
  const [theirs, ours] = [outputsOf("original"), outputsOf("mktools")];
  return withSpool(join(scratch, "spool"), async (spool) => {
    const inspector = new Inspector(spool);
    const madeBy = async (maker: Maker, name: string): Promise<Made> => ({
      bundle: await inspector.inspect(join(scratch, maker, name)),
      ...readGenerated(join(scratch, maker, "work")),
    });
    const differences: Difference[] = [];
    for (const name of new Set([...theirs, ...ours])) {
      const [original, mktools] = [theirs, ours].map((names) =>
        names.includes(name) ? "written" : undefined,
      );
      if (original !== mktools) differences.push({ section: "outputs", what: name, original, mktools });
      if (original !== mktools || !name.endsWith(".update")) continue;
      const [theirBuild, ourBuild] = [await madeBy("original", name), await madeBy("mktools", name)];
      const prefix = name.endsWith(".signed.update") ? "signed " : "";
      for (const difference of differencesBetween(theirBuild, ourBuild, setting))
        differences.push({ ...difference, section: prefix + difference.section });
    }
    return differences;
  });
}

/** The md5 of each ELF file that the build read and did not make. */
function copiedCode({ sources }: BuildResult, scratch: string): Set<string> {
  const files = sources
    .filter((path) => !isWithin(scratch, path) && statOf(path)?.isFile())
    .map((path) => onDisk(path));
  const code = files.filter(
    (content) => content.size >= ELF_HEAD_BYTES && isElf(content.read(0, ELF_HEAD_BYTES)),
  );
  return new Set(code.map((content) => hexDigest("md5", content)));
}
