import { cpSync, existsSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { build } from "../../src/index.ts";
import { cleanEnv, makeFolder, writeFiles } from "../support/project.ts";
import { buildIn, digestOf, INCLUDES, SMALL_APP } from "./support.ts";

// MK_TEST_ROUNDS=20 MK_TEST_SEED=7 makes a longer and different run of it.
const rounds = Number(process.env.MK_TEST_ROUNDS ?? 1);
const seed = Number(process.env.MK_TEST_SEED ?? 1);

const FILES = {
  "s.sdef": '#include "apps.sinc"\ncflags: { -I$CURDIR/early -I$CURDIR/late }\n',
  "apps.sinc": "apps: { one two }\n",
  "one.adef": "version: 0\nexecutables: { one = ( part ) }\nextern: { one.part.count }\n",
  "two.adef":
    "sandboxed: false\nbundles: { dir: { data / } }\nprocesses: { envVars: { WORD = x$WORD } run: { ( /bin/true ) } }\n",
  "data/kept": "0",
  "limits.api": "DEFINE MOST = 0;\n",
  "count.api": "USETYPES limits.api;\nFUNCTION Get(string text[8] OUT);\n",
  "part/Component.cdef":
    "sources: { part.c }\nprovides: { api: { count.api } }\nldflags: { -L$CURDIR/../early -L$CURDIR/../late -lextra }\n",
  "part/part.c": `${INCLUDES}#include "level.h"
#include <outside.h>
#if __has_include("maybe.h")
#include "maybe.h"
#endif
#ifndef FLAG
#define FLAG 0
#endif
int Extra(void);
void count_Get(char* text, size_t size) { }
COMPONENT_INIT { printf("%d %d %d %d %d source0", LEVEL, OUTSIDE, FLAG, LIMITS_MOST, Extra()); }
`,
  "late/level.h": "#define LEVEL 0\n",
  "outside0/outside.h": "#define OUTSIDE 0\n",
  "outside1/outside.h": "#define OUTSIDE 1\n",
};

class Checkout {
  folder = makeFolder(FILES);
  variables: Record<string, string> = { CPATH: join(this.folder, "outside0") };
  flags: string[] = [];

  /** Size and times stay, where they can: only the content tells. */
  replace(name: string, pattern: RegExp, text: string) {
    const path = join(this.folder, name);
    const { atime, mtime } = statSync(path);
    writeFiles(this.folder, { [name]: readFileSync(path, "utf8").replace(pattern, text) });
    utimesSync(path, atime, mtime);
  }

  toggle(name: string, text: string) {
    if (existsSync(join(this.folder, name))) rmSync(join(this.folder, name));
    else writeFiles(this.folder, { [name]: text });
  }

  archive(folder: string, value: number) {
    writeFiles(this.folder, { [`${folder}/extra.c`]: `int Extra(void) { return ${value}; }\n` });
    execaSync("sh", ["-c", "gcc -fPIC -c extra.c && ar rcs libextra.a extra.o"], {
      cwd: join(this.folder, folder),
    });
  }
}

const EDITS: Record<string, (checkout: Checkout, n: number) => void> = {
  source: (it, n) => it.replace("part/part.c", /source\d+/, `source${n}`),
  header: (it, n) => it.replace("late/level.h", /\d+/, `${n}`),
  "header earlier on the path": (it, n) => it.toggle("early/level.h", `#define LEVEL ${n}\n`),
  "header beside the source": (it, n) => it.toggle("part/outside.h", `#define OUTSIDE ${n}\n`),
  "header that is asked after": (it, n) => it.toggle("late/maybe.h", `const int maybe = ${n};\n`),
  definition: (it, n) => it.replace("one.adef", /\d+/, `${n}`),
  "included list of apps": (it, n) => it.replace("apps.sinc", /one.*}/, n % 2 ? "one }" : "one two }"),
  "imported .api": (it, n) => it.replace("limits.api", /\d+/, `${n}`),
  "variable of a definition": (it, n) => Object.assign(it.variables, { WORD: `${n}` }),
  "variable of the compiler": (it) => {
    it.variables.CPATH = it.variables.CPATH.replace(/\d$/, (digit) => `${1 - Number(digit)}`);
  },
  flag: (it, n) => it.flags.splice(0, 1, `-DFLAG=${n}`),
  "file in a bundled folder": (it, n) => it.toggle("data/deep/new", `${n}`),
  library: (it, n) => it.archive("late", n),
  "library earlier on the path": (it, n) => it.archive("early", n),
  "work folder": (it) => writeFiles(it.folder, { "_build_s/localhost/app/one/staging/read-only/stray": "" }),
};

