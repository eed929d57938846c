import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { onDisk } from "../../../src/host/content.ts";
import { readDescription } from "../../../src/live/embedded.ts";
import { refuseOtherLinking } from "../../../src/live/patch/compare/structure.ts";
import { Program } from "../../../src/live/patch/program.ts";
import { makeFolder, runTool, writeFiles } from "../../support/project.ts";
import { DRIVER, patchOf, start } from "./support.ts";

const FILES = {
  "include/shared.h": `#include "legato.h"
#include "../version.h"
struct Counts { char spare[VERSION > 1 ? 9 : 1]; int calls; };
LE_SHARED extern struct Counts counts;
LE_SHARED extern __thread int depth;
LE_SHARED int Lower(void);
LE_SHARED int AddedLater(void);
int tentative;
`,
  "lower/Component.cdef": "sources: { lower.c }",
  "lower/lower.c": `#include "../include/shared.h"
struct Counts counts;
__thread int depth;
int Lower(void) { return ++counts.calls; }
#if VERSION > 1
int AddedLater(void) { return 50; }
#endif
COMPONENT_INIT {}
`,
  "upper/Component.cdef": `sources: { first.c upper.c driver.c }
cflags: { -fcommon -fexceptions }
requires: { component: { $CURDIR/../lower } lib: { $CURDIR/../libparts.a } }`,
  "upper/driver.c": DRIVER,
  "upper/first.c": `#include "../version.h"
#if VERSION > 1
int tentative;
#endif
`,
  "upper/upper.c": `#include "../include/shared.h"
int Used(void), UsedLater(void);
static const struct Limits { int most; } limits = {VERSION == 3 ? 9 : 5};
static const struct Limits* current;
static int cleaned;

static void Clean(int* amount) { cleaned += *amount; }
static void* Leave(void* unused) {
    __attribute__((cleanup(Clean))) int amount = VERSION > 1 ? 10 : 1;
    pthread_exit(NULL);
}

void Start(void) { current = &limits; }
void Answer(const char* line) {
    if (*line == 'r') return;
    pthread_t thread;
    pthread_create(&thread, NULL, Leave, NULL);
    pthread_join(thread, NULL);
    printf("%d", Lower());
    printf(" %d %d %d %d %d %d", counts.calls, ++depth, ++tentative, cleaned, Used(), current->most);
#if VERSION > 1
    printf(" %d", AddedLater());
#endif
#if VERSION == 4
    UsedLater();
#endif
}
`,
  "used.c": "int Used(void) { return 7; }",
  "later.c": "int UsedLater(void) { return 8; }",
};

test("new code binds across components and to static libraries as the linker did", async () => {
  const cwd = makeFolder(FILES);
  await execa("gcc", ["-fPIC", "-c", "used.c", "later.c"], { cwd });
  await execa("ar", ["rcD", "libparts.a", "used.o", "later.o"], { cwd });
  const build = async (version: number) => {
    writeFiles(cwd, { "version.h": `#define VERSION ${version}\n` });
    const { exitCode, stderr } = await runTool("mkexe", ["--live", "-o", "program", "upper"], { cwd });
    expect(exitCode, String(stderr)).toBe(0);
    copyFileSync(join(cwd, "program"), join(cwd, `v${version}`));
    return join(cwd, `v${version}`);
  };
  const first = await build(1);
  const { ask, request } = await start(first);
  const apply = (old: string, next: string) => {
    const { patch, diagnostics } = patchOf(old, next);
    return request({ verb: "apply", patch: patch?.bytes ?? expect.fail(diagnostics[0]?.message) });
  };

  expect(await ask("go")).toBe("1 1 1 1 1 7 5");
  const second = await build(2);
  expect(await apply(first, second)).toMatchObject({ ok: true });
  expect(await ask("go")).toBe("2 2 2 2 11 7 5 50");

  expect(await apply(second, await build(3))).toMatchObject({
    code: "pointer",
    message: expect.stringMatching(/'limits'.*'current'/),
  });
  expect(patchOf(second, await build(4)).diagnostics).toMatchObject([
    { code: "live-static-library", message: expect.stringContaining("'Answer' uses 'UsedLater'") },
  ]);

  const description = readDescription(onDisk(first)) ?? expect.fail();
  const codesFor = (changes: object) =>
    refuseOtherLinking("it", new Program(description), new Program({ ...description, ...changes })).map(
      ({ code }) => code,
    );
  const [executable, ...libraries] = description.modules;
  expect(codesFor({ cpu: "arm" })).toEqual(["live-other-cpu"]);
  expect(codesFor({ modules: [executable] })).toEqual(["live-definition-changed"]);
  const relinked = { ...executable, inputs: { ...executable.inputs, "libparts.a": "other" } };
  expect(codesFor({ modules: [relinked, ...libraries] })).toEqual(["live-link-changed"]);
});
