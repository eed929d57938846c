import { readFileSync, writeFileSync } from "node:fs";
import { basename, relative } from "node:path";
import { Places } from "../../execute/places.ts";
import type { Task, TaskResult } from "../../execute/step.ts";
import { buildId } from "../../host/build-id.ts";
import { allocationsIn } from "../../live/build/allocations.ts";
import { typesPointedAt } from "../../live/build/casts.ts";
import { describeUnit } from "../../live/build/describe.ts";
import { type Marked, markAssembly, sealObject } from "../../live/build/mark.ts";
import type { UnitDescription } from "../../live/description.ts";
import { packUnit } from "../../live/embedded.ts";
import { fail } from "../../text/diagnostic.ts";
import { displayPath, isWithin } from "../../text/paths.ts";
import { foldersOf, portable, spell } from "../c/arguments.ts";
import type { Unit } from "../c/compile.ts";
import { effectsOf, flagsIn } from "../c/flag-effects.ts";
import type { PlanContext, Product } from "../context.ts";
import { pathBeside, type Translated } from "./assembly.ts";

export interface LiveObject extends Product {
  /** The file with its packed description. */
  readonly description: string;
  readonly translated: Translated;
}

const ASSEMBLE_MS = 20;
/** Not in a string of the program, or of its debug information. */
const EMBEDDING = /^(?!\t\.(?:string|ascii|file)[\t ][^;\n]*$).*\.(?:incbin|include)\b/im;
const UNLISTED_EMBEDDING = "it has an '.incbin' or '.include', whose files a live build does not follow";

/** Marks a source's assembly, assembles it, and describes the result. */
export function planObject(context: PlanContext, component: string, translated: Translated): LiveObject {
  const { unit } = translated;
  const description = pathBeside(unit, ".unit");
  const prepare = (): Task => objectTask(context, component, translated, description);
  return {
    path: unit.object,
    step: { needs: [translated.step], cost: ASSEMBLE_MS, prepare },
    description,
    translated,
  };
}

function objectTask(
  context: PlanContext,
  component: string,
  translated: Translated,
  description: string,
): Task {
  const { cwd } = context.settings;
  const { unit, compiler, flags, fixed, target } = translated;
  const { path, isUnoptimised } = translated.assembly();
  const source = { component, file: fileNameOf(unit), fixed, isUnoptimised };
  const shown = unit.title ?? displayPath(unit.source.path, cwd);
  const places = foldersOf(flags);
  return {
    title: `Assembling ${shown}`,
    inputs: [path, compiler.path, ...(fixed ? [] : [unit.source.path])],
    outputs: [unit.object, description],
    recipe: [
      ...[buildId(), JSON.stringify(source)],
      ...[...compiler.command, ...portable(flags, new Places(places)), ...compiler.settings],
    ],
    places,
    cwd,
    reuse: "shared",
    doubt: effectsOf([...flagsIn(compiler.command, cwd), ...flags]).doubt,
    async run({ run, scratch, draft }): Promise<TaskResult> {
      const text = readFileSync(path, "latin1");
      const marked = markAssembly(text, target.cpu(), source);
      const [input, object] = [`${scratch()}/${basename(path)}`, draft(unit.object)];
      writeFileSync(input, marked.text, "latin1");
      // The compiler knows which of the flags are for its assembler. With -g0, that adds no debug data of its own.
      const args = [
        ...compiler.command,
        ...spell(flags),
        ...debugFlagFor(text),
        "-c",
        "-x",
        "assembler",
        input,
      ];
      const { stdout, stderr } = await run({ ...compiler.surroundings, args: [...args, "-o", object] });
      const bytes = readFileSync(object);
      const described = describe(bytes, sealObject(bytes, marked), shown);
      writeFileSync(object, bytes);
      const pointedAt = fixed ? [] : typesPointedAt(readFileSync(unit.source.path, "utf8"), described.types);
      const allocations = fixed ? [] : allocationsIn(text, target.cpu());
      writeFileSync(draft(description), packUnit({ ...described, pointedAt, allocations }));
      return { messages: stdout + stderr, doubt: EMBEDDING.test(text) ? UNLISTED_EMBEDDING : undefined };
    },
  };
}

/** Some assemblers take DWARF 5's file number 0 only if they are told the version. */
function debugFlagFor(text: string): string[] {
  return text.includes("\n\t.file 0 ") ? ["-gdwarf-5"] : ["-g0"];
}

/** One outside the folder goes by the name of its object, which does not depend on where the checkout is. */
function fileNameOf({ source, owner, object, isGenerated }: Unit): string {
  if (isGenerated) return basename(source.path);
  return isWithin(owner.dir, source.path) ? relative(owner.dir, source.path) : `../${basename(object, ".o")}`;
}

function describe(object: Buffer, marked: Marked, shown: string): UnitDescription {
  try {
    return describeUnit(object, marked);
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const wayOut = "a flag that changes debug information may be the cause";
    return fail("not-updateable", `--live cannot describe ${shown}: ${cause.message}`, wayOut);
  }
}
