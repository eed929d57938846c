import type { App, Model } from "../model/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import type { Sdk } from "../toolchain/types.ts";

export interface RuleContext {
  readonly files: Files;
  readonly sdk: Sdk;
  readonly purpose: "build" | "check";
}

export type Rule = (model: Model, context: RuleContext) => Diagnostic[];

export function appsOf({ root }: Model): readonly App[] {
  if (root?.kind === "system") return root.system.apps;
  return root?.kind === "app" ? [root.app] : [];
}
