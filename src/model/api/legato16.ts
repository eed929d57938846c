import type { Chain, Expression, FieldsNode } from "../../syntax/api/tree.ts";
import { type Diagnostic, warning } from "../../text/diagnostic.ts";
import type { Api, Field } from "./types.ts";

// What an .api file means to Legato 16.10, whose ifgen was another program.

type Step = Chain["steps"][number];

/** A line comment that ends in a backslash takes the next line too. Quotes protect nothing. */
const COMMENT = /\/\*[\s\S]*?\*\/|\/\/(?:\\\n|[^\n])*/g;

const USUAL_SIZE = 1100;
const LARGER_SIZES = { le_cfg: 1600, le_secStore: 8500, secStoreAdmin: 8500 };

export const SHORT_TYPE_NAMES: ReadonlyMap<string, string> = new Map([
  ["int", "int32"],
  ["uint", "uint32"],
]);

/** Loosest first. All bind less tightly than `+` and `-`. */
const OPERATOR_RANKS = [["|"], ["^"], ["&"], ["<<", ">>"]];

/** The parser gives these operators in one chain with sums. This splits it at the loosest that it has. */
export function byPrecedence(chain: Chain): Chain {
  const loosest = OPERATOR_RANKS.find((rank) =>
    chain.steps.some(({ operator }) => rank.includes(operator.value)),
  );
  if (!loosest) return chain;
  const groupFrom = (first: Expression): Chain & { steps: Step[] } => ({ kind: "chain", first, steps: [] });
  const first = groupFrom(chain.first);
  const steps: Step[] = [];
  let group = first;
  for (const step of chain.steps) {
    if (loosest.includes(step.operator.value)) {
      group = groupFrom(step.operand);
      steps.push({ operator: step.operator, operand: group });
    } else {
      group.steps.push(step);
    }
  }
  return { kind: "chain", first, steps };
}

/** A file's share of the text that is hashed. */
export function withoutLayout(text: string): string {
  return text.replace(COMMENT, "").replace(/[ \t-\r]/g, "");
}

/** Each once. The imports of a later import go before all the earlier ones. */
export function importsAsHashed(api: Pick<Api, "imports">, known = new Map<Api, Api[]>()): Api[] {
  let order: Api[] = [];
  for (const { api: imported } of api.imports) {
    const deeper = known.get(imported) ?? importsAsHashed(imported, known);
    known.set(imported, deeper);
    order = [...deeper, ...order, imported];
  }
  return [...new Set(order)];
}

/** It goes by the end of the name that the interface is used under, not by what its messages hold. */
export function fixedMessageSize(name: string): number {
  return Object.entries(LARGER_SIZES).find(([ending]) => name.endsWith(ending))?.[1] ?? USUAL_SIZE;
}

/** The interface as it is under an alias. */
export function usedAs(name: string, api: Api): Api {
  const messageSize = api.release === "16.10" ? fixedMessageSize(name) : api.messageSize;
  return messageSize === api.messageSize ? api : { ...api, messageSize };
}

/**
 * Where there is a handler, the parameters between an array and that handler, or the end, are in neither the C
 * function nor the message. Code and peers that were built with Legato's tools count on it.
 */
export function survivingParameters(
  node: FieldsNode,
  fields: readonly Field[],
  diagnostics: Diagnostic[],
): Field[] {
  const hasHandler = fields.some(({ type }) => type.kind === "handler");
  const kept: Field[] = [];
  for (const field of fields) {
    const last = kept.at(-1);
    const followsArray = last?.bound !== undefined && last.type.name !== "string";
    if (!hasHandler || !followsArray || field.type.kind === "handler") {
      kept.push(field);
      continue;
    }
    const message = `Legato 16.10 leaves '${field.name}' out of '${node.name.value}', since it follows an array`;
    const notes = [{ message: `move it before '${last.name}'` }];
    diagnostics.push(warning("not-supported", message, field.span, { notes }));
  }
  return kept;
}
