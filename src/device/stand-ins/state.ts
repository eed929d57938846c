import { fail } from "../../text/diagnostic.ts";
import { printValue } from "./print.ts";
import type { Given } from "./types.ts";
import { isRecord } from "./values.ts";

/** The object that a script or a model shows to `get` and `set`. */
export class State {
  private values: Given | undefined;
  private onSet: ((changes: never) => void) | undefined;

  keep<Kept extends object>(values: Kept, onSet?: (changes: Partial<Kept>) => void): Kept {
    if (this.values) fail("bad-script", "keep() is called twice", "put all the state in one object");
    if (!isRecord(values)) fail("bad-script", `keep() takes an object, not ${printValue(values)}`);
    this.values = values;
    this.onSet = onSet;
    return values;
  }

  copy(): Given {
    return structuredClone(this.values ?? {});
  }

  /** An object is merged into the one that is there. A value keeps its type, unless it was null. All or nothing. */
  async change(changes: Given): Promise<void> {
    const { values = {} } = this;
    const before = { ...values };
    const merged = Object.entries(changes).map(([key, value]) => {
      const old = values[key];
      if (old !== null && old !== undefined && kindOf(old) !== kindOf(value)) {
        fail("bad-value", `'${key}' must be ${kindOf(old)}, not ${printValue(value)}`);
      }
      return [key, isRecord(old) && isRecord(value) ? { ...old, ...value } : value];
    });
    Object.assign(values, Object.fromEntries(merged));
    try {
      await this.onSet?.(changes as never);
    } catch (cause) {
      Object.assign(values, before);
      throw cause;
    }
  }
}

function kindOf(value: unknown): string {
  if (value === null) return "null";
  if (typeof value === "object") return Array.isArray(value) ? "a list" : "an object";
  if (typeof value === "boolean") return "true or false";
  return typeof value === "string" ? "text" : `a ${typeof value}`;
}
