import type { Model } from "../model/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import type { Rule, RuleContext } from "./rule.ts";
import { unboundClients } from "./unbound.ts";

const rules: readonly Rule[] = [unboundClients];

export function checkModel(model: Model, context: RuleContext): Diagnostic[] {
  return rules.flatMap((rule) => rule(model, context));
}
