import { type Diagnostic, error, type Span } from "../../text/diagnostic.ts";
import { strayDollar } from "./cursor.ts";
import type { Scope } from "./scope.ts";
import type { Word } from "./tree.ts";

const RESERVED = [
  "LEGATO_ROOT",
  "LEGATO_TARGET",
  "LEGATO_TARGET_SYMBOL",
  "LEGATO_BUILD",
  "LEGATO_SYSROOT",
  "CURDIR",
];

/** `X = $X$X`, repeated, would otherwise fill memory. The kernel passes no longer value to a program. */
const MAX_VALUE_LENGTH: number = 128 * 1024;

/** Carries out one entry of `buildVars`, or says why it cannot be. */
export function assignBuildVar(
  name: Word,
  word: Word,
  scope: Scope,
  usedByDirectives: ReadonlyMap<string, Span>,
): Diagnostic | undefined {
  if (RESERVED.includes(name.text)) {
    return error("reserved-variable", `${name.text} is set by the tools; choose another name`, name.span);
  }
  const value = scope.expand(word);
  if (value.length > MAX_VALUE_LENGTH) {
    return error(
      "limit-exceeded",
      `this value is over the limit of ${MAX_VALUE_LENGTH >> 10} KiB`,
      word.span,
    );
  }
  const use = usedByDirectives.get(name.text);
  if (use && value !== (scope.get(name.text) ?? "")) {
    // Users' scripts look for the end of this sentence.
    const message = `${name.text} cannot change now: it has already been used in a processing directive.`;
    return error("variable-changed", message, name.span, {
      notes: [{ message: "set it before this use", span: use }],
    });
  }
  scope.set(name.text, value);
  return strayDollar(word);
}
