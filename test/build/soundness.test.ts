// No bundle that a build delivers fails 'mk bundle verify'.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Inspector } from "../../src/bundle/contents/inspector.ts";
import { preview } from "../../src/bundle/contents/preview.ts";
import { dataEntry } from "../../src/bundle/format/entry.ts";
import { LIMITS } from "../../src/bundle/format/limits.ts";
import { stageApp } from "../../src/bundle/format/stage.ts";
import { writePatch } from "../../src/bundle/patch/create.ts";
import { verifyFile } from "../../src/bundle/reports/verify-file.ts";
import { folderWith, MACHINE, program, stageAll, VERSION_1 } from "../bundle/systems.ts";
import { makeFolder, runTool } from "../support/project.ts";

const [arm, x86] = [MACHINE.arm, MACHINE.x86].map((machine) => program("", 100, machine));

test("a library for another CPU is reported where it is bundled, however many there are", async () => {
  const names = ["a", "b", "c", "d"].map((name) => `arm/lib${name}.so`);
  const cwd = makeFolder({
    "a.adef": "executables: { e = ( c ) }\nprocesses: { run: { ( e ) } }",
    "c/Component.cdef": "sources: { m.c }\nbundles: { dir: { ../arm /lib } }",
    "c/m.c": '#include "legato.h"\nCOMPONENT_INIT { }',
    ...Object.fromEntries(names.map((name) => [name, arm])),
  });
  const { exitCode, stderr } = await runTool("mkapp", ["a.adef"], { cwd });
  expect(stderr.match(/c\/Component.cdef:2:.*is built for 32-bit ARM.*\[mixed-cpu\]/g)).toHaveLength(4);
  expect(stderr.match(/\[mixed-cpu\]/g)).toHaveLength(4);
  expect([exitCode, existsSync(join(cwd, "a.localhost.update"))]).toEqual([1, false]);
  expect((await runTool("mkapp", ["a.adef"], { cwd })).stderr).toContain("[mixed-cpu]");
  expect((await runTool("mkapp", ["a.adef", "--allow", "mixed-cpu"], { cwd })).exitCode).toBe(0);
  const found = await verifyFile(join(cwd, "a.localhost.update"));
  expect(found.map(({ severity, code }) => `${severity} ${code}`)).toEqual(
    Array(4).fill("warning mixed-cpu"),
  );
});

test("a system that is built with --allow mixed-cpu can be verified and patched", async () => {
  const cwd = makeFolder({
    "s.sdef": "apps: { a }",
    "a.adef": "bundles: { file: { [x] one /bin/  [x] other /bin/ } }",
    one: x86,
    other: arm,
  });
  const { exitCode, stderr } = await runTool("mksys", ["s.sdef", "--allow", "unbound-client,mixed-cpu"], {
    cwd,
  });
  expect(exitCode, stderr).toBe(0);
  const bundle = join(cwd, "s.localhost.update");
  await writePatch(bundle, bundle, join(cwd, "patch"));
  const found = await verifyFile(join(cwd, "patch"), { bases: [bundle] });
  expect(new Set(found.map(({ severity, code }) => `${severity} ${code}`))).toEqual(
    new Set(["warning mixed-cpu"]),
  );
});

test("ELF data for another chip is a warning, on each build", async () => {
  const cwd = makeFolder({
    "a.adef": "bundles: { file: { [x] tool /bin/  dsp.bin / } }",
    tool: x86,
    "dsp.bin": arm,
  });
  for (const _build of ["first", "unchanged"]) {
    const { exitCode, stderr } = await runTool("mkapp", ["a.adef"], { cwd });
    expect([exitCode, stderr]).toEqual([0, expect.stringMatching(/warning: 'dsp.bin' .*\[mixed-cpu\]/)]);
  }
  const found = await verifyFile(join(cwd, "a.localhost.update"));
  expect(found).toMatchObject([{ severity: "warning", code: "mixed-cpu" }]);
});

test("whatever else verify would refuse fails the build", async () => {
  const cwd = makeFolder({ "a.adef": "bundles: { dir: { data /data } }", "data/\ufffd": "" });
  const { exitCode, stderr } = await runTool("mkapp", ["a.adef"], { cwd });
  expect([exitCode, stderr]).toEqual([
    1,
    expect.stringMatching(/not UTF-8 \[unsound-bundle\].*unsafe-payload/s),
  ]);
});

test("a preview has what is found in the pack", async () => {
  const factsOf = ({ parts }) =>
    parts.map(({ header, items }) => [
      { ...header, size: 0 },
      [...items.values()].map(({ kind, path, mode, size, target, cpu, md5 }) => {
        return [kind, path, mode, size, target, cpu, kind === "file" && md5];
      }),
    ]);
  const packed = await new Inspector().inspect(join(await folderWith({ b: VERSION_1 }), "b.update"));
  expect(factsOf(preview("b", stageAll(VERSION_1)))).toEqual(factsOf(packed));
});

test("a preview is held to the limits of a whole bundle", () => {
  const app = (entry, version = "1") =>
    stageApp({ name: "a", version, legatoVersion: "21.05.0", entries: [entry] });
  const content = { size: LIMITS.unpackedBytes / 2, read: () => Buffer.alloc(0) };
  const half = app({ kind: "file", path: "read-only/large", mode: 0o644, content, md5: "0" });
  expect(() => preview("b", [half, half])).toThrow("the unpacked size is over");
  expect(() => preview("b", [app(dataEntry("root.cfg", Buffer.alloc(LIMITS.textBytes + 1)))])).toThrow(
    "a config file",
  );
  expect(() => preview("b", [app(dataEntry("a", ""), "1".repeat(LIMITS.headerBytes))])).toThrow("a header");
});
