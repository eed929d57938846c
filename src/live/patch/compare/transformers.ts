import { isCopyOfLayout } from "../../types/layout.ts";
import { bareOf, layersOf, nameOf, pointeeOf, sibling, spell, type Type } from "../../types/type.ts";
import { caution, type Finding, refusal } from "../findings.ts";
import { type Definition, placeOf, titleOf, typeOf } from "../program.ts";
import type { ChangedType } from "./changed-types.ts";
import type { Comparison } from "./fates.ts";
import { wordFor } from "./held-types.ts";

// The names that the macros of hcu_headers.h give to their functions.
const FOR_VARIABLE = "mk_live_transform_variable_";
const FOR_TYPE = "mk_live_transform_type_";

export interface Transformer {
  readonly function: Definition;
  /** The name of the variable or type. */
  readonly subject: string;
  /** Of the new program. A transformer of a type has none. */
  readonly variable?: Definition;
}

export interface Transformers {
  /** In the order in which they run: variables first, so that the others find them converted. */
  readonly running: readonly Transformer[];
  readonly findings: readonly Finding[];
}

/** A transformer stays in the source after its patch. It must not run again in the next one. */
export function findTransformers(comparison: Comparison, changes: readonly ChangedType[]): Transformers {
  const withPrefix = (prefix: string): Transformer[] =>
    comparison.next.definitions
      .filter(({ kind, key }) => kind === "function" && key.startsWith(prefix))
      .map((definition) => ({ function: definition, subject: definition.key.slice(prefix.length) }));
  const outcomes = [
    ...withPrefix(FOR_VARIABLE).map((each) => judgeForVariable(comparison, each)),
    ...withPrefix(FOR_TYPE).map((each) => judgeForType(comparison, each, changes)),
  ];
  return {
    running: outcomes.flatMap(({ running }) => running ?? []),
    findings: outcomes.flatMap(({ finding }) => finding ?? []),
  };
}

export function isTransformer({ key }: Definition): boolean {
  return key.startsWith(FOR_VARIABLE) || key.startsWith(FOR_TYPE);
}

export function seesToType({ subject, variable }: Transformer, { names, next }: ChangedType): boolean {
  const newNames = layersOf(next).flatMap((layer) => nameOf(layer) ?? []);
  return !variable && [...names, ...newNames].map(wordFor).includes(subject);
}

interface Outcome {
  readonly running?: Transformer;
  readonly finding?: Finding;
}

function judgeForVariable(comparison: Comparison, transformer: Transformer): Outcome {
  const { function: code, subject } = transformer;
  const variable =
    code.unit.definitions.find(({ key, binding }) => key === subject && binding === "local") ??
    comparison.next.lookUp(subject, code.unit);
  const old = variable && comparison.fateOf(variable) === "moved" && comparison.partnerOf(variable);
  const oldType = old && typeOf(old);
  if (!oldType) {
    if (comparison.fateOf(code) !== "added") return {};
    const reason = variable
      ? `the type of '${subject}' does not change`
      : `there is no variable '${subject}'`;
    return {
      finding: caution("live-idle-transformer", `${titleOf(code)} will not run: ${reason}`, placeOf(code)),
    };
  }
  const running = { ...transformer, variable };
  const copy = parameterTargetOf(code);
  // An array may be taken by a pointer to its first element.
  if (copy && withElements(oldType).some((type) => isCopyOfLayout(type, copy))) return { running };
  const taken = copy ? `'${spell(copy)}'` : "no pointer";
  const finding = refusal(
    "live-bad-transformer",
    `${titleOf(code)} takes ${taken}, which is not the layout that '${subject}' has in the old build`,
    placeOf(code),
    "give it a pointer to a copy of the old type, with the same fields under the same names",
    "or remove it, if it belongs to an earlier patch",
  );
  return { running, finding };
}

/**
 * An old one changes with the layout that it writes, and with the line numbers that it logs, though nobody
 * edited it. So it counts again only if it shows that it knows the layout which is now the old one.
 */
function judgeForType(
  comparison: Comparison,
  transformer: Transformer,
  changes: readonly ChangedType[],
): Outcome {
  const { function: code, subject } = transformer;
  if (comparison.fateOf(code) === "added") return { running: transformer };
  const change = changes.find((each) => seesToType(transformer, each));
  if (!change) return {};
  const knowsOldLayout = (code.frame?.locals ?? []).some(({ type: index }) => {
    const local = { types: code.unit.types, index };
    const type = pointeeOf(local) ?? local;
    return (
      bareOf(type).kind === "struct" && isCopyOfLayout(change.old, type) && !isCopyOfLayout(change.next, type)
    );
  });
  if (comparison.isEdited(code) && knowsOldLayout) return { running: transformer };
  const finding = caution(
    "live-idle-transformer",
    `${titleOf(code)} will not run: it is in the old build too, and does not show that it is meant for this change`,
    placeOf(code),
    `give it a local that points at a copy of the old '${subject}', or remove it in one patch and add it in the next`,
  );
  return { finding };
}

function parameterTargetOf(code: Definition): Type | undefined {
  const type = typeOf(code);
  const signature = type && bareOf(type);
  const [first] = signature?.kind === "function" ? signature.parameters : [];
  return type && first !== undefined ? pointeeOf(sibling(type, first)) : undefined;
}

function withElements(type: Type): Type[] {
  const bare = bareOf(type);
  return [type, ...(bare.kind === "array" ? withElements(sibling(type, bare.element)) : [])];
}
