import type { Bundle } from "../bundle/contents/inspector.ts";
import { preview } from "../bundle/contents/preview.ts";
import { cpuOfBundle, foreignItems, isProgram } from "../bundle/contents/queries.ts";
import { bytesIn } from "../bundle/format/entry.ts";
import { sectionName } from "../bundle/format/header.ts";
import { LIMITS } from "../bundle/format/limits.ts";
import type { Staged } from "../bundle/format/stage.ts";
import { checkBundle } from "../bundle/verify/bundle.ts";
import type { Step } from "../execute/step.ts";
import type { Root } from "../model/types.ts";
import { type Diagnostic, error, Failure, hasErrors, type Span, warning } from "../text/diagnostic.ts";
import { displayPath } from "../text/paths.ts";
import { sideChore } from "./chore.ts";
import type { PlanContext } from "./context.ts";
import { isCopy } from "./copies.ts";
import { NeedsWholePlan, type SystemOutline } from "./outline.ts";

/** An app or a system. */
export interface Staging {
  readonly stage: Step;
  /** Known once `stage` is done. */
  staged(): Staged;
}

export interface SoundnessCheck {
  readonly step: Step;
  /** Known once `step` is done, if it found nothing at all to say. */
  clean(): Pick<SystemOutline, "cpu"> | undefined;
}

/** Holds what will be packed as `path` to the rules of `mk bundle verify`, without unpacking anything. */
export function planSoundnessCheck(
  context: PlanContext,
  path: string,
  stagings: readonly Staging[],
): SoundnessCheck {
  const file = displayPath(path, context.settings.cwd);
  let clean: Pick<SystemOutline, "cpu"> | undefined;
  const needs = stagings.map(({ stage }) => stage);
  const step = sideChore(needs, () => {
    const sections = stagings.map(({ staged }) => staged());
    if (context.outline) {
      if (!staysClean(file, sections, context.outline)) throw new NeedsWholePlan();
      clean = { cpu: context.outline.cpu };
      return;
    }
    const { problems, cpu } = examine(context, file, sections);
    context.report(problems);
    if (problems.length === 0) clean = { cpu };
  });
  return { step, clean: () => clean };
}

function examine(
  context: PlanContext,
  file: string,
  sections: readonly Staged[],
): { problems: Diagnostic[]; cpu?: string } {
  try {
    const bundle = preview(file, sections);
    const others = checkBundle(bundle).filter(
      ({ code, severity }) => code !== "mixed-cpu" && severity === "error",
    );
    return {
      problems: [...foreignFiles(context, bundle, sections), ...others.map(asUnsound)],
      cpu: cpuOfBundle(bundle),
    };
  } catch (cause) {
    if (cause instanceof Failure) return { problems: cause.diagnostics.map(asUnsound) };
    throw cause;
  }
}

/** For a system that was clean, and in whose apps only the contents of some files have changed since. */
function staysClean(file: string, sections: readonly Staged[], { apps, cpu }: SystemOutline): boolean {
  const bytes = [...apps.map((app) => app.bytes), ...sections.map(({ entries }) => bytesIn(entries))];
  if (bytes.reduce((sum, each) => sum + each) > LIMITS.unpackedBytes) return false;
  try {
    const bundle = preview(
      file,
      sections.filter(({ header }) => header.command === "updateApp"),
    );
    const items = bundle.parts.flatMap((part) => [...part.items.values()]);
    return items.every((item) => !item.cpu || item.cpu === cpu) && !hasErrors(checkBundle(bundle));
  } catch (cause) {
    if (cause instanceof Failure) return false;
    throw cause;
  }
}

function asUnsound({ code, message, notes = [] }: Diagnostic): Diagnostic {
  const why = { message: `'mk bundle verify' would refuse the bundle, with ${code}` };
  return error("unsound-bundle", message, undefined, { notes: [...notes, why] });
}

function foreignFiles(
  { model, settings }: PlanContext,
  bundle: Bundle,
  sections: readonly Staged[],
): Diagnostic[] {
  const cpu = cpuOfBundle(bundle);
  return bundle.parts.flatMap((part, index) => {
    return foreignItems(part, cpu).map((item) => {
      const copy = sections[index]?.entries.filter(isCopy).find(({ path }) => path === item.path);
      const name = copy ? displayPath(copy.source, settings.cwd) : item.path;
      const message = `'${name}' is built for ${item.cpu}, but the rest of the bundle for ${cpu}`;
      const notes = [
        { message: `it goes into '${sectionName(part.header)}' as ${item.path}` },
        { message: "build it for this target; or, if it is for another chip, add --allow mixed-cpu" },
      ];
      const span = copy && placeThatBundles(model.root, copy.source);
      return (isProgram(item) ? error : warning)("mixed-cpu", message, span, { notes });
    });
  });
}

function placeThatBundles(root: Root | undefined, path: string): Span | undefined {
  const { apps = [], modules = [] } = root?.kind === "system" ? root.system : {};
  const owners = (root?.kind === "app" ? [root.app] : apps).flatMap((app) => [app, ...app.components]);
  const mapping = [...owners, ...modules]
    .flatMap(({ bundles }) => [...bundles.files, ...bundles.binaries, ...bundles.dirs])
    .find(({ source }) => path === source || path.startsWith(`${source}/`));
  return (
    mapping?.span ?? modules.flatMap(({ objects }) => objects).find(({ preBuilt }) => preBuilt === path)?.span
  );
}
