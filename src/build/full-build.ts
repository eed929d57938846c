import { availableParallelism } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import type { Cache } from "../execute/cache.ts";
import { Disk } from "../execute/disk.ts";
import { Executor } from "../execute/executor.ts";
import { lockFolder } from "../execute/lock.ts";
import { takeSnapshot, versionOf } from "../execute/snapshot.ts";
import { removeOrphanedDrafts } from "../host/whole.ts";
import { makePlan, type Plan } from "../plan/plan.ts";
import type { Project } from "../project/types.ts";
import { Failure, warning } from "../text/diagnostic.ts";
import { displayPath } from "../text/paths.ts";
import { borrows } from "../toolchain/borrowed.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { type ExternalWatch, watchExternalBuilds } from "./external-builds.ts";
import { rememberBuild } from "./last-build.ts";
import { type ReadProject, readProject } from "./last-project.ts";
import { openCache } from "./open-cache.ts";
import { forgetOriginalBuild } from "./original-records.ts";
import { type RecordedFiles, recordedFiles } from "./recorded-files.ts";
import { resolveSettings } from "./settings.ts";
import { recordsOf, statePath, workDirFor } from "./state.ts";
import { Stopped, Transcript } from "./transcript.ts";
import type { BuildOptions, BuildResult, Searched } from "./types.ts";
import { requireWritable } from "./writable.ts";

/** What the phases of one build share. */
interface Run {
  readonly options: BuildOptions;
  readonly cache: Cache;
  readonly disk: Disk;
  readonly files: RecordedFiles;
  readonly transcript: Transcript;
  /** Known once the work folder is locked. */
  external?: ExternalWatch;
  /** Known once there is a plan: what external builds may read, and the folders of the project's own code. */
  trees?: { readonly unseen: readonly string[]; readonly own: readonly string[] };
}

export async function fullBuild(options: BuildOptions): Promise<BuildResult> {
  const cache = openCache(options.variables, options.cwd);
  const disk = new Disk(cache);
  const run = { options, cache, disk, files: recordedFiles(disk), transcript: new Transcript(options) };
  try {
    const read = await readProject(options, disk, run.files);
    vet(run, read.project);
    return await carryOut(run, read, await plan(run, read.project));
  } catch (cause) {
    if (cause instanceof Failure) run.transcript.add(cause.diagnostics);
    else if (!(cause instanceof Stopped)) throw cause;
    return resultOf(run, undefined);
  }
}

function vet({ transcript, options }: Run, project: Project): void {
  if (project.assumed?.length) {
    const text = `assuming ${project.assumed.join(" ")}; 'mk init' writes such settings down`;
    transcript.emit({ kind: "note", text });
  }
  transcript.report(project.diagnostics);
  transcript.stopOnErrors();
  const { sdk, toolchain } = project;
  if (sdk.kind === "legato") return;
  if (borrows(sdk)) {
    const text = `building on the built-in SDK, with interfaces and components from ${sdk.root}`;
    transcript.emit({ kind: "note", text });
    return;
  }
  const reason = options.variables.LEGATO_ROOT ? "LEGATO_ROOT is no Legato tree" : "LEGATO_ROOT is not set";
  if (toolchain.target === HOST_TARGET) {
    transcript.emit({ kind: "note", text: `building on the built-in SDK, since ${reason}` });
  } else {
    const text = `${reason}, so this is built on the built-in SDK and is not for a real module`;
    transcript.report([warning("built-in-sdk", text)]);
    transcript.stopOnErrors();
  }
}

async function plan(run: Run, project: Project): Promise<Plan> {
  const { options, files, cache, transcript } = run;
  const { model, toolchain, sdk } = project;
  if (!model.root) {
    // There is nothing to build, whatever errors the user has allowed.
    throw new Failure(project.diagnostics);
  }
  const settings = resolveSettings(options, project);
  const report = transcript.report.bind(transcript);
  const stopOnErrors = transcript.stopOnErrors.bind(transcript);
  // A step that has run may have made something for them to read.
  const skipsExternalBuilds = (): boolean =>
    run.external?.isUnchanged === true && transcript.steps.length === 0;
  const inputs = { model, toolchain, sdk, settings, files, cache, report, stopOnErrors, skipsExternalBuilds };
  const live = options.live ? await import("../plan/live/planner.ts") : undefined;
  const made = makePlan(inputs, model.root, live?.liveCodePlanner);
  run.trees = {
    unseen: [...made.unseenInputs],
    own: [settings.topDir, ...model.components.map(({ dir }) => dir)],
  };
  return made;
}

