import { basename, join } from "node:path";
import type { Step } from "../execute/step.ts";
import { IPC_FOLDER } from "../generate/c/marshaller.ts";
import { packagePath } from "../host/locations.ts";
import type { Flags, SourceFile } from "../model/types.ts";
import { type Argument, folderArgument, parseFlags } from "./c/arguments.ts";
import type { Unit } from "./c/compile.ts";
import type { Owner } from "./c/file-names.ts";
import { commonFlags, fileMarks, includePath } from "./c/flags.ts";
import { codePlannerOf } from "./code-planner.ts";
import type { PlanContext, Product } from "./context.ts";
import { generatedCodeFlags, hasForcedHeader } from "./own-code-flags.ts";
import type { Flag } from "./user-flags.ts";

export interface Sources {
  /** What logs call the component or executable. */
  readonly logName: string;
  readonly owner: Owner;
  readonly sources: readonly SourceFile[];
  readonly objectDir: string;
  readonly ownFlags: readonly Argument[];
  /** Those of a Component.cdef. */
  readonly flags?: Flags;
  readonly needs: readonly Step[];
}

export interface GeneratedUnit {
  /** Of the component or executable. */
  readonly name: string;
  readonly logName: string;
  readonly path: string;
  readonly objectDir: string;
  readonly generate: Step;
  /** Those that it serves. A header that a flag forces in may count on what they are given. */
  readonly beside: Pick<Sources, "ownFlags" | "needs">;
  readonly layout?: readonly Flag[];
}

/** A source that is written for live update compiles in any build. Being sought last, the folder hides nothing. */
const LIVE_HEADERS: Argument = folderArgument("-idirafter", packagePath("runtime", "live", "include"));

/** The user's own C and C++ files, C first. */
export function planSources(context: PlanContext, sources: Sources): Product[] {
  const { owner, objectDir, needs } = sources;
  const namesTaken = new Map<string, number>();
  const distinct = new Map(sources.sources.map((source) => [source.path, source]));
  const ordered = [...distinct.values()].sort((left, right) => left.language.length - right.language.length);
  const units = ordered.map((source): Unit => {
    const name = basename(source.path);
    const twins = namesTaken.get(name) ?? 0;
    namesTaken.set(name, twins + 1);
    const ownFlags = [
      ...sources.ownFlags,
      ...parseFlags(sources.flags?.[source.language] ?? [], context.settings.cwd),
      ...fileMarks(context, source.path),
      LIVE_HEADERS,
    ];
    const object = join(objectDir, twins > 0 ? `${name}.${twins}.o` : `${name}.o`);
    const common = commonFlags(context, source.language);
    return { source, object, owner, commonFlags: common, ownFlags, needs };
  });
  return codePlannerOf(context).compile(sources.logName, units);
}

export function planGeneratedUnit(context: PlanContext, unit: GeneratedUnit): Product[] {
  const { name, path, objectDir, generate, layout } = unit;
  const { ownFlags, needs } = hasForcedHeader(context)
    ? { ...unit.beside, ownFlags: [...unit.beside.ownFlags, LIVE_HEADERS] }
    : { ownFlags: [], needs: [] };
  const generated: Unit = {
    title: `generated code of ${name}`,
    isGenerated: true,
    source: { path, language: "c" },
    object: join(objectDir, "generated", `${basename(path)}.o`),
    owner: { name: "mktools", dir: IPC_FOLDER },
    commonFlags: generatedCodeFlags(context, layout),
    ownFlags: [...ownFlags, ...includePath([IPC_FOLDER])],
    needs: [generate, ...needs],
  };
  return codePlannerOf(context).compile(unit.logName, [generated]);
}
