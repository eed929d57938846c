import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { Inspector } from "../../src/bundle/contents/inspector.ts";
import { dataEntry, linkEntry } from "../../src/bundle/format/entry.ts";
import { ANY_VERSION } from "../../src/bundle/format/properties.ts";
import { stageApp } from "../../src/bundle/format/stage.ts";
import { applyUpdate } from "../../src/bundle/patch/apply.ts";
import { writePatch } from "../../src/bundle/patch/create.ts";
import { writeDelta, writePlainDelta } from "../../src/bundle/release/delta.ts";
import { describeSummary } from "../../src/bundle/reports/as-text.ts";
import { summarize } from "../../src/bundle/reports/summary.ts";
import { examineFile, verifyFile } from "../../src/bundle/reports/verify-file.ts";
import { parseSize } from "../../src/text/parse-size.ts";
import { runTool } from "../support/project.ts";
import { outcome } from "./support.ts";
import { binary, folderWith, MACHINE, program, stageAll, VERSION_1, VERSION_2 } from "./systems.ts";

async function problems(folder: string, name: string, ...bases: string[]) {
  const found = await verifyFile(join(folder, `${name}.update`), {
    bases: bases.map((base) => join(folder, `${base}.update`)),
  });
  return found.map(
    ({ severity, code, message }) => `${severity} ${code} ${message.replaceAll(`${folder}/`, "")}`,
  );
}

const [system, app, ...rest] = stageAll(VERSION_1);
const replacing = (staged, entry) => ({
  ...staged,
  entries: [...staged.entries.filter(({ path }) => path !== entry.path), entry],
});
const lone = (...entries) => [stageApp({ name: "a", version: "1", legatoVersion: "21.05.0", entries })];
const config = dataEntry("root.cfg", "{ }");
const foreign = program("x", 100, MACHINE.x86);

test("a sound bundle has no problems", async () => {
  const folder = await folderWith({ system: VERSION_1, app: [app] });
  expect([await problems(folder, "system", "system"), await problems(folder, "app")]).toEqual([[], []]);
});

test("without a base, the apps that have no section are named", async () => {
  expect(await problems(await folderWith({ cut: [system, app] }), "cut")).toEqual([
    "warning no-section cut.update: the system links to apps that have no section: legacy, maps, sensor",
  ]);
});

test.for([
  ["18.06.0", `"${"n".repeat(127)}" "${"v".repeat(510)}"`, undefined],
  ["18.06.0", `"n" "${"v".repeat(511)}"`, "the value of /apps/a/n is over 510 bytes"],
  ["19.02.0", `"n" "${"v".repeat(511)}"`, undefined],
  ["19.04.0", `"${"n".repeat(128)}" ~`, "is over 127 bytes"],
  ["19.07.0", `"${"n".repeat(255)}" { "${"m".repeat(245)}" ~ }`, undefined],
  ["21.05.0", `"${"n".repeat(255)}" { "${"m".repeat(246)}" ~ }`, "limit of 509 bytes"],
])("config is held to the limits of its release: %#", async ([legatoVersion, children, expected]) => {
  const entries = [dataEntry("root.cfg", `{ ${children} }`)];
  const folder = await folderWith({ b: [stageApp({ name: "a", version: "1", legatoVersion, entries })] });
  expect(await problems(folder, "b")).toEqual(expected ? [expect.stringContaining(expected)] : []);
});

test.for([
  [[system, replacing(app, binary(program("other"))), ...rest], /^error md5-mismatch b.update: controller: /],
  [[replacing(system, dataEntry("bin/extra", "")), app, ...rest], /^error md5-mismatch b.update: system: /],
  [[replacing(system, dataEntry("version", "21.05.0_0\n"))], /^error properties-mismatch .* version file/],
  [
    [{ ...app, header: { ...app.header, name: "other" } }],
    /^error properties-mismatch .*app.name=controller/,
  ],
  [[{ ...app, header: { ...app.header, version: "9" } }], /^error properties-mismatch .*app.version=1.0/],
  [[system, stageAll(VERSION_2)[1]], /^error link-mismatch .*'controller' is \w+, but the system links to/],
  [[system, ...lone(config)], /^error link-mismatch .*does not link to it/],
  [[system, app, app], /^error link-mismatch .*two sections/],
  [stageAll({ apps: { a: { entries: [] }, b: { entries: [] } } }), /^warning shared-md5 .*'a' and 'b'/],
  [lone(), /^error missing-file .*root.cfg/],
  [lone(dataEntry("root.cfg", '{\n  "a" [x]\n}')), /^error config-syntax b.update: a: root.cfg:2:7: /],
  [lone(config, linkEntry("writeable/a", "b")), /^error writeable-link/],
  [
    stageAll({ apps: { a: {}, b: { entries: [binary(foreign)] } } }),
    /^error mixed-cpu .*32-bit x86.*32-bit ARM/,
  ],
  [
    lone(config, binary(program("a")), dataEntry("read-only/dsp.bin", foreign)),
    /^warning mixed-cpu .*dsp.bin/,
  ],
])("a fault is found: %#", async ([parts, expected]) => {
  const found = await problems(await folderWith({ b: parts }), "b");
  expect(found.filter((line) => !line.includes("no-section"))).toEqual([expect.stringMatching(expected)]);
});