async function carryOut(run: Run, { project, keep }: ReadProject, plan: Plan): Promise<BuildResult> {
  const { options, disk, files, transcript } = run;
  const { signal = new AbortController().signal } = options;
  const outputs = options.generateOnly ? [] : plan.deliveries.map(({ path }) => path);
  requireWritable(project.workDir, options.cwd, "-w");
  for (const output of outputs.slice(0, 1)) requireWritable(dirname(output), options.cwd, "-o");
  if (options.debugDir) requireWritable(resolve(options.cwd, options.debugDir), options.cwd, "-d");
  const unlock = await lockFolder(project.workDir, signal, () => {
    const text = `waiting for another build in ${displayPath(project.workDir, options.cwd)}`;
    transcript.emit({ kind: "note", text }, { isLasting: false });
  });
  try {
    keep();
    forgetOriginalBuild(project.workDir);
    if (plan.unseenInputs.size > 0 && !options.generateOnly)
      run.external = watchExternalBuilds(run, project, plan.unseenInputs, outputs);
    await execute(run, plan, signal);
    const result = resultOf(run, outputs);
    const unseen = run.external?.finish();
    const snapshot = takeSnapshot(disk);
    if (snapshot && (unseen || !run.external)) {
      const [variablesRead, events] = [[...project.model.variablesRead], transcript.lasting];
      rememberBuild(options, { snapshot, answers: files.answers(), variablesRead, unseen, events, result });
    }
    return result;
  } finally {
    unlock();
  }
}

async function execute(
  { options, disk, cache, transcript }: Run,
  plan: Plan,
  signal: AbortSignal,
): Promise<void> {
  const journalPath = statePath(options, "journal");
  removeOrphanedDrafts(dirname(journalPath));
  const executor = new Executor({
    journalPath,
    records: recordsOf(options),
    disk,
    cache,
    // One more than there are processors, so that none idles while a compiler is being started.
    jobs: options.jobs ?? availableParallelism() + 1,
    signal,
    cwd: options.cwd,
    report: (event): void => transcript.emit(event),
  });
  try {
    await executor.run(options.generateOnly ? plan.generators : plan.steps);
    transcript.stopOnErrors();
    if (!options.generateOnly) await executor.run(plan.deliveries.map(({ step }) => step));
  } finally {
    executor.close();
  }
  if (cache.writeFault !== undefined) {
    const text = `the cache in ${cache.folder} cannot be written (${cache.writeFault}); MK_CACHE_DIR names another`;
    transcript.emit({ kind: "note", text }, { isLasting: false });
  }
}

/** `outputs` is absent after a failure. */
function resultOf(run: Run, outputs: readonly string[] | undefined): BuildResult {
  const { options, disk, files, transcript } = run;
  const folders = [...disk.listings].filter(([, { isWhole }]) => isWhole).map(([path]) => path);
  const missing = files.answers().flatMap(([, path, answer]) => (answer === "missing" ? [path] : []));
  const generated = join(workDirFor(options), "component/");
  const paths = new Set([...disk.observations.keys(), ...folders, ...missing]);
  const sources = [...paths].filter((path) => !disk.products.has(path) && !path.startsWith(generated));
  return {
    succeeded: outputs !== undefined,
    outputs: outputs ?? [],
    diagnostics: transcript.diagnostics,
    steps: transcript.steps,
    sources,
    versions: sources.flatMap((path) => disk.observations.get(path) ?? []).map(versionOf),
    searched: searchedBy(run, outputs === undefined),
  };
}

function searchedBy({ disk, files, trees }: Run, hasFailed: boolean): Searched {
  // As by `#if file_exists`: that these are there may matter, although nothing read them.
  const seen = files.answers().flatMap(([question, path, answer]) => {
    return question === "kind" && answer !== "missing" ? [path] : [];
  });
  return {
    folders: [...new Set([...disk.listings.keys(), ...seen.map(dirname)])],
    names: [...new Set([...disk.sought, ...seen.map((path) => basename(path))])],
    trees: trees ? [...trees.unseen, ...(hasFailed ? trees.own : [])] : [],
  };
}
