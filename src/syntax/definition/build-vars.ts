import { type Diagnostic, error, type Fix, type Span } from "../../text/diagnostic.ts";
import type { Source } from "../../text/source.ts";
import { strayDollar } from "./cursor.ts";
import type { Scope } from "./scope.ts";
import type { Word } from "./tree.ts";

export const RESERVED_VARIABLES: readonly string[] = [
  "LEGATO_ROOT",
  "LEGATO_TARGET",
  "LEGATO_TARGET_SYMBOL",
  "LEGATO_BUILD",
  "LEGATO_SYSROOT",
  "CURDIR",
];

/** `X = $X$X`, repeated, would otherwise fill memory. The kernel passes no longer value to a program. */
const MAX_VALUE_LENGTH: number = 128 * 1024;

export interface BuildVar {
  readonly name: Word;
  readonly value: Word;
  /** Written with `?=`. */
  readonly isDefault: boolean;
  /** The file that holds the value. */
  readonly source: Source;
}

/** Carries out one entry of `buildVars`, or says why it cannot be. */
export function assignBuildVar(
  entry: BuildVar,
  scope: Scope,
  usedByDirectives: ReadonlyMap<string, Span>,
): Diagnostic | undefined {
  const { name, value: word } = entry;
  if (RESERVED_VARIABLES.includes(name.text)) {
    return error("reserved-variable", `${name.text} is set by the tools; choose another name`, name.span);
  }
  // As in make, an empty value is a value too: it is how a default is switched off.
  if (entry.isDefault && scope.get(name.text) !== undefined) return strayDollar(word);
  const value = scope.expand(word);
  if (value.length > MAX_VALUE_LENGTH) {
    return error(
      "limit-exceeded",
      `this value is over the limit of ${MAX_VALUE_LENGTH >> 10} KiB`,
      word.span,
    );
  }
  const use = usedByDirectives.get(name.text);
  if (use && value !== (scope.get(name.text) ?? "")) return changedAfterUse(entry, use);
  scope.set(name.text, value);
  return strayDollar(word);
}

function changedAfterUse(entry: BuildVar, use: Span): Diagnostic {
  const { name, value, isDefault } = entry;
  // Users' scripts look for the end of this sentence.
  const message = `${name.text} cannot change now: it has already been used in a processing directive.`;
  const asDefault = `'${name.text} ?= ${value.text}'`;
  const fix = replaceGuardWithDefault(entry, use);
  const alternative = isDefault ? "" : `; as ${asDefault} if the environment may override it`;
  const advice = fix
    ? `for a default that the environment overrides, write ${asDefault} without this #if`
    : `set it before this use${alternative}`;
  return error("variable-changed", message, name.span, { notes: [{ message: advice, span: use }], fix });
}

/** For `#if $NAME = ""`, then nothing but this entry, then `#endif`. */
function replaceGuardWithDefault({ name, value, source }: BuildVar, use: Span): Fix | undefined {
  if (use.file !== source.path || name.span.file !== source.path) return undefined;
  const start = source.text.lastIndexOf("#if", use.start);
  const guard = /^#if\s+"?\$\{?\w+\}?"?\s+=\s*(?:""|'')\s*(buildVars\s*:\s*\{\s*)?$/;
  const before = start < 0 ? null : guard.exec(source.text.slice(start, name.span.start));
  const after = /^(\s*\})?\s*#endif\b/.exec(source.text.slice(value.span.end));
  if (!before || !after || Boolean(before[1]) !== Boolean(after[1])) return undefined;
  const entry = `${name.text} ?= ${value.text}`;
  return {
    title: `Change to '${entry}'`,
    span: { file: source.path, start, end: value.span.end + after[0].length },
    replacement: `${before[1] ?? ""}${entry}${after[1] ?? ""}`,
  };
}
