import type { Bound, FieldNode, FieldsNode } from "../../syntax/api/tree.ts";
import { joinSpans, type Located, warning } from "../../text/diagnostic.ts";
import { evaluate } from "./constants.ts";
import { survivingParameters } from "./legato16.ts";
import { isReservedInC, nameInC } from "./reserved.ts";
import type { Scope } from "./scope.ts";
import type { ApiType, Field } from "./types.ts";

/** Of a bound, a struct and a whole message. */
export const MAX_BYTES: number = 256 * 1024 * 1024;
const MOST_FIELDS = 1000;
/** A request has one bit for each. */
const MOST_OUTPUTS = 32;

/** The parameters or members of a declaration, without those that are broken. */
export function resolveFields(node: FieldsNode, scope: Scope): Field[] {
  const surplus = node.fields[MOST_FIELDS];
  if (surplus) {
    scope.fail(
      "limit-exceeded",
      `at most ${MOST_FIELDS} parameters or members are allowed`,
      surplus.name.span,
    );
    return [];
  }
  const fields = node.fields
    .map((field) => resolveField(field, node.kind, scope))
    .filter((field) => field !== undefined);
  checkNames(fields, node, scope);

  const handlers = fields.filter(({ type }) => type.kind === "handler");
  if (handlers[1]) {
    scope.fail("invalid-handler", `'${node.name.value}' can take only one handler`, handlers[1].span);
  }
  if (node.kind === "EVENT" && handlers.length === 0 && fields.length === node.fields.length) {
    scope.fail("invalid-handler", `event '${node.name.value}' needs a handler parameter`, node.name.span, {
      notes: [{ message: "declare a HANDLER above it, and name that as the type of a parameter" }],
    });
  }

  const outputs = fields.filter(({ direction }) => direction === "OUT");
  const excess = outputs[MOST_OUTPUTS];
  if (excess) scope.fail("limit-exceeded", `at most ${MOST_OUTPUTS} parameters can be OUT`, excess.span);

  for (const message of [outputs, fields.filter(({ direction }) => direction === "IN")]) {
    const second = message.filter(({ type }) => type.name === "file")[1];
    if (!second) continue;
    const text = `'${second.name}' is a second file, but a message carries only one`;
    scope.diagnostics.push(warning("too-many-files", text, second.span));
  }
  return scope.release === "16.10" ? survivingParameters(node, fields, scope.diagnostics) : fields;
}

export function resolveResult(use: Located<string>, scope: Scope): ApiType | undefined {
  if (use.value === "void") {
    const fix = { title: "Remove 'void'", span: use.span, replacement: "" };
    return scope.fail("unknown-type", "there is no type 'void'; leave the result out instead", use.span, {
      fix,
    });
  }
  const type = scope.findType(use);
  if (!type) return undefined;
  const isUnfit = type.kind === "handler" || type.kind === "struct" || ["string", "file"].includes(type.name);
  if (!isUnfit) return type;
  const noun = type.kind === "basic" ? type.name : type.kind;
  const notes = type.kind === "handler" ? [] : [{ message: "make it an OUT parameter" }];
  return scope.fail("invalid-type", `a function cannot return a ${noun}`, use.span, { notes });
}

function resolveField(written: FieldNode, owner: FieldsNode["kind"], scope: Scope): Field | undefined {
  const node = written.type.value === "handler" ? modernHandler(written, scope) : written;
  const { value: name, span } = node.name;
  const type = scope.findType(node.type);
  const bound = node.bound && resolveBound(node.bound, scope);
  if (!type || (node.bound && bound === undefined)) return undefined;
  const direction = node.direction?.value.toUpperCase() === "OUT" ? "OUT" : "IN";
  const field: Field = { name, span, doc: node.doc, type, bound, direction };

  if (type.name === "string" && bound === undefined) {
    const notes = [{ message: `give the most bytes that it can hold, as in 'string ${name}[100]'` }];
    return scope.fail("invalid-bound", `string '${name}' needs a bound`, span, { notes });
  }
  const misuse = misuseOf(field, owner);
  return misuse ? scope.fail("invalid-type", misuse, joinSpans(node.type.span, span)) : field;
}

function misuseOf({ type, bound, direction }: Field, owner: FieldsNode["kind"]): string | undefined {
  const noun = type.kind === "handler" ? "handler" : type.name === "file" ? "file" : undefined;
  if (noun && bound !== undefined) return `there cannot be an array of ${noun}s`;
  if (noun && owner === "STRUCT") return `a struct cannot hold a ${noun}`;
  if (noun === "handler" && owner === "HANDLER") return "a handler cannot take another handler";
  if (noun === "handler" && direction === "OUT") return "a handler cannot be an OUT parameter";
  if (owner === "HANDLER" && direction === "OUT") return "the parameters of a handler must be IN";
  return undefined;
}

/** `handler Tick` is the old way to write `Tick handler`. */
function modernHandler(node: FieldNode, scope: Scope): FieldNode {
  const span = joinSpans(node.type.span, node.name.span);
  const replacement = `${node.name.value} handler`;
  scope.diagnostics.push(
    warning("deprecated-syntax", `'handler ${node.name.value}' is an old form of '${replacement}'`, span, {
      fix: { title: `Change to '${replacement}'`, span, replacement },
    }),
  );
  return { ...node, type: node.name, name: node.type };
}

function resolveBound({ min, max }: Bound, scope: Scope): number | undefined {
  if (min) {
    const span = joinSpans(min.span, max.span);
    const fix = { title: "Remove the minimum", span, replacement: max.value };
    scope.diagnostics.push(warning("deprecated-syntax", "a minimum length has no effect", span, { fix }));
  }
  const value = evaluate(max, scope)?.value;
  if (value === undefined) return undefined;
  if (value >= 0 && value <= MAX_BYTES) return Number(value);
  return scope.fail("invalid-bound", `a bound must be from 0 to ${MAX_BYTES}, not ${value}`, max.span);
}

function checkNames(fields: readonly Field[], { kind }: FieldsNode, scope: Scope): void {
  const names = new Map<string, Field>();
  for (const field of fields) {
    const { name, span, type, bound, direction } = field;
    if (kind === "STRUCT") {
      scope.declare(names, field);
      if (bound !== undefined && type.name !== "string")
        scope.declare(names, { ...field, name: `${name}Count` });
    } else if (names.has(name)) {
      // C tells some such pairs apart by a suffix, so they have always built.
      scope.diagnostics.push(warning("duplicate-name", `there are two parameters called '${name}'`, span));
    } else {
      names.set(name, field);
    }

    const isPointer = bound !== undefined || direction === "OUT" || ["struct", "handler"].includes(type.kind);
    const hasSuffix = kind !== "STRUCT" && isPointer && type.name !== "string";
    if (isReservedInC(name) && !hasSuffix) {
      const text = `'${name}' is reserved in C or C++, so the generated code calls it '${nameInC(name)}'`;
      scope.diagnostics.push(warning("reserved-name", text, span));
    }
  }
}
