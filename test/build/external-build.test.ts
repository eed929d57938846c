import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProject } from "../../src/project/load.ts";
import { diskFiles } from "../../src/text/files.ts";
import { checkExample } from "../check/support.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";
import { buildIn, writeScript } from "./support.ts";

async function codesOfBuild(files: Record<string, string>, variables = {}) {
  const cwd = makeFolder({ "s.sdef": "apps: { a }", "a.adef": "components: { c }", ...files });
  const { diagnostics } = await loadProject({
    subject: { kind: "file", path: "s.sdef" },
    purpose: "build",
    target: "localhost",
    files: diskFiles(),
    variables: { ...cleanEnv, ...variables },
    cwd,
  });
  return diagnostics.map(({ code }) => code);
}

test.for(["$LEGATO_BUILD", `$\{LEGATO_ROOT}`, "$$LEGATO_ROOT", `$$\{LEGATO_BUILD}`])(
  "a command that names %s is refused while that is empty",
  async (name) => {
    const externalBuild = `externalBuild: { "echo ${name}/lib" }`;
    const component = { "c/Component.cdef": externalBuild };
    const module = {
      "s.sdef": "kernelModules: { m }",
      "m.mdef": `${externalBuild} preBuilt: { $BUILDDIR/m.ko }`,
    };
    expect(await codesOfBuild(component)).toEqual(["invalid-sdk"]);
    expect(await codesOfBuild(module, { LEGATO_ROOT: "", LEGATO_BUILD: "" })).toEqual(["invalid-sdk"]);
  },
);

test("so is a variable that is made of one, but only if there are commands to see it", async () => {
  const system = { "s.sdef": "buildVars: { OUT = $LEGATO_BUILD/lib } apps: { a }" };
  const files = { ...system, "c/Component.cdef": 'externalBuild: { "echo $OUT" }' };
  expect(await codesOfBuild(files)).toEqual(["invalid-sdk"]);
  expect(await codesOfBuild(files, { LEGATO_BUILD: "/tmp/mine" })).toEqual([]);
  expect(await codesOfBuild({ ...system, "c/Component.cdef": "" })).toEqual([]);
});

test("a script finds harmless folders in them, can run our tools, and can feed another app", async () => {
  const cwd = makeFolder({
    "s.sdef": "apps: { a b }",
    "a.adef": "components: { user }",
    "b.adef": "components: { maker }",
    "user/Component.cdef": "bundles: { file: { ../maker/seen / } }",
    "maker/Component.cdef": 'externalBuild: { "$CURDIR/make.sh $CURDIR" }',
  });
  writeScript(
    cwd,
    "maker/make.sh",
    'mk check "$1/../a.adef" --alone 2>&1 | grep -c invalid-sdk > "$1/refusals"\necho "$LEGATO_ROOT $LEGATO_BUILD" > "$1/seen"',
  );
  const { exitCode, stderr } = await buildIn(cwd, ["mksys", "s.sdef", "-w", "w"]);
  expect(exitCode, stderr).toBe(0);
  expect(readFileSync(join(cwd, "w/app/a/staging/read-only/seen"), "utf8")).toBe(
    `${cwd}/w/no-legato ${cwd}/w/no-legato/build/localhost\n`,
  );
  expect(readFileSync(join(cwd, "maker/refusals"), "utf8")).toBe("0\n");
});

test("a module's file that lands in the work folder is pointed out", async () => {
  const cwd = makeFolder({
    "s.sdef": "kernelModules: { d }",
    "d.mdef": 'externalBuild: { "echo x > one.ko" }\npreBuilt: { one.ko }',
  });
  const { exitCode, stderr } = await runTool("mksys", ["s.sdef", "-w", "w"], { cwd });
  expect(exitCode).toBe(1);
  expect(stderr).toContain("d.mdef:2:13: error");
  expect(stderr).toContain("it was sought in '.', but is in 'w'");
});

const PLACES = {
  "another app": { a: "user", b: "maker", requires: "" },
  "the same app": { a: "user maker", b: "", requires: "" },
  "a required component": { a: "user", b: "", requires: "maker" },
};

test.for([
  ["another app", "true", "/libbz2/not/found", true],
  ["another app", "true", "made.txt", true],
  ["another app", "./configure --prefix=/usr", "/usr/lib/libabsent.so", true],
  ["another app", "true", "$LEGATO_BUILD/made.txt", true],
  ["another app", "true", "../maker/made.txt", false],
  ["another app", "cp *.so $LEGATO_BUILD/lib/", "$LEGATO_BUILD/lib/made.so", false],
  ["another app", "touch '/opt/a b/made/x'", '"/opt/a b/made/x"', false],
  ["the same app", "true", "made.txt", true],
  ["the same app", "true", "$LEGATO_BUILD/made.txt", false],
  ["a required component", "true", "/libbz2/not/found", true],
  ["a required component", "$CURDIR/make.sh", "../out/made.txt", false],
  ["a required component", "$CURDIR/make.sh", "$OUT/made.txt", false],
] as const)(
  "with %s running '%s', that %s is missing is told: %s",
  async ([place, command, file, isTold]) => {
    const { a, b, requires } = PLACES[place];
    const { codes } = await checkExample(`env: LEGATO_BUILD=/sdk/build
env: OUT=/mnt/out
// s.sdef
apps: { a b }
// a.adef
components: { ${a} }
// b.adef
components: { ${b} }
// user/Component.cdef
requires: { component: { ${requires} } }
bundles: { file: { ${file} /lib/ } }
// maker/Component.cdef
externalBuild: { "${command}" }
`);
    expect(codes).toEqual(isTold ? ["file-not-found"] : []);
  },
);

test("a file that is bundled only because a cross target's sysroot is unknown is not missed", async () => {
  const example = `// c/Component.cdef
bundles: { file: {
#if file_exists($LEGATO_SYSROOT/usr/lib/libabsent.so)
    $LEGATO_SYSROOT/usr/lib/libabsent.so /lib/
#else
    /libabsent/not/found /lib/
#endif
} }
`;
  expect((await checkExample(example, { target: "wp85" })).codes).toEqual(["unset-variable"]);
  expect((await checkExample(example)).codes).toEqual(["file-not-found"]);
});
