import { execa } from "execa";
import { beforeAll, expect, test } from "vitest";
import { asOneGroup } from "../../src/plan/component-link-flags.ts";
import { makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { buildIn, INCLUDES } from "./support.ts";

let cwd: string;

// The archives' members call each other back and forth, more often than two passes would resolve.
const CHAIN = Array.from({ length: 6 }, (_, n) => [
  `f${n}.c`,
  n < 5
    ? `int F${n + 1}(void);\nint F${n}(void) { return F${n + 1}() + 1; }\n`
    : "int F5(void) { return 1; }\n",
]);

beforeAll(async () => {
  cwd = makeFolder({
    ...Object.fromEntries(CHAIN),
    "whole.c": "int Whole(void) { return 10; }\n",
    "loose.c": "int Loose(void) { return 100; }\n",
    "exports.map": "{ local: *; };\n",
    "one/Component.cdef": `sources: { one.c }
      requires: { lib: { $CURDIR/../libeven.a $CURDIR/../libodd.a } }
      ldflags: { "-Wl,--version-script=$CURDIR/../exports.map" $CURDIR/../loose.o }`,
    "one/one.c": `${INCLUDES}int F0(void), Loose(void);\nCOMPONENT_INIT { printf("%d ", F0() + Loose()); }\n`,
    "two/Component.cdef": `sources: { two.c }
      ldflags: {
        -Xlinker --version-script -Xlinker $CURDIR/../exports.map
        "-Wl,--start-group,--whole-archive" $CURDIR/../libwhole.a "-Wl,--no-whole-archive" "-Wl,--end-group"
      }`,
    "two/two.c": `${INCLUDES}int Whole(void);\nCOMPONENT_INIT { printf("%d", Whole()); exit(0); }\n`,
  });
  await execa("gcc", ["-c", "-fPIC", "whole.c", "loose.c", ...CHAIN.map(([name]) => name)], { cwd });
  await execa("ar", ["rc", "libeven.a", "f0.o", "f2.o", "f4.o"], { cwd });
  await execa("ar", ["rc", "libodd.a", "f1.o", "f3.o", "f5.o"], { cwd });
  await execa("ar", ["rc", "libwhole.a", "whole.o"], { cwd });
});

test.for(["bfd", "gold"])(
  "components' ldflags reach a program's link by %s once",
  async (linker, { skip }) => {
    if (lacks(`ld.${linker}`)) skip();
    const built = await buildIn(cwd, ["mkexe", "-o", "program", "one", "two", "-L", `-fuse-ld=${linker}`]);
    expect(built.exitCode, built.stderr).toBe(0);
    expect((await execa("./program", { cwd })).stdout).toBe("106 10");
  },
);

test("only groups and version scripts are taken out, however they are spelt", () => {
  const flags = [
    "-Wl,-(,-la,--version-script,v.map,-z,now",
    "-Xlinker",
    "-)",
    "-Xlinker",
    "-Bsymbolic",
    "-lb",
  ];
  expect(asOneGroup([flags, flags, ["-Wl,-version-script", "-Wl,v.map"]])).toEqual([
    "-Wl,--start-group",
    ...["-Wl,-la,-z,now", "-Xlinker", "-Bsymbolic", "-lb"],
    "-Wl,--end-group",
  ]);
  expect(asOneGroup([[], []])).toEqual([]);
});
