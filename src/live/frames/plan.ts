// Plans how an immediate update carries over the frames that wait at manual update points.
import type { LiveCpu, UnitSymbol } from "../description.ts";
import { type Conversion, convertFrame } from "./carry/convert.ts";
import { matchCalls } from "./carry/match-calls.ts";
import { stepsToShift } from "./carry/shift.ts";
import { encodePlan, type Pinning, type PlannedFunction, type PlannedSite } from "./encode.ts";
import { reachable } from "./flow/flow.ts";
import { plainName, Unreadable } from "./flow/machine.ts";
import { isLocalLive } from "./flow/uses.ts";
import { type Code, type FrameFunction, readFunction, type Site, statementsOf } from "./function.ts";
import { mayBeStored } from "./pointers.ts";

export interface FunctionVersion<Definition extends UnitSymbol = UnitSymbol> {
  readonly unit: Code;
  readonly symbol: Definition;
  /** A reference of the patch format. */
  readonly code: readonly [number, number, number];
}

export interface FunctionChange<Definition extends UnitSymbol> {
  readonly from: FunctionVersion<Definition>;
  /** There is none if it is removed, or its signature changes. */
  readonly to?: FunctionVersion<Definition>;
}

/** A place from which a frame cannot be carried over. */
export interface Obstacle<Definition> {
  readonly symbol: Definition;
  /** In the old source. */
  readonly line?: number;
  readonly message: string;
  /** The function never returns from its update points, and none of them can be carried over. */
  readonly isCertain: boolean;
}

interface FramesPlan<Definition> {
  readonly blob: Buffer;
  readonly obstacles: readonly Obstacle<Definition>[];
  /** Lines for the report. */
  readonly notes: readonly string[];
}

interface FramesRequest<Definition extends UnitSymbol> {
  readonly cpu: LiveCpu;
  /** Every function that is switched or goes away, whether or not it is optimised. */
  readonly changes: readonly FunctionChange<Definition>[];
  readonly kept: readonly FunctionVersion[];
  /** The names that the program takes from libraries. */
  readonly imports: ReadonlySet<string>;
}

const UPDATE_POINT = "mk_live_UpdatePoint";

/** These leave an address with the kernel, where no search finds it. */
const KERNEL_KEEPERS = ["epoll_ctl", "sigaltstack", "timer_create", "mq_notify", "io_submit"];

/** Both directions of a patch read the same functions. */
const readFunctions = new WeakMap<UnitSymbol, FrameFunction | string>();

export function planFrames<Definition extends UnitSymbol>({
  cpu,
  changes,
  kept,
  imports,
}: FramesRequest<Definition>): FramesPlan<Definition> {
  const versions = [...kept, ...changes.flatMap(({ from, to }) => (to ? [from, to] : [from]))];
  const { surely, perhaps } = callersOfPoints(versions);
  const planned = (version: FunctionVersion, role: PlannedFunction["role"]): PlannedFunction => {
    const { symbol, code } = version;
    const mayWait = perhaps.has(symbol.name) || !version.unit.listing;
    const frames = mayWait
      ? framesOf(cpu, version)
      : "it reaches the update point through code whose frames are not known";
    const sites = typeof frames === "string" ? [] : waitingSites(frames, perhaps);
    return { name: symbol.name, code, size: symbol.size, role, frames, sites };
  };

  const functions = kept.filter(({ unit }) => unit.listing).map((version) => planned(version, "kept"));
  const obstacles: Obstacle<Definition>[] = [];
  const notes: string[] = [];
  for (const { from, to } of changes) {
    const successor = to && planned(to, "successor");
    const replaced = withOutcomes(planned(from, "replaced"), successor);
    functions.push(replaced, ...(successor ? [successor] : []));
    if (from.unit.listing && surely.has(from.symbol.name))
      obstacles.push(...obstaclesOf(from.symbol, replaced, surely));
    notes.push(...notesOf(replaced));
  }
  const needed = functions.filter(({ role, sites }) => role !== "kept" || sites.length > 0);
  return { blob: encodePlan(needed, pinningOf(versions, imports)), obstacles, notes };
}

/** The names that lead to an update point by direct calls, and those that may do so through pointers too. */
function callersOfPoints(versions: readonly FunctionVersion[]): Record<"surely" | "perhaps", Set<string>> {
  const callers = new Map<string, string[]>();
  for (const { unit, symbol } of versions) {
    for (const {
      mnemonic,
      operands: [operand = ""],
    } of statementsOf(unit, symbol) ?? []) {
      if (!/^(callq?|blx?)$/.test(mnemonic)) continue;
      const name = plainName(operand.replace(/^\*(.*)@GOTPCREL\(%rip\)$/, "$1"));
      const callee = /^(\*|r\d+$|(ip|lr|fp|sl)$)/.test(name) ? "*" : name;
      callers.set(callee, [...(callers.get(callee) ?? []), symbol.name]);
    }
  }
  const closure = (...names: string[]): Set<string> => {
    const found = new Set(names);
    for (const name of found) for (const caller of callers.get(name) ?? []) found.add(caller);
    return found;
  };
  return { surely: closure(UPDATE_POINT), perhaps: closure(UPDATE_POINT, "*") };
}

