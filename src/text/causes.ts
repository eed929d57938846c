import type { Cause, Diagnostic } from "./diagnostic.ts";
import { groupedBy } from "./order.ts";

/** One message, which stands for all problems of its cause. */
export interface Told extends Diagnostic {
  readonly others?: readonly Diagnostic[];
}

export interface RankedCause extends Cause {
  readonly places: number;
}

/** Each cause at its first error, or else its first warning. Problems that `staysApart` picks are left as they are. */
export function tellOnce(
  diagnostics: readonly Diagnostic[],
  staysApart: (diagnostic: Diagnostic) => boolean = (): boolean => false,
): Told[] {
  const groups = groupedBy(diagnostics, (each) =>
    each.cause && !staysApart(each) ? each.cause.summary : each,
  );
  return Array.from(groups.values(), (group) => {
    const first = leaderOf(group);
    const others = group.filter((each) => each !== first);
    if (!first.cause || others.length === 0) return first;
    const { summary } = first.cause;
    const speaksForAll =
      first.message.includes(summary) || others.every((each) => each.message === first.message);
    const message = `${first.message}${speaksForAll ? "" : `: ${summary}`} (${group.length} places)`;
    return { ...first, message, others };
  });
}

/** Those of errors first, and then by the number of places. */
export function rankCauses(diagnostics: readonly Diagnostic[]): RankedCause[] {
  const groups = groupedBy(diagnostics, ({ cause }) => cause?.summary);
  const causes = [...groups.values()].flatMap((group) => {
    const { cause, severity } = leaderOf(group);
    return cause ? [{ ...cause, places: group.length, isError: severity === "error" }] : [];
  });
  return causes.sort(
    (left, right) => Number(right.isError) - Number(left.isError) || right.places - left.places,
  );
}

function leaderOf(group: readonly [Diagnostic, ...Diagnostic[]]): Diagnostic {
  return group.find(({ severity }) => severity === "error") ?? group[0];
}
