import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { buildIdOf, linkageOf, symbolsBoundOnLoad, symbolsUsedBy } from "../../src/elf/queries.ts";
import { parseDepfile } from "../../src/plan/c/depfile.ts";
import { parseDependencyFile, parseNarration } from "../../src/plan/c/linker-lists.ts";
import { makeFolder, writeFiles } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

for (const compiler of ["gcc", "clang"]) {
  test.skipIf(lacks(compiler))(`a depfile of ${compiler} gives back any file name`, async () => {
    // clang writes a backslash as a slash.
    const characters = [..."a $#:%'é=(*", ...(compiler === "gcc" ? "\\\t" : "")];
    const stems = fc.sample(fc.string({ unit: fc.constantFrom(...characters), maxLength: 6 }), {
      seed: 1,
      numRuns: 150,
    });
    const names = [...new Set(stems)].map((stem) => `h${stem}.h`);
    const folder = makeFolder(Object.fromEntries(names.map((name) => [name, ""])));
    writeFiles(folder, { "main.c": names.map((name) => `#include "${name}"\n`).join("") });
    const { stdout } = await execa(compiler, ["-MM", "-MP", "-MT", "object", "main.c"], { cwd: folder });
    expect(parseDepfile(stdout)).toEqual(["main.c", ...names]);
  });
}

for (const linker of ["bfd", "gold", "lld"]) {
  test.skipIf(lacks(`ld.${linker}`))(`the lists of ld.${linker} give back any file name`, async () => {
    const stems = fc.sample(fc.string({ unit: fc.constantFrom(..."a $#:%'é=(*"), maxLength: 6 }), {
      seed: 1,
      numRuns: 60,
    });
    const names = [...new Set(stems)].map((stem) => `s${stem}.ld`);
    const folder = makeFolder(Object.fromEntries(names.map((name) => [name, "EXTERN(x)\n"])));
    await execa("gcc", ["-c", "-x", "c", "/dev/null", "-o", "x.o"], { cwd: folder });
    const args = ["-shared", "x.o", ...names, "--dependency-file=list", "--verbose"];
    const { stdout } = await execa(`ld.${linker}`, args, { cwd: folder, env: { LC_ALL: "C" } });
    const expected = ["x.o", ...names].sort();
    expect(parseDependencyFile(readFileSync(join(folder, "list"), "utf8")).sort()).toEqual(expected);
    if (linker === "bfd") expect(parseNarration(stdout).sort()).toEqual(expected);
  });
}

const LIBRARY = `#include <math.h>
void wanted(void), elsewhere(void);
extern int counter;
void other(void) { counter++; elsewhere(); }
__attribute__((weak)) void optional(void);
double offered(double x) { wanted(); optional(); return cos(x); }
`;

for (const compiler of ["gcc", "arm-linux-gnueabihf-gcc"]) {
  test.skipIf(lacks(compiler))(
    `the symbols of a library from ${compiler} are read, and damage is survived`,
    async () => {
      const folder = makeFolder({ "x.c": LIBRARY });
      await execa(compiler, ["-shared", "-fPIC", "-Wl,--build-id=0x1234abcd", "x.c", "-lm", "-o", "x.so"], {
        cwd: folder,
      });
      const elf = linkageOf(join(folder, "x.so"));
      expect(elf?.exports).toContain("offered");
      expect(elf?.imports.toSorted()).toEqual(["cos", "counter", "elsewhere", "wanted"]);
      expect(elf?.needed).toContain("libm.so.6");
      expect(buildIdOf(join(folder, "x.so"))).toBe("1234abcd");
      const imported = (names: string[]) => names.filter((name) => elf?.imports.includes(name)).sort();
      expect(imported(symbolsBoundOnLoad(join(folder, "x.so")))).toEqual(["counter"]);
      await execa(compiler, ["-c", "-fPIC", "x.c"], { cwd: folder });
      expect(imported(symbolsUsedBy("offered", join(folder, "x.o")))).toEqual(["cos", "wanted"]);

      const whole = readFileSync(join(folder, "x.so"));
      const survives = fc.property(fc.integer({ min: -2000, max: 63 }), fc.nat(255), (at, value) => {
        const damaged = Buffer.from(whole);
        damaged[at < 0 ? whole.length + at : at] = value;
        writeFiles(folder, { "damaged.so": damaged });
        expect(() => linkageOf(join(folder, "damaged.so"))).not.toThrow();
      });
      fc.assert(survives, { seed: 1, numRuns: 200 });
    },
  );
}
