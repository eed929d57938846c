import { applyPolicy } from "../check/policy.ts";
import { type Diagnostic, hasErrors } from "../text/diagnostic.ts";
import type { BuildEvent, BuildOptions, StepReport } from "./types.ts";

/** Thrown to end a build whose errors are in its transcript already. */
export class Stopped extends Error {}

/** Passes on what a build has to say, and keeps it. */
export class Transcript {
  readonly diagnostics: Diagnostic[] = [];
  readonly steps: StepReport[] = [];
  /** What a build that finds nothing changed should say again. */
  readonly lasting: BuildEvent[] = [];
  readonly #options: BuildOptions;

  constructor(options: BuildOptions) {
    this.#options = options;
  }

  emit(event: BuildEvent, { isLasting = true } = {}): void {
    const { kind } = event;
    if (kind === "started" || kind === "restored") {
      this.steps.push({
        title: event.title,
        outcome: kind === "started" ? "ran" : kind,
        reason: event.reason,
      });
    }
    if (isLasting && (kind === "messages" || kind === "diagnostics" || kind === "note"))
      this.lasting.push(event);
    this.#options.onEvent?.(event);
  }

  /** Findings, which `--allow` and `--strict` have a say in. */
  report(findings: readonly Diagnostic[]): void {
    const { allow = [], strict = false } = this.#options;
    this.add(applyPolicy(findings, { allow, strict }));
  }

  add(diagnostics: readonly Diagnostic[]): void {
    if (diagnostics.length === 0) return;
    this.diagnostics.push(...diagnostics);
    this.emit({ kind: "diagnostics", diagnostics });
  }

  stopOnErrors(): void {
    if (hasErrors(this.diagnostics)) throw new Stopped();
  }
}