function pinningOf(versions: readonly FunctionVersion[], imports: ReadonlySet<string>): Pinning {
  const keeper = KERNEL_KEEPERS.find((name) => imports.has(name));
  const own = new Set(versions.map(({ symbol }) => symbol.name));
  return (owner, place) => {
    const isPinned = keeper !== undefined && mayBeStored(owner, place, (name) => own.has(name));
    return isPinned ? `the program may have left its address with the kernel, through ${keeper}` : undefined;
  };
}

function framesOf(cpu: LiveCpu, { unit, symbol }: FunctionVersion): FrameFunction | string {
  let frames = readFunctions.get(symbol);
  try {
    frames ??= readFunction(cpu, unit, symbol);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    frames = `it ${error.message}`;
  }
  readFunctions.set(symbol, frames);
  return frames;
}

function calleeOf({ node }: Site): string {
  return node.effects.call?.callee ?? "*";
}

function waitingSites(owner: FrameFunction, callees: ReadonlySet<string>): PlannedSite[] {
  return owner.sites.flatMap((site) => {
    const shift = callees.has(calleeOf(site)) ? stepsToShift(owner, site) : undefined;
    return shift ? [{ site, shift }] : [];
  });
}

function withOutcomes(replaced: PlannedFunction, successor: PlannedFunction | undefined): PlannedFunction {
  const [old, next] = [replaced.frames, successor?.frames];
  if (typeof old === "string" || replaced.sites.length === 0) return replaced;
  const pairs = typeof next === "object" ? matchCalls(old, next) : new Map<Site, Site>();
  const partners = new Map(Array.from(pairs, ([from, to]) => [to.node.at, from.node.at]));

  const convert = (site: Site): Conversion | string => {
    if (next === undefined) return "the function goes away, or its signature changes";
    const target = successor?.sites.find((it) => it.site === pairs.get(site))?.site;
    if (typeof next === "string" && !next.startsWith("it reaches")) return `in its new version ${next}`;
    if (typeof next === "string" || !target)
      return "its new version has no call that clearly matches that one";
    return convertFrame(
      { owner: old, site, nameCall: (at) => `call ${at}` },
      { owner: next, site: target, nameCall: (at) => `call ${partners.get(at) ?? "that is new"}` },
    );
  };
  const sites = replaced.sites.map((planned) => {
    const outcome = convert(planned.site);
    return {
      ...planned,
      outcome: typeof outcome === "string" ? `${whereIs(planned.site)}, and ${outcome}` : outcome,
    };
  });
  return { ...replaced, sites };
}

function whereIs(site: Site): string {
  const callee = calleeOf(site);
  const call =
    callee === UPDATE_POINT
      ? "update point"
      : callee === "*"
        ? "call through a pointer"
        : `call of '${callee}'`;
  return `at the ${call} on line ${site.node.statement.line}`;
}

function obstaclesOf<Definition extends UnitSymbol>(
  symbol: Definition,
  { frames, sites }: PlannedFunction,
  callees: ReadonlySet<string>,
): Obstacle<Definition>[] {
  const opening = `no thread can be updated while it is in '${symbol.name}'`;
  if (typeof frames === "string")
    return [{ symbol, line: symbol.line, message: `${opening}, since ${frames}`, isCertain: false }];
  const isStuck = ({ site, outcome }: PlannedSite): boolean =>
    typeof outcome === "string" && ![...reachable(site.node, "next")].some(({ returns }) => returns);
  const isCertain = sites.every(isStuck);
  return sites.flatMap(({ site, outcome }) => {
    if (typeof outcome !== "string" || !callees.has(calleeOf(site))) return [];
    return [{ symbol, line: site.node.statement.line, message: `${opening} ${outcome}`, isCertain }];
  });
}

function notesOf({ name, frames, sites }: PlannedFunction): string[] {
  const notes = sites.flatMap(({ site, outcome }) => {
    if (typeof outcome !== "object" || typeof frames !== "object") return [];
    const lost = site.locals.filter(
      (it) => !outcome.carried.has(it) && isLocalLive(frames.flow, site.node, it),
    );
    return [
      ...outcome.initialised.map((local) => {
        const isInPart = site.locals.some((old) => old.name === local.name && outcome.carried.has(old));
        return `${isInPart ? "the new part of " : ""}'${local.name}' starts from its initialiser`;
      }),
      ...outcome.outdated.map(
        ({ name }) => `'${name}' keeps its value, though its initialiser changes: rename it to start afresh`,
      ),
      ...lost.map((local) => `the value of '${local.name}' is dropped`),
    ];
  });
  return [...new Set(notes)].map((note) => `in an active frame of '${name}', ${note}`);
}
