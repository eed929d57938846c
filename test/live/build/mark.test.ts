import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { packagePath } from "../../../src/host/locations.ts";
import { describeUnit } from "../../../src/live/build/describe.ts";
import { patchableFlags, UNOPTIMISED_FLAGS } from "../../../src/live/build/flags.ts";
import { markAssembly, sealObject } from "../../../src/live/build/mark.ts";
import { callsIn, reachesUpdatePoint, spellsUpdatePoint } from "../../../src/live/build/update-points.ts";
import { SYMBOL_KINDS, type UnitDescription } from "../../../src/live/description.ts";
import { makeFolder } from "../../support/project.ts";
import { type Target, targets } from "../support.ts";

const SUBJECT = readFileSync(join(import.meta.dirname, "subject.c"), "utf8");
const FILE = 'a "b"\\\n.abort é.c';

const compilerOf = (target: Target) => (target === targets.x86 ? "gcc" : "arm-linux-gnueabihf-gcc");
const cpuOf = (target: Target) => (target === targets.x86 ? "x86-64" : "arm");

async function assemblyOf(source: string, target: Target, flags: string, gccVersion = 9) {
  const own = [...(flags.includes("-O0") ? UNOPTIMISED_FLAGS : []), ...patchableFlags(gccVersion, [])];
  const args = ["-fPIC", "-fvisibility=hidden", ...flags.split(" "), ...own, "-S", "-xc", "-", "-o", "-"];
  return (await execa(compilerOf(target), args, { input: Buffer.from(source), encoding: "latin1" })).stdout;
}

async function markedUnit(source: string, target: Target, flags: string, gccVersion?: number) {
  const identity = { component: "comp", file: FILE, isUnoptimised: flags.includes("-O0") };
  const marked = markAssembly(await assemblyOf(source, target, flags, gccVersion), cpuOf(target), identity);
  const cwd = makeFolder();
  writeFileSync(join(cwd, "a.s"), marked.text, "latin1");
  await execa(compilerOf(target), ["-Wa,--fatal-warnings", "-c", "a.s"], { cwd });
  const object = readFileSync(join(cwd, "a.o"));
  const unit = describeUnit(object, sealObject(object, marked));
  writeFileSync(join(cwd, "a.o"), object);
  return { cwd, unit };
}

/** The keys, names and literals that a symbol refers to. */
function usedBy(unit: UnitDescription, key: string) {
  const { section } = unit.symbols.find((symbol) => symbol.key === key);
  return unit.sections[section].relocations.map(({ target }) => {
    if (target.kind === "section") return `"${unit.sections[target.index].bytes}"`;
    return target.kind === "symbol" ? unit.symbols[target.index].key : target.name;
  });
}

const VARIANTS: [target: Target, flags: string, gccVersion?: number][] = [
  [targets.x86, "-O2 -fcf-protection -fverbose-asm"],
  // As gcc 4.9 is run, with its defaults.
  [targets.thumb, "-O2 -fcommon -gdwarf-4", 4],
  [targets.arm, "-O0 -marm -funwind-tables"],
];

