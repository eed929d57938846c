import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { linkSurfaceOf } from "../../src/elf/link-surface.ts";
import { makeFolder, writeFiles } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

const BASE = { table: "int table[2] = { 1 };", call: "int Call(int x) { return x; }", more: "" };

/** Each with whether the program has to come out the same. */
const VARIANTS: [string, Partial<typeof BASE>, boolean][] = [
  ["a longer function", { call: "int Call(int x) { return x * x + 3 * x; }" }, true],
  [
    "another value and a hidden variable",
    { table: "int table[2] = { 7 };", more: "static int own USED = 1;" },
    true,
  ],
  ["a larger variable", { table: "int table[3] = { 1 };" }, false],
  ["an aligned variable", { table: "int table[2] __attribute__((aligned(64))) = { 1 };" }, false],
  ["a constant", { table: "const int table[2] = { 1 };" }, false],
  ["a second name", { more: 'extern int other[2] __attribute__((weak, alias("table")));' }, false],
  [
    "a call back into the program",
    { more: "int Back(void); static int USED Own(void) { return Back(); }" },
    false,
  ],
];

test.for(["gcc", "arm-linux-gnueabihf-gcc"])(
  "with %s, a library's surface changes when a program does",
  async (gcc, { skip }) => {
    skip(lacks(gcc));
    const cwd = makeFolder({
      "main.c":
        "extern int table[]; int Call(int); int Back(void) { return 1; } int main(void) { return Call(table[0]); }",
    });
    const run = (command: string) => execa(gcc, command.split(" "), { cwd });
    await run("-c -fno-pic main.c");
    const linkAgainst = async (parts: Partial<typeof BASE>) => {
      const text = Object.values({ ...BASE, ...parts }).join("\n");
      writeFiles(cwd, { "part.c": `#define USED __attribute__((used))\n${text}\n` });
      await run("-shared -fPIC part.c -o libpart.so");
      await run("-no-pie main.o -L. -lpart -o main");
      return { surface: linkSurfaceOf(join(cwd, "libpart.so")), program: readFileSync(join(cwd, "main")) };
    };
    const base = await linkAgainst({});
    for (const [name, parts, isSame] of VARIANTS) {
      const { surface, program } = await linkAgainst(parts);
      expect(surface === base.surface, name).toBe(isSame);
      if (isSame) expect(program.equals(base.program), name).toBe(true);
    }
    expect(linkSurfaceOf(join(cwd, "main.o"))).toBeUndefined();
  },
);
