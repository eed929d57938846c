// Words a value in terms that do not depend on the layout of the code or the frame, so that two versions can be compared.
import type { Value } from "../flow/values.ts";
import { type FrameFunction, localAt } from "../function.ts";

/** `nameCall` is given the index of a call's statement. */
export function wordValue(value: Value, owner: FrameFunction, nameCall?: (at: number) => string): string {
  const open = new Set<Value>();
  const place = (offset: number): string => {
    const local = localAt(owner.locals, offset);
    return local ? `${local.name}+${offset - local.offset}` : "unnamed";
  };
  const word = (part: Value): string => {
    switch (part.kind) {
      case "frame":
        return `&${place(part.offset)}`;
      case "local":
        return `${place(part.offset)}:${part.size}`;
      case "linked":
        // The compiler numbers statics that are declared in functions.
        return owner.literals.get(part.name) ?? `&&${part.name.replace(/\.\d+\b/, "")}`;
      case "result":
        return `${part.register} of ${nameCall?.(part.at) ?? calleeAt(owner, part.at)}`;
      case "load":
        return `[${word(part.address)}]:${part.size}`;
      case "operation":
        return `${part.name}(${part.operands.map(word).join(",")})`;
      case "merge":
        // Each is spelt out once, which also ends a loop.
        if (open.has(part)) return "again";
        open.add(part);
        return `either(${[...part.inputs.values()].map(word).sort().join(",")})`;
      case "code":
        return "code";
      default:
        return part.key;
    }
  };
  return word(value);
}

function calleeAt(owner: FrameFunction, at: number): string {
  return owner.sites.find(({ node }) => node.at === at)?.node.effects.call?.callee ?? "?";
}
