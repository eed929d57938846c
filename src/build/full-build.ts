import { availableParallelism } from "node:os";
import { dirname, resolve } from "node:path";
import type { Cache } from "../execute/cache.ts";
import { Disk } from "../execute/disk.ts";
import { Executor } from "../execute/executor.ts";
import { lockFolder } from "../execute/lock.ts";
import { isSteady, surroundingsOf } from "../execute/snapshot.ts";
import { removeOrphanedDrafts } from "../host/whole.ts";
import { NeedsWholePlan } from "../plan/outline.ts";
import { makePlan, type Plan } from "../plan/plan.ts";
import type { Project } from "../project/types.ts";
import { Failure, warning } from "../text/diagnostic.ts";
import { displayPath } from "../text/paths.ts";
import { borrows } from "../toolchain/borrowed.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { type ExternalWatch, watchExternalBuilds } from "./external-builds.ts";
import { rememberBuild, type Seen } from "./last-build.ts";
import { type ReadProject, readProject, readReachedApps } from "./last-project.ts";
import { Leftovers } from "./leftovers.ts";
import { openCache } from "./open-cache.ts";
import { forgetOriginalBuild } from "./original-records.ts";
import { type RecordedFiles, recordedFiles } from "./recorded-files.ts";
import type { Outcome } from "./result.ts";
import { resolveSettings } from "./settings.ts";
import { PLAN, sharesOf, type Users } from "./shares.ts";
import { recordsOf, statePath, workDirFor } from "./state.ts";
import type { Reach } from "./survey.ts";
import { Stopped, Transcript } from "./transcript.ts";
import type { BuildOptions } from "./types.ts";
import { Usage } from "./usage.ts";
import { requireWritable } from "./writable.ts";

/** What the phases of one build share. */
interface Run {
  readonly options: BuildOptions;
  readonly cache: Cache;
  readonly disk: Disk;
  readonly files: RecordedFiles;
  readonly transcript: Transcript;
  /** Present if only some of a system's apps are planned. */
  readonly partial?: {
    readonly leftovers: Leftovers;
    /** Whether the rest of the system is as it was. It looks only once, and stops the build if not. */
    confirm(): boolean;
  };
  /** Known once the work folder is locked. */
  external?: ExternalWatch;
  /** Known once there is a plan: what external builds may read, and the folders of the project's own code. */
  trees?: { readonly unseen: readonly string[]; readonly own: readonly string[] };
  usage?: Usage;
}

export function buildWhole(options: BuildOptions): Promise<Outcome> {
  const run = startRun(options);
  return reportingFailure(run, async () => {
    const read = await readProject(options, run.disk, run.files);
    vet(run, read.project);
    return carryOut(run, read, await plan(run, read.project));
  });
}

/**
 * Builds the apps that an edit reaches, and the system around them. Gives nothing if that proves not to be enough.
 * The first compile starts at once, and the rest of the system is looked at while it runs; until then, nothing is shown.
 */
export async function buildApps(options: BuildOptions, reach: Reach): Promise<Outcome | undefined> {
  const read = readReachedApps(options, reach);
  if (!read) return undefined;
  const leftovers = new Leftovers(reach);
  const stopper = new AbortController();
  const stop = (): void => stopper.abort(options.signal?.reason);
  let isConfirmed: boolean | undefined;
  const confirm = (): boolean => {
    if (isConfirmed !== undefined) return isConfirmed;
    isConfirmed = leftovers.areOnDisk(read.project.workDir, options.variables);
    if (isConfirmed) release();
    else stop();
    return isConfirmed;
  };
  const run = { ...startRun({ ...options, signal: stopper.signal }), partial: { leftovers, confirm } };
  if (!leftovers.matchModel(run.disk)) return undefined;
  const release = run.transcript.hold();
  run.transcript.repeat(leftovers.events);
  options.signal?.throwIfAborted();
  options.signal?.addEventListener("abort", stop);
  try {
    const result = await reportingFailure(run, async () =>
      carryOut(run, read, await plan(run, read.project)),
    );
    return confirm() ? result : undefined;
  } catch (cause) {
    options.signal?.throwIfAborted();
    if (cause instanceof NeedsWholePlan || !confirm()) return undefined;
    throw cause;
  } finally {
    options.signal?.removeEventListener("abort", stop);
  }
}

function startRun(options: BuildOptions): Run {
  const cache = openCache(options.variables, options.cwd);
  const disk = new Disk(cache);
  return { options, cache, disk, files: recordedFiles(disk), transcript: new Transcript(options) };
}

