import { applyPolicy } from "../check/policy.ts";
import { type Diagnostic, hasErrors } from "../text/diagnostic.ts";
import type { LastingEvent } from "./last-build.ts";
import { PLAN, spellUsers, type Users } from "./shares.ts";
import type { BuildEvent, BuildOptions, StepReport } from "./types.ts";

/** Thrown to end a build whose errors are in its transcript already. */
export class Stopped extends Error {}

/** Passes on what a build has to say, and keeps it. */
export class Transcript {
  readonly diagnostics: Diagnostic[] = [];
  readonly steps: StepReport[] = [];
  /** What a build that has no need to look again should say again. */
  readonly lasting: LastingEvent[] = [];
  /** For whose sake the build is speaking just now, if that is known. */
  speaker: () => Users | undefined = () => PLAN;
  /** Something was said for whose sake nobody knows. */
  hasStrayEvent = false;
  readonly #options: BuildOptions;
  #repeated: readonly (readonly [event: string, users: Users])[] = [];
  #held?: BuildEvent[];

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
    if (isLasting && (kind === "messages" || kind === "diagnostics" || kind === "note")) {
      const speaker = this.speaker();
      const users = speaker ?? PLAN;
      if (this.#wasRepeated(event, users)) return;
      this.hasStrayEvent ||= speaker === undefined;
      this.lasting.push([event, spellUsers(users)]);
    }
    this.#show(event);
  }

  /** Says what an earlier build said. A step that serves the same users will not say it a second time. */
  repeat(events: readonly LastingEvent[]): void {
    this.#repeated = events.map(([event, users]) => [JSON.stringify(event), BigInt(users)]);
    this.lasting.push(...events);
    for (const [event] of events) this.#show(event);
  }

  /** Shows nothing until the function that it gives is called. */
  hold(): () => void {
    const held: BuildEvent[] = [];
    this.#held = held;
    return (): void => {
      this.#held = undefined;
      for (const event of held) this.#options.onEvent?.(event);
    };
  }

  /** Findings, which `--allow` and `--strict` have a say in. */
  report(findings: readonly Diagnostic[]): void {
    const { allow = [], strict = false } = this.#options;
    this.add(applyPolicy(findings, { allow, strict }));
  }

  add(diagnostics: readonly Diagnostic[]): void {
    if (diagnostics.length > 0) this.emit({ kind: "diagnostics", diagnostics });
  }

  stopOnErrors(): void {
    if (hasErrors(this.diagnostics)) throw new Stopped();
  }

  #wasRepeated(event: BuildEvent, users: Users): boolean {
    const text = this.#repeated.length > 0 && JSON.stringify(event);
    return this.#repeated.some(([earlier, served]) => earlier === text && (users & ~served) === 0n);
  }

  #show(event: BuildEvent): void {
    if (event.kind === "diagnostics") this.diagnostics.push(...event.diagnostics);
    if (this.#held) this.#held.push(event);
    else this.#options.onEvent?.(event);
  }
}
