import { readFileSync } from "node:fs";
import { inMemory } from "../../host/content.ts";
import { readDescription } from "../../live/embedded.ts";
import { checkHandler, HANDLER_SUFFIX, handlersOf } from "../../live/patch/compare/handlers.ts";
import { Program } from "../../live/patch/program.ts";
import { Failure } from "../../text/diagnostic.ts";
import type { LiveObject } from "./object.ts";

/** Fails on an adaptation handler that the runtime would call with the wrong arguments. Gives the text of warnings. */
export function checkHandlers(program: Buffer, units: readonly LiveObject[]): string {
  // Most programs have none, and need not have their description unpacked.
  const mayHaveOne = units.some(({ path }) => readFileSync(path).includes(HANDLER_SUFFIX));
  const description = mayHaveOne ? readDescription(inMemory(program)) : undefined;
  const findings = description ? handlersOf(new Program(description)).flatMap(checkHandler) : [];
  const errors = findings.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Failure(errors.map((error) => ({ ...error, code: "not-updateable" })));
  return findings.map(({ message }) => `warning: ${message}\n`).join("");
}
