// Which files hold a function that can be on the stack at a manual update point.
import type { LiveCpu } from "../description.ts";
import { bodyOf, NAME, parseAssembly } from "./assembly.ts";
import { DIALECTS } from "./dialects.ts";

/** By the name of each function that a file defines, the names of those that it may call. */
export type Calls = readonly (readonly [string, readonly string[]])[];

/** What the macros of hcu_headers.h call where an update may take place. */
const POINTS = ["mk_live_UpdatePoint"];

const POINT_MACRO = /\bHCU_MANUAL_UPDATE_POINT\s*\(/;
const COMMENT_OR_TEXT = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const NAMES = new RegExp(NAME, "g");

/** It tells before any compile, which spares such a file from being compiled twice. */
export function spellsUpdatePoint(source: string): boolean {
  return POINT_MACRO.test(source) && POINT_MACRO.test(source.replace(COMMENT_OR_TEXT, " "));
}

/** A function that calls through a pointer may call any that it names. */
export function callsIn(text: string, cpu: LiveCpu): Calls {
  const { branch, indirectBranch, mayName } = DIALECTS[cpu];
  const { lines, definitions } = parseAssembly(text);
  return definitions.flatMap((definition) => {
    if (definition.kind !== "function") return [];
    const body = Array.from(bodyOf(definition), (index) => lines[index] ?? "");
    const start = body.some((line) => indirectBranch.test(line)) ? mayName : branch;
    const names = body.flatMap((line) => (start.test(line) && line.replace(start, "").match(NAMES)) || []);
    return [[definition.name, [...new Set(names)].filter((name) => !/^(?:\.L|\d)/.test(name))] as const];
  });
}

/** For each of a component's files, whether it has a function that reaches a point by calls among them. */
export function reachesUpdatePoint(files: readonly Calls[]): boolean[] {
  const defined = files.map((calls) => new Set(calls.map(([name]) => name)));
  // A name that the caller's file defines is that file's function; any other may be that of any file.
  const callers = new Map<string, (readonly [file: number, name: string])[]>();
  for (const [file, calls] of files.entries()) {
    for (const [name, callees] of calls) {
      for (const callee of callees) {
        const key = defined[file]?.has(callee) ? `${file} ${callee}` : callee;
        const known = callers.get(key);
        if (known) known.push([file, name]);
        else callers.set(key, [[file, name]]);
      }
    }
  }
  const reaching = files.map(() => false);
  const reached = new Set(POINTS);
  for (const key of reached) {
    for (const [file, name] of callers.get(key) ?? []) {
      reaching[file] = true;
      reached.add(`${file} ${name}`).add(name);
    }
  }
  return reaching;
}