async function reportingFailure(run: Run, work: () => Promise<Outcome>): Promise<Outcome> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof Failure) run.transcript.add(cause.diagnostics);
    else if (!(cause instanceof Stopped)) throw cause;
    return outcomeOf(run, seenBy(run, new Set()), undefined);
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
  const outline = run.partial?.leftovers.reach.system.outline;
  const inputs = { model, toolchain, sdk, settings, files, cache, report, stopOnErrors, skipsExternalBuilds };
  const live = options.live ? await import("../plan/live/planner.ts") : undefined;
  const made = makePlan({ ...inputs, outline }, model.root, live?.liveCodePlanner);
  const apps = outline?.apps.map(({ name }) => name) ?? [...made.stepsByApp.keys()];
  run.usage = new Usage(made, apps, run.disk.observations.keys());
  run.trees = {
    unseen: [...made.unseenInputs],
    own: [settings.topDir, ...model.components.map(({ dir }) => dir)],
  };
  return made;
}

async function carryOut(run: Run, { project, id, keep }: ReadProject, plan: Plan): Promise<Outcome> {
  const { options, disk, transcript } = run;
  const { signal = new AbortController().signal } = options;
  const outputs = options.generateOnly ? [] : plan.deliveries.map(({ path }) => path);
  requireWritable(project.workDir, options.cwd, "-w");
  for (const output of outputs.slice(0, 1)) requireWritable(dirname(output), options.cwd, "-o");
  if (options.debugDir) requireWritable(resolve(options.cwd, options.debugDir), options.cwd, "-d");
  const unlock = await lockFolder(project.workDir, signal, () => {
    const text = `waiting for another build in ${displayPath(project.workDir, options.cwd)}`;
    // Not through the transcript, which may hold it back until the wait is over.
    options.onEvent?.({ kind: "note", text });
  });
  try {
    keep();
    forgetOriginalBuild(project.workDir);
    if (plan.unseenInputs.size > 0 && !options.generateOnly)
      run.external = watchExternalBuilds(run, project, plan.unseenInputs, outputs);
    await execute(run, plan, signal);
    const unseen = run.external?.finish();
    const leftovers = run.partial?.leftovers;
    const agrees = leftovers?.agreeWith(disk) ?? true;
    leftovers?.widen(disk);
    const absent = disk.foldMissing();
    const isKnown = agrees && isSteady(disk) && (unseen || !run.external);
    const seen = seenBy(run, absent);
    if (isKnown) {
      const outline = options.generateOnly || transcript.hasStrayEvent ? undefined : plan.outline();
      const [variablesRead, events] = [[...project.model.variablesRead], transcript.lasting];
      const system = outline && { projectId: id, outline };
      rememberBuild(options, { ...seen, variablesRead, unseen, events, outputs, system });
    }
    return outcomeOf(run, seen, outputs);
  } finally {
    unlock();
  }
}

async function execute(
  { options, disk, cache, transcript, usage, partial }: Run,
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
    onUse: (step, paths): void => usage?.note(step, paths),
    onCommand: partial?.confirm,
  });
  transcript.speaker = (): Users | undefined => executor.speaker && usage?.ofStep(executor.speaker);
  try {
    await executor.run(options.generateOnly ? plan.generators : plan.steps);
    if (partial && !(partial.confirm() && partial.leftovers.agreeWith(disk))) throw new NeedsWholePlan();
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

/** `absent` are the missing files that the listings of their folders answer for. */
function seenBy({ options, disk, files, usage, partial }: Run, absent: ReadonlySet<string>): Seen {
  const workDir = workDirFor(options);
  const shares = sharesOf(disk, workDir, (path) => {
    const users = usage?.ofFile(path) ?? 0n;
    return absent.has(path) || partial?.leftovers.cover(path, users) ? 0n : users || PLAN;
  });
  const seen = {
    ...surroundingsOf(disk),
    shares,
    absent: [...absent].filter((path) => !path.startsWith(`${workDir}/`)),
    pathAnswers: files.answers((path) => !usage || (usage.ofFile(path) & PLAN) !== 0n),
  };
  return partial?.leftovers.joinedTo(seen) ?? seen;
}

/** `outputs` is absent after a failure. */
function outcomeOf({ transcript, trees }: Run, seen: Seen, outputs: readonly string[] | undefined): Outcome {
  const unknown = trees ? [...trees.unseen, ...(outputs ? [] : trees.own)] : [];
  return {
    succeeded: outputs !== undefined,
    outputs: outputs ?? [],
    diagnostics: transcript.diagnostics,
    steps: transcript.steps,
    seen,
    trees: unknown,
  };
}
