import { MAX_NESTING } from "../../syntax/api/parse.ts";
import type { DeclarationNode, EnumNode, FieldsNode, Heading } from "../../syntax/api/tree.ts";
import { resolveDefinition, resolveItems } from "./constants.ts";
import { MAX_BYTES, resolveFields, resolveResult } from "./fields.ts";
import { SERVICE_FUNCTIONS } from "./reserved.ts";
import { BASIC_TYPES, type Scope } from "./scope.ts";
import { structSize } from "./size.ts";
import type { ApiEvent, ApiFunction, ApiType, EnumItem, Named, NamedType, ReferenceType } from "./types.ts";

const structDepths = new WeakMap<ApiType, number>();

/** Resolves the declarations of one file, in the order written. */
export class Declarations {
  readonly types: NamedType[] = [];
  readonly functions = new Map<string, ApiFunction>();
  readonly events = new Map<string, ApiEvent>();
  /** DEFINEs and items, which are one name space in C. */
  private readonly constants = new Map<string, Named>();
  /** Items of bitmasks are macros, which C lets be repeated with the same value. */
  private readonly bits = new Map<string, bigint>();
  private readonly owner: string;
  private readonly scope: Scope;

  constructor(owner: string, scope: Scope) {
    this.owner = owner;
    this.scope = scope;
  }

  add(node: Exclude<DeclarationNode, { kind: "USETYPES" }>): void {
    const { scope, owner } = this;
    const named = namedBy(node);
    switch (node.kind) {
      case "DEFINE": {
        const definition = resolveDefinition(node, scope);
        if (!definition) scope.lostNames.add(named.name);
        else if (scope.declare(this.constants, named)) scope.definitions.set(named.name, definition);
        break;
      }
      case "ENUM":
      case "BITMASK":
        this.addEnum(node);
        break;
      case "REFERENCE":
        this.addType({ kind: "reference", ...named, owner, size: 4 });
        break;
      case "STRUCT":
        this.addStruct(node);
        break;
      case "HANDLER":
        this.addType({ kind: "handler", ...named, owner, size: 4, parameters: resolveFields(node, scope) });
        break;
      case "EVENT":
        this.addEvent(node);
        break;
      case "FUNCTION": {
        const result = node.result && resolveResult(node.result, scope);
        this.addFunction({ role: "plain", result, parameters: resolveFields(node, scope), ...named });
      }
    }
  }

  private addType(type: NamedType): void {
    if (BASIC_TYPES.has(type.name)) {
      this.scope.fail("reserved-name", `'${type.name}' is the name of a built-in type`, type.span);
    } else if (this.scope.declare(this.scope.types, type)) {
      this.types.push(type);
    }
  }

  private addEnum(node: EnumNode): void {
    const kind = node.kind === "ENUM" ? "enum" : "bitmask";
    if (kind === "enum" && node.items.length === 0) {
      this.scope.fail("empty-type", `enum '${node.name.value}' needs at least one item`, node.name.span);
    }
    const items = resolveItems(node, this.scope);
    if (!this.scope.types.has(node.name.value)) for (const item of items) this.addItem(item, kind);
    const size = items.some(({ value }) => value >= 2 ** 32) ? 8 : 4;
    this.addType({ kind, ...namedBy(node), owner: this.owner, size, items });
  }

  private addItem(item: EnumItem, kind: "enum" | "bitmask"): void {
    if (kind === "bitmask" && this.bits.get(item.name) === item.value) return;
    if (kind === "bitmask") this.bits.set(item.name, item.value);
    this.scope.declare(this.constants, item);
  }

  private addStruct(node: FieldsNode): void {
    const { scope } = this;
    const named = namedBy(node);
    if (scope.release === "16.10") {
      const notes = [{ message: "pass its members as parameters" }];
      scope.fail("not-supported", "Legato 16.10 has no STRUCT", named.span, { notes });
    }
    const members = resolveFields(node, scope);
    const size = structSize(members, scope.release);
    const depth = 1 + members.reduce((most, { type }) => Math.max(most, structDepths.get(type) ?? 0), 0);
    if (node.fields.length === 0) {
      scope.fail("empty-type", `struct '${named.name}' needs at least one member`, named.span);
    }
    if (size > MAX_BYTES || depth > MAX_NESTING) {
      const limit =
        size > MAX_BYTES ? `hold at most ${MAX_BYTES >> 20} MiB` : `nest at most ${MAX_NESTING} deep`;
      scope.fail("limit-exceeded", `structs may ${limit}`, named.span);
      scope.lostNames.add(named.name);
      return;
    }
    const type: NamedType = { kind: "struct", ...named, owner: this.owner, size, members };
    structDepths.set(type, depth);
    this.addType(type);
  }

  private addEvent(node: FieldsNode): void {
    const { name, span, doc } = namedBy(node);
    const parameters = resolveFields(node, this.scope);
    if (!this.scope.declare(this.events, { kind: "event", name, span, doc, parameters })) return;
    const handler = this.scope.release === "16.10" && name.endsWith("Handler") ? name : `${name}Handler`;
    // The file itself cannot name this type, so it stays out of the scope.
    const type: ReferenceType = {
      kind: "reference",
      name: handler,
      span,
      doc: `Names one handler of the event ${name}.`,
      owner: this.owner,
      size: 4,
    };
    this.types.push(type);
    this.addFunction({ name: `Add${handler}`, span, doc, role: "add", result: type, parameters });
    this.addFunction({
      name: `Remove${handler}`,
      span,
      doc: `Stops the event ${name} from reaching a handler.`,
      role: "remove",
      parameters: [{ name: "handlerRef", span, doc: "", type, direction: "IN" }],
    });
  }

  private addFunction(declared: Omit<ApiFunction, "kind">): void {
    if (SERVICE_FUNCTIONS.has(declared.name)) {
      const message = `'${declared.name}' is a function that every interface has already`;
      this.scope.fail("reserved-name", message, declared.span);
    }
    this.scope.declare(this.functions, { kind: "function", ...declared });
  }
}

function namedBy({ name, doc }: Heading): Named {
  return { name: name.value, span: name.span, doc };
}
