import { basename } from "node:path";
import { processSettings, watchdogSettings } from "../syntax/definition/sections/common.ts";
import { blocksOf, type Call, entriesOf, type Section } from "../syntax/definition/tree.ts";
import { error, joinSpans, type Located, warning } from "../text/diagnostic.ts";
import { isAtLeast } from "../toolchain/release.ts";
import { asWord, identifier, withoutRepeats } from "./names.ts";
import { expand } from "./paths.ts";
import type { Reader } from "./reader.ts";
import { pick, readValues } from "./settings.ts";
import type { Process, ProcessGroup, ProcessSettings } from "./types.ts";

export function readProcessGroups(sections: readonly Section[], reader: Reader): ProcessGroup[] {
  const groups = blocksOf(sections, "processes").map((block) => ({
    processes: entriesOf(block, "run", "calls").flatMap((call) => readProcess(call, reader) ?? []),
    envVars: readEnvironment(block, reader),
    settings: pick<ProcessSettings>(readValues(block, reader), processSettings, watchdogSettings, {
      priority: true,
    }),
  }));
  checkNames(
    groups.flatMap((group) => group.processes),
    reader,
  );
  return groups;
}

function checkNames(processes: readonly Process[], reader: Reader): void {
  const remedy = "write 'name = ( program )'";
  if (isAtLeast(reader.options.sdk.release, "17.06")) {
    withoutRepeats(
      processes,
      "process",
      reader,
      `since Legato 17.06 each needs a name of its own: ${remedy}`,
    );
    return;
  }
  for (const { name, span } of processes) {
    const last = processes.findLast((other) => other.name === name);
    if (last?.span === span) continue;
    const notes = [{ message: `this one takes its place; to keep both, ${remedy}`, span: last?.span }];
    reader.report(warning("duplicate-name", `process '${name}' is defined again later`, span, { notes }));
  }
}

function readProcess({ name, words, span }: Call, reader: Reader): Process | undefined {
  // Variables are not substituted here: `$X` is for the process to see.
  const args = words.map((word) => ({ value: reader.scope.unquote(word.text), span: word.span }));
  const [program] = args;
  if (program?.value) return { name: name?.text ?? basename(program.value), args, span };
  reader.report(error("syntax-error", "name the program to run between the parentheses", span));
  return undefined;
}

function readEnvironment(block: readonly Section[], reader: Reader): Map<string, Located<string>> {
  const variables = entriesOf(block, "envVars", "assignments").map(({ name, value }) => {
    const located = { value: expand(value, reader), span: joinSpans(name.span, value.span) };
    return [identifier(asWord(name), "a variable", reader), located] as const;
  });
  return new Map(variables);
}