/** Puts the built-in SDK and the marshaller into `cache`, by building a system that shares only its settings. */
async function warmUp(cache: string, { variables, flags }: Pick<Checkout, "variables" | "flags">) {
  const cwd = makeFolder({
    "s.sdef": FILES["s.sdef"],
    "apps.sinc": "apps: { other }\n",
    "other.adef": "executables: { other = ( other ) }\nextern: { other.other.other }\n",
    "other.api": "FUNCTION Other();\n",
    "other/Component.cdef": "sources: { other.c }\nprovides: { api: { other.api } }\n",
    "other/other.c": `${INCLUDES}void other_Other(void) { }\nCOMPONENT_INIT { }\n`,
  });
  const command = ["mksys", "s.sdef", ...flags.flatMap((flag) => ["-C", flag])];
  const { exitCode, stderr } = await buildIn(cwd, command, { CPATH: variables.CPATH, MK_CACHE_DIR: cache });
  expect(exitCode, stderr).toBe(0);
}

/** In another folder, and with a cache that has only what `warmUp` put there. */
async function cleanBuild({ folder, variables, flags }: Checkout, sdkCache: string) {
  const [cwd, cache] = [makeFolder(), makeFolder()];
  cpSync(folder, cwd, { recursive: true, filter: (path) => !/_build_s$|\.update$/.test(path) });
  cpSync(sdkCache, cache, { recursive: true });
  const subject = { kind: "file", path: "s.sdef" } as const;
  const result = await build({
    subject,
    cwd,
    cflags: flags,
    variables: { ...cleanEnv, ...variables, MK_CACHE_DIR: cache },
  });
  expect(result.diagnostics).toEqual([]);
  return digestOf(cwd, "s.localhost.update");
}

test("after any edit, a rebuild gives the bytes of a clean build", {
  timeout: rounds * 300_000,
}, async () => {
  const checkout = new Checkout();
  checkout.archive("late", 0);
  const sdkCache = makeFolder();
  for (const outside of ["outside0", "outside1"]) {
    await warmUp(sdkCache, { variables: { CPATH: join(checkout.folder, outside) }, flags: [] });
  }
  const ownCache = makeFolder();
  cpSync(sdkCache, ownCache, { recursive: true });
  const rebuild = () => {
    const command = ["mksys", "s.sdef", ...checkout.flags.flatMap((flag) => ["-C", flag])];
    return buildIn(checkout.folder, command, { ...checkout.variables, MK_CACHE_DIR: ownCache });
  };
  await rebuild();

  const names = Object.keys(EDITS);
  const orders = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), {
    seed,
    numRuns: rounds,
  });
  for (const [at, name] of orders.flat().entries()) {
    EDITS[name](checkout, at + 1);
    if (name === "flag") await warmUp(sdkCache, checkout);
    const [rebuilt, expected] = await Promise.all([rebuild(), cleanBuild(checkout, sdkCache)]);
    expect(rebuilt.exitCode, rebuilt.stderr).toBe(0);
    expect(digestOf(checkout.folder, "s.localhost.update"), `edit ${at + 1}: ${name}`).toBe(expected);
  }
  expect((await rebuild()).ran).toEqual([]);
});

test("a program is linked again for an edit of its library only if the linker would notice", async () => {
  const library = (body: string) => `${INCLUDES}LE_SHARED int Twice(int x) { ${body} }\nCOMPONENT_INIT { }\n`;
  // The linker gives such a function the size of the library's.
  const unsized = '__asm__(".text; .globl Twice; Twice: nop");\n';
  const cwd = makeFolder({
    ...SMALL_APP,
    "part/part.c": library("return x;"),
    "own.c": `#include "legato.h"\n${unsized}COMPONENT_INIT { }\n`,
  });
  const buildBoth = async () => {
    const parts = [["part"], ["part", "own.c"]];
    const ran = [];
    for (const [at, content] of parts.entries()) {
      ran.push(...(await buildIn(cwd, ["mkexe", "-o", `program${at}`, "-w", "work", ...content])).ran);
    }
    return ran.filter((title) => title.startsWith("Linking program"));
  };
  await buildBoth();
  writeFiles(cwd, { "part/part.c": library("return x * x + 3 * x;") });
  expect(await buildBoth()).toEqual(["Linking program1"]);
});