test("a damaged or cut-off payload is found, and its section is named", async () => {
  const folder = await folderWith({ b: VERSION_1 });
  const bytes = readFileSync(join(folder, "b.update"));
  writeFileSync(join(folder, "cut.update"), bytes.subarray(0, -10));
  bytes[bytes.length - 500] ^= 1;
  writeFileSync(join(folder, "b.update"), bytes);
  expect(await problems(folder, "b")).toEqual([
    expect.stringMatching(/^error damaged-payload b.update: sensor: /),
  ]);
  expect(await problems(folder, "cut")).toEqual([
    expect.stringMatching(/^error cut-off-bundle .*'sensor' lacks 10 bytes/),
  ]);
});

test("with a base, each app that is left out must be on the device", async () => {
  const withMaps = (maps) => ({ apps: { ...VERSION_1.apps, maps } });
  const folder = await folderWith({
    v1: VERSION_1,
    v2: VERSION_2,
    hasMaps: withMaps({}),
    otherMaps: withMaps({ version: "2" }),
    anyMaps: withMaps({ preloaded: ANY_VERSION }),
    bare: { apps: { legacy: {} } },
    x86: { framework: [binary(foreign, "bin/app")], apps: {} },
  });
  await writeDelta([join(folder, "v1.update")], join(folder, "v2.update"), join(folder, "delta.update"));
  const codes = async (...names) => (await problems(folder, ...names)).map((line) => line.split(" ")[1]);
  expect(await codes("delta", "v1", "hasMaps")).toEqual([]);
  expect(await codes("delta", "otherMaps")).toEqual(["not-preloaded"]);
  expect(await codes("delta", "anyMaps")).toEqual(["not-preloaded"]);
  expect(await codes("delta", "bare")).toEqual(["not-preloaded", "missing-from-base"]);
  expect(await codes("anyMaps")).toEqual([]);
  expect(await codes("anyMaps", "otherMaps")).toEqual([]);
  expect(await codes("anyMaps", "bare")).toEqual(["not-preloaded"]);
  expect(await codes("bare", "x86")).toEqual(["mixed-cpu"]);
});

describe("a system that has lost Legato's framework", () => {
  const framework = ["bin/supervisor", "bin/updateDaemon", "bin/inspect", "lib/liblegato.so"].map((path) =>
    binary(program(path, 100), path),
  );
  const without = (lost: string) => ({ apps: {}, framework: framework.filter(({ path }) => path !== lost) });
  const builtIn = { legatoVersion: "mktools-0.1.0", entries: [config], name: "a", version: "1" };
  let folder: string;
  const file = (name: string) => join(folder, `${name}.update`);
  const codes = async (...names) => (await problems(folder, ...names)).map((line) => line.split(" ")[1]);

  beforeAll(async () => {
    folder = await folderWith({
      whole: without(""),
      noTool: without("bin/inspect"),
      noDaemon: without("bin/updateDaemon"),
      builtIn: { ...without(""), legatoVersion: builtIn.legatoVersion },
      app: lone(config),
      builtInApp: [stageApp(builtIn)],
    });
  });

  test("does not suit a base that has it", async () => {
    expect(await problems(folder, "noDaemon", "whole")).toEqual([
      expect.stringMatching(/^error lost-framework .* that whole.update has: bin\/updateDaemon$/),
    ]);
    expect(await codes("builtIn", "whole")).toEqual(["lost-framework"]);
    expect(await codes("builtInApp", "whole")).toEqual(["wrong-sdk"]);
    for (const names of [
      ["noTool", "whole"],
      ["app", "whole"],
      ["whole", "noDaemon"],
      ["builtIn", "builtIn"],
    ]) {
      expect(await codes(...names)).toEqual([]);
    }
  });

  test.for(["noDaemon", "builtIn"])("is not made into an update: %s", async (name) => {
    const [old, next, output] = [file("whole"), file(name), file("output")];
    expect(await outcome(writeDelta([old], next, output))).toBe("lost-framework");
    expect(await outcome(writePlainDelta(old, next, output))).toBe("lost-framework");
    expect(await outcome(writePatch(old, next, output))).toBe("lost-framework");
    expect(await outcome(applyUpdate(old, next, output))).toBe("lost-framework");
    expect(existsSync(output)).toBe(false);
  });

  test("shows by its SDK, even without a base", async () => {
    const verified = await runTool("mk", ["bundle", "verify", "builtIn.update"], { cwd: folder });
    expect(verified.stdout).toBe(
      "builtIn.update: verified, built for the built-in SDK mktools-0.1.0 (not for a real module)",
    );
    expect((await examineFile(file("app"), {})).sdk).toEqual({ kind: "legato", release: "21.05.0" });
    const summary = summarize(await new Inspector().inspect(file("builtInApp")));
    expect(summary.sdk).toEqual({ kind: "built-in", release: "mktools-0.1.0" });
    expect(describeSummary(summary)[0]).toContain("the built-in SDK mktools-0.1.0");
  });
});

test("sizes are read as du reads them", () => {
  const sizes = ["500", "500B", "2k", "2KiB", "2kB", "1.5M", "1.5MB", "1G"].map(parseSize);
  expect(sizes).toEqual([500, 500, 2048, 2048, 2000, 1_572_864, 1_500_000, 2 ** 30]);
  for (const text of ["", "-1", "1e3", "2X", "2iB"]) expect(() => parseSize(text)).toThrow("is not a size");
});
