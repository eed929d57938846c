import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readDebugInfo } from "../../src/elf/dwarf/debug-info.ts";
import type { DataType, DebugInfo } from "../../src/elf/dwarf/types.ts";
import { ElfFile, SECTION_TYPES } from "../../src/elf/file.ts";
import { inMemory } from "../../src/host/content.ts";
import { makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

const ARM_GCC = "arm-linux-gnueabihf-gcc";

const field = fc
  .tuple(
    fc.constantFrom<[string, number]>(["char", 8], ["short", 16], ["int", 32], ["long long", 64]),
    fc.nat(90),
  )
  .map(([[type, bits], width]) => `unsigned ${type} @${width > 0 && width <= bits ? ` : ${width}` : ""};`);
const structs = fc.sample(fc.tuple(fc.array(field, { minLength: 1, maxLength: 6 }), fc.boolean()), {
  seed: 15,
  numRuns: 12,
});

/** For each field, a variable in which only that field's bits are set: the compiler's own word on the layout. */
const LAYOUTS = structs.flatMap(([fields, isPacked], at) => [
  `struct ${isPacked ? "__attribute__((packed))" : ""} S${at} {`,
  ...fields.map((text, index) => text.replace("@", `f${index}`)),
  "};",
  ...fields.map((_, index) => `struct S${at} S${at}_f${index} = { .f${index} = -1 };`),
]);

const SOURCE = `
typedef struct Node { struct Node* next; union { float f; _Bool b; }; const volatile short grid[2][3]; char rest[]; } Node_t;
enum Wide { LOW = -2, HIGH = 0x7fffffffffffffffLL } wide;
struct Opaque* opaque;
extern long elsewhere;
__thread int mine = 1;
int (*print)(const char*, ...);
double walk(Node_t* node, unsigned char depth) {
    static int calls;
    long before = elsewhere;
    for (int step = 0; step < depth; step++) { static int calls; calls++; }
    return calls + before + node->f;
}
${LAYOUTS.join("\n")}
`;

async function compile(compiler: string, flags: string) {
  const cwd = makeFolder({ "a.c": SOURCE });
  const sections = ["-ffunction-sections", "-fdata-sections", "-fno-common"];
  await execa(compiler, ["-w", "-c", "-fPIC", ...sections, ...flags.split(" "), "a.c"], { cwd });
  return readFileSync(join(cwd, "a.o"));
}

function spell(info: DebugInfo, index: number): string {
  const type = info.types[index];
  const inner = (it: number) => spell(info, it);
  if (type.kind === "pointer") return `*${inner(type.target)}`;
  if (type.kind === "qualified") return `${type.qualifier} ${inner(type.target)}`;
  if (type.kind === "array") return `[${type.count ?? ""}]${inner(type.element)}`;
  if (type.kind === "function") {
    return `(${[...type.parameters.map(inner), ...(type.isVariadic ? ["..."] : [])].join()}) ${inner(type.result)}`;
  }
  return type.kind === "void" ? "void" : type.name || type.kind;
}

describe.for([
  ["gcc", "-gdwarf-2 -gstrict-dwarf"],
  ["gcc", "-gdwarf-5 -gz"],
  [ARM_GCC, "-gdwarf-3 -gz=zlib-gnu"],
  [ARM_GCC, "-gdwarf-4 -marm"],
])("%s %s", ([compiler, flags]) => {
  test.skipIf(lacks(compiler))("types, variables and frames are read", async () => {
    const file = new ElfFile(inMemory(await compile(compiler, flags)));
    const info = readDebugInfo(file) as DebugInfo;
    const names = file.sectionNames();
    const named = (name: string) => {
      return info.types.find((type) => "name" in type && type.name === name) as DataType & { kind: "struct" };
    };
    const variables = (name: string) => info.variables.filter((it) => it.name === name);

    const members = named("Node").members.map(({ name, type }) => `${name} ${spell(info, type)}`);
    expect(members.map((it) => it.replace(/const |volatile /g, ""))).toEqual([
      ...["next *Node", " union", "grid [2][3]short int", "rest []char"],
    ]);
    expect(members[2]).toMatch(/const.*volatile|volatile.*const/);
    expect(named("Opaque").size).toBeUndefined();
    expect(named("Wide")).toMatchObject({
      size: 8,
      values: [{ value: "-2" }, { value: "9223372036854775807" }],
    });
    expect(spell(info, variables("print")[0].type)).toBe("*(*const char,...) int");
    expect(spell(info, info.declared.get("elsewhere"))).toBe("long int");
    expect(
      variables("calls").map(({ owner, line, address }) => [owner, line, names[address.section]]),
    ).toEqual([
      ["walk", 9, expect.stringMatching(/^\.bss\.calls\./)],
      ["walk", 11, expect.stringMatching(/^\.bss\.calls\./)],
    ]);
    if (!flags.includes("strict")) expect(names[variables("mine")[0].address.section]).toBe(".tdata.mine");

    const [walk] = info.functions;
    const { size } = file.sections[walk.address.section];
    expect([names[walk.address.section], spell(info, walk.type)]).toEqual([
      ".text.walk",
      "(*Node_t,unsigned char) double",
    ]);
    expect(walk.frameBase).toBe(flags.includes("-gdwarf-2") ? undefined : "cfa");
    expect(walk.locals.map(({ name, isParameter, scope }) => [name, isParameter, scope?.length])).toEqual([
      ...[
        ["node", true, undefined],
        ["depth", true, undefined],
        ["before", false, undefined],
        ["step", false, 1],
      ],
    ]);
    expect(new Set(walk.locals.map(({ frameOffset }) => frameOffset).filter((it) => it < 0)).size).toBe(4);
    const [{ start, end }] = walk.locals[3].scope;
    expect(0 < start && start < end && end < size).toBe(true);

    const symbols = file.symbols(SECTION_TYPES.symbols);
    for (const at of structs.keys()) {
      for (const { name, offset, bits, type } of named(`S${at}`).members) {
        const { section } = symbols.find((symbol) => symbol.name === `S${at}_${name}`);
        const bytes = Buffer.from(file.bytesOf(file.sections[section])).reverse();
        const width = bits?.size ?? 8 * (info.types[type] as DataType & { kind: "base" }).size;
        expect(BigInt(`0x${bytes.toString("hex")}`)).toBe(
          (2n ** BigInt(width) - 1n) << BigInt(bits?.offset ?? 8 * offset),
        );
        expect(bytes.length).toBe(named(`S${at}`).size);
      }
    }
  });
});

test("damaged debug information is read, or gives a RangeError", async () => {
  const object = await compile("gcc", "-g");
  const file = new ElfFile(inMemory(object));
  const names = file.sectionNames();
  const [info, abbreviations] = [".debug_info", ".debug_abbrev"].map(
    (name) => file.sections[names.indexOf(name)],
  );
  const place = fc.oneof(
    ...[info, abbreviations].map(({ offset, size }) => fc.nat(size - 1).map((at) => offset + at)),
  );
  let refused = 0;
  fc.assert(
    fc.property(place, fc.nat(255), (at, byte) => {
      try {
        readDebugInfo(new ElfFile(inMemory(Buffer.from(object).fill(byte, at, at + 1))));
      } catch (cause) {
        expect(cause).toBeInstanceOf(RangeError);
        refused++;
      }
    }),
    { seed: 15, numRuns: Number(process.env.MK_TEST_RUNS ?? 20) },
  );
  expect(refused).toBeGreaterThan(0);
});
