import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ElfFile } from "../../src/elf/file.ts";
import { fixupsOf } from "../../src/elf/relocations.ts";
import { inMemory } from "../../src/host/content.ts";
import { makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

/** Each with the bits that its addend may have, and how far ahead the processor counts from. */
const INSTRUCTIONS: [mode: string, text: string, bits: number, ahead: number][] = [
  ["arm", ".word @", 31, 0],
  ["arm", "bl @", 25, 8],
  ["arm", "bne @", 25, 8],
  ["arm", "movw r0, #:lower16:@", 15, 0],
  ["arm", "movt r0, #:upper16:@", 15, 0],
  ["thumb", "bl @", 23, 4],
  ["thumb", "b.w @", 23, 4],
  ["thumb", "bne.w @", 19, 4],
  ["thumb", "movw r0, #:lower16:@", 15, 0],
  ["thumb", "movt r0, #:upper16:@", 15, 0],
];

test.skipIf(lacks("arm-linux-gnueabihf-gcc"))("ARM's addends are read out of its instructions", async () => {
  const cases = INSTRUCTIONS.flatMap(([mode, text, bits, ahead]) => {
    const words = fc.sample(fc.integer({ min: 2 - 2 ** (bits - 2), max: 2 ** (bits - 2) - 1 }), {
      seed: 15,
      numRuns: 30,
    });
    return words.map((it) => ({
      line: `.${mode}\n${text.replace("@", `(far + ${4 * it})`)}\n`,
      addend: 4 * it - ahead,
    }));
  });
  const cwd = makeFolder({ "a.s": `.syntax unified\n${cases.map(({ line }) => line).join("")}` });
  await execa("arm-linux-gnueabihf-gcc", ["-c", "a.s"], { cwd });
  const file = new ElfFile(inMemory(readFileSync(join(cwd, "a.o"))));
  const text = file.sectionNames().indexOf(".text");
  const fixups = fixupsOf(file, text, file.bytesOf(file.sections[text]));
  expect(fixups.map(({ addend }) => addend)).toEqual(cases.map(({ addend }) => addend));
});
