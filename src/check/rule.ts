import type { App, Model, System } from "../model/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import type { Sdk } from "../toolchain/types.ts";
import type { Connection } from "./connections.ts";

export interface RuleOptions {
  readonly files: Files;
  readonly sdk: Sdk;
  readonly purpose: "build" | "check";
}

/** The model, and the views of it that several rules share. */
export interface Checked extends RuleOptions {
  readonly model: Model;
  readonly system?: System;
  /** The system's, or the one app that is checked. */
  readonly apps: readonly App[];
  readonly connections: readonly Connection[];
}

/** An error is for what must fail on a device; all else is a warning. */
export type Rule = (checked: Checked) => Diagnostic[];
