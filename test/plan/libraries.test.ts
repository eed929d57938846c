import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, test } from "vitest";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";

// One system holds all cases, as apps of their own, so that one build answers for all.

const RUNS = "executables: { e = ( user ) }\nprocesses: { run: { ( e ) } }\n";
const files = (...entries: string[]) => `bundles: { file: { ${entries.join("  ")} } }\n`;
const BOTH = files("libouter.so /lib/", "libinner.so.1 /lib/");
const ELSEWHERE = files("libouter.so /opt/", "libinner.so.1 /opt/");
const USES_SYSTEM = "executables: { e = ( system ) }\nprocesses: { run: { ( e ) } }\n";

/** The text of each app, and what is said of it. */
const apps: Record<string, [string, ...RegExp[]]> = {
  bundled: [RUNS + BOTH],
  inUsrLib: [RUNS + files("libouter.so /usr/lib/", "libinner.so.1 /usr/lib/")],
  inFolder: [`${RUNS}bundles: { dir: { libs /usr/lib } }`],
  onOwnPath: [
    `executables: { e = ( user ) }\nprocesses: { run: { ( e ) } envVars: { LD_LIBRARY_PATH = /x:/opt/ } }\n${ELSEWHERE}`,
  ],
  wrapped: [
    `executables: { e = ( user ) }\nprocesses: { run: { ( go ) } }\n${ELSEWHERE}${files("[rx] go /bin/")}`,
  ],
  required: [`${RUNS}requires: { file: { /usr/lib/libouter.so /lib/  /usr/lib/libinner.so.1 /usr/lib/ } }`],
  requiredFolder: [`${RUNS}requires: { dir: { /usr/lib /usr/ } }`],
  unconfined: [`sandboxed: false\n${USES_SYSTEM}`],
  confined: [
    USES_SYSTEM,
    /needs libgomp.so.1, but its program 'e'.*add 'requires: { file: { \/\S+\/libgomp.so.1 \/lib\/ } }'/s,
  ],
  neither: [
    RUNS,
    /needs libouter.so, but.*bundle 'libouter.so' as '\/lib\/libouter.so'/s,
    /needs libinner.so.1 through libouter.so/,
  ],
  halfBundled: [RUNS + files("libouter.so /lib/"), /needs libinner.so.1 through libouter.so/],
  halfRequired: [`${RUNS}requires: { file: { /usr/lib/libouter.so /lib/ } }`, /needs libinner.so.1 through/],
  otherFolder: [
    `${RUNS + files("libouter.so /lib/")}requires: { dir: { /usr/lib/libexec /usr/lib/ } }`,
    /libinner/,
  ],
  misplaced: [
    RUNS + files("libouter.so /usr/share/", "libinner.so.1 /lib/"),
    /does not look in \/usr\/share/,
  ],
  misplacedUnconfined: [
    `sandboxed: false\n${RUNS}${files("libouter.so /usr/lib/", "libinner.so.1 /lib/")}`,
    /look in \/usr\/lib/,
  ],
  misnamed: [
    RUNS + files("libouter.so /lib/", "libinner.so.1 /lib/libinner.so"),
    /destination \/lib\/libinner.so.1/,
  ],
  preBuilt: [
    `processes: { run: { ( tool ) } }\n${files("[rx] tool /bin/", "libinner.so.1 /lib/")}`,
    /libouter.so, but its program 'tool'/,
  ],
  preBuiltRunPath: [
    `processes: { run: { ( tool ) } }\n${files("[rx] tool /bin/", "libouter.so /private/", "libinner.so.1 /lib/")}`,
  ],
};

const CALLS = (name: string) => `#include "legato.h"\nvoid ${name}(void);\nCOMPONENT_INIT { ${name}(); }\n`;
let folder: string;
let warnings: string[];

async function warningsOf(tool: string, ...args: string[]) {
  const { stderr, exitCode } = await runTool(tool, args, { cwd: folder });
  expect(exitCode, String(stderr)).toBe(0);
  return String(stderr)
    .split(/^(?=\S+ warning: )/m)
    .filter((text) => text.includes(" warning: "));
}

beforeAll(async () => {
  folder = makeFolder({
    ...Object.fromEntries(Object.entries(apps).map(([name, [text]]) => [`${name}.adef`, text])),
    "s.sdef": `apps: { ${Object.keys(apps).join(" ")} }`,
    "user/Component.cdef": "sources: { main.c }\nldflags: { -L$CURDIR/.. -louter -lm }\n",
    "user/main.c": CALLS("Outer"),
    "system/Component.cdef": "sources: { main.c }\nldflags: { -lgomp }\n",
    "system/main.c": CALLS("omp_get_wtime"),
    "inner.c": "void Inner(void) { }\n",
    "outer.c": "void Inner(void);\nvoid Outer(void) { Inner(); }\n",
    "tool.c": "void Outer(void);\nint main(void) { Outer(); }\n",
    go: "#!/bin/sh\nLD_LIBRARY_PATH=/opt exec e\n",
    "libs/README": "",
  });
  const run = execa({ cwd: folder });
  await run`gcc -shared -fPIC inner.c -Wl,-soname,libinner.so.1 -o libinner.so.1`;
  await run`gcc -shared -fPIC outer.c libinner.so.1 -o libouter.so`;
  await run`gcc tool.c -L. -louter -Wl,-rpath-link,. ${"-Wl,-rpath,$ORIGIN/../private"} -o tool`;
  await run`cp libinner.so.1 libouter.so ${join(folder, "libs")}`;
  warnings = await warningsOf("mksys", "s.sdef", "-L", `-Wl,-rpath-link,${folder}`);
}, 120_000);

test.for(Object.entries(apps))("after linking: %s", ([name, [, ...expected]]) => {
  const own = warnings.filter((text) => text.includes(`app '${name}' `));
  expect(own).toHaveLength(expected.length);
  expect(own).toEqual(expect.arrayContaining(expected.map((pattern) => expect.stringMatching(pattern))));
});

test("the entry that is advised mends the app", async () => {
  const [, entry] = /add '(requires: .*)' to the app/.exec(warnings.join("")) ?? [];
  writeFiles(folder, { "mended.adef": USES_SYSTEM + entry });
  expect(await warningsOf("mkapp", "mended.adef")).toEqual([]);
});

test("a check finds those that flags and files show, and no others", async () => {
  const found = (await warningsOf("mk", "check", "s.sdef")).map((text) => /app '(\w+)'/.exec(text)?.[1]);
  expect(found.sort()).toEqual(["misplaced", "neither"]);
});