for (const [target, flags, gccVersion] of VARIANTS) {
  test.skipIf(target.isMissing)(`${target.name} ${flags}: the table and the description agree`, async () => {
    const { cwd, unit } = await markedUnit(SUBJECT, target, flags, gccVersion);
    const check = ["-Wall", "-Wextra", "-Werror", `-I${packagePath("runtime", "live")}`];
    await execa(compilerOf(target), [...check, join(import.meta.dirname, "table-check.c"), "a.o"], { cwd });
    const [program, ...args] = [...target.emulator, "./a.out"];
    expect((await execa(program, args, { cwd })).stdout.replace(/^(?:lr\n)+/, "")).toBe(
      [
        `${unit.id} ${unit.isUnoptimised ? 2 : 0} comp ${FILE}`,
        ...unit.symbols.map(({ name, kind, size }) => `${name} ${SYMBOL_KINDS.indexOf(kind)} ${size}`),
      ].join("\n"),
    );

    const keys = (kind: string) => unit.symbols.flatMap((it) => (it.kind === kind ? it.key : [])).sort();
    expect(SYMBOL_KINDS.map((kind) => keys(kind).join(" "))).toEqual([
      "alias aligned count exported lr overridden push small spin",
      "count/calls count/calls#2 größe literal literal/__compound_literal onlyRead onlyWritten shared",
      "count/__func__ fixedPointer limits",
      "first second",
    ]);
    expect(unit.symbols.filter(({ type }) => type === undefined).map(({ key }) => key)).toEqual([
      "literal/__compound_literal",
    ]);
    expect(unit.symbols.filter(({ isExported }) => isExported).map(({ key }) => key)).toEqual(["exported"]);
    expect(usedBy(unit, "count")).toEqual(
      expect.arrayContaining(["small", "onlyRead", "onlyWritten", "count/calls#2", '"five\0"', "puts"]),
    );
    for (const key of ["lr", "push", "exported"]) expect(usedBy(unit, key)).toContain(key);
    expect(usedBy(unit, "fixedPointer")).toEqual(["shared"]);
  });
}

test("code that was not edited keeps its keys and its bytes", async () => {
  const added =
    'int added(void) { static int calls; return puts("new") + calls++; }\nint* more = (int[]){0};\n';
  const edited = SUBJECT.replace("int shared;", `${added}int shared;`);
  const [before, after] = await Promise.all(
    [SUBJECT, edited].map((it) => markedUnit(it, targets.x86, "-O0")),
  );
  expect(after.unit.id).not.toBe(before.unit.id);
  for (const { key, section, line } of before.unit.symbols) {
    const successor = after.unit.symbols.find((symbol) => symbol.key === key);
    expect(after.unit.sections[successor.section].bytes).toEqual(before.unit.sections[section].bytes);
    expect(usedBy(after.unit, key)).toEqual(usedBy(before.unit, key));
    if (line) expect(successor.line).toBe(line + 2);
  }
});

test("what only the linker or an asm statement defines is no symbol of the unit", async () => {
  const source = `asm(".text\\n.type bare,@function\\nbare: ret\\n.size bare,.-bare");
    static void* choose(void) { return 0; }
    static void chosen(void) __attribute__((ifunc("choose")));
    void call(void) { chosen(); }`;
  const { unit } = await markedUnit(source, targets.x86, "-O0");
  expect([unit.symbols.map(({ key }) => key), usedBy(unit, "call")]).toEqual([
    ["choose", "call"],
    ["chosen"],
  ]);
});

test.skipIf(targets.thumb.isMissing)("Thumb-1 is refused by name", async () => {
  const flags = "-O2 -march=armv5te -mfloat-abi=soft -mthumb";
  await expect(markedUnit("void f(void) {}", targets.thumb, flags)).rejects.toThrow("Thumb-1");
});

for (const target of [targets.x86, targets.thumb]) {
  test.skipIf(target.isMissing)(`${target.name}: files reach a point by calls, not by naming`, async () => {
    const files = [
      "void mk_live_UpdatePoint(void); void wait(void) { for (;;) mk_live_UpdatePoint(); }",
      "void wait(void); static void inner(void) { wait(); } void outer(void) { inner(); }",
      "void outer(void), other(void); void pick(int n) { void (*volatile f)(void) = n ? outer : other; f(); }",
      "void outer(void), start(void (*)(void)); static void wait(void) { start(outer); } void init(void) { wait(); }",
    ];
    const texts = await Promise.all(files.map((source) => assemblyOf(source, target, "-O2 -w")));
    expect(reachesUpdatePoint(texts.map((text) => callsIn(text, cpuOf(target))))).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });
}

test("a point in a comment or a string is none", () => {
  expect(spellsUpdatePoint("'\"'; HCU_MANUAL_UPDATE_POINT (); '\"';")).toBe(true);
  expect(spellsUpdatePoint('// HCU_MANUAL_UPDATE_POINT()\n"HCU_MANUAL_UPDATE_POINT()"')).toBe(false);
});
