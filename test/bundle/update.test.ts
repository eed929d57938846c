import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { dataEntry, folderEntry, linkEntry } from "../../src/bundle/format/entry.ts";
import { applyUpdate, patchToPack } from "../../src/bundle/patch/apply.ts";
import { writePatch } from "../../src/bundle/patch/create.ts";
import { writeDelta } from "../../src/bundle/release/delta.ts";
import { noise, outcome } from "./support.ts";
import {
  binary,
  damageBehindChecksum,
  folderWith,
  installed,
  MACHINE,
  program,
  type SystemSpec,
  sha256Of,
  stageAll,
  VERSION_1,
  VERSION_2,
} from "./systems.ts";

const makers = {
  delta: (old: string, next: string, file: string, options?: object) =>
    writeDelta([old], next, file, options),
  patch: writePatch,
};

async function prepare(old: SystemSpec, next: SystemSpec, others = {}) {
  const folder = await folderWith({ old, next, ...others });
  return (name: string) => join(folder, `${name}.update`);
}

async function roundTrip(kind: string, old: SystemSpec, next: SystemSpec) {
  const file = await prepare(old, next);
  const saving = await makers[kind](file("old"), file("next"), file("small"));
  await applyUpdate(file("old"), file("small"), file("result"));
  expect(sha256Of(file("result"))).toBe(sha256Of(file("next")));
  return saving;
}

const oneApp = (...entries) => ({ framework: [], apps: { a: { entries } } });

describe.for(["delta", "patch"])("a %s", (kind) => {
  test("sends only the apps that changed, and gives the new bundle back byte for byte", async () => {
    const saving = await roundTrip(kind, VERSION_1, VERSION_2);
    expect(saving).toMatchObject({ sent: ["controller", "probe"], unchanged: ["sensor"], diagnostics: [] });
  });

  test("does so when the time and Legato's version have changed, which no md5 covers", async () => {
    const saving = await roundTrip(
      kind,
      { ...VERSION_1, mtime: 1e9 },
      { ...VERSION_2, mtime: 2e9, legatoVersion: "22_1" },
    );
    expect(saving.unchanged).toEqual(["sensor"]);
  });

  test("warns of an app whose md5 hides a change", async () => {
    const saving = await roundTrip(
      kind,
      oneApp(dataEntry("read-only/a", "", 0o644)),
      oneApp(dataEntry("read-only/a", "", 0o755)),
    );
    expect(saving.diagnostics.map(({ code }) => code)).toEqual(["same-md5"]);
  });

  test("warns of a preloaded app that the old bundle does not have", async () => {
    const saving = await roundTrip(kind, { apps: {} }, VERSION_1);
    expect(saving.diagnostics).toMatchObject([{ code: "not-preloaded", severity: "warning" }]);
  });

  test("is refused between bundles that do not belong together, and nothing is written", async () => {
    const x86 = { framework: [binary(program("x", 100, MACHINE.x86), "bin/app")], apps: {} };
    const file = await prepare(
      VERSION_1,
      { ...VERSION_2, name: "other" },
      { x86, app: [stageAll(VERSION_1)[1]] },
    );
    writeFileSync(file("cut"), readFileSync(file("old")).subarray(0, -1));
    const make = (next: string, output = "small", options = {}) =>
      outcome(makers[kind](file("old"), file(next), file(output), options));
    expect(await make("next")).toBe("unrelated-bundles");
    expect(await make("x86")).toBe("mixed-cpu");
    expect(await make("cut")).toBe("cut-off-bundle");
    expect(await make("app")).toBe(kind === "delta" ? "not-a-system" : "unrelated-bundles");
    expect(await make("next", "old")).toBe("output-is-input");
    expect(existsSync(file("small"))).toBe(false);
    expect(await make("next", "small", { allowRename: true })).toBe("ok");
  });

  test("is not applied to a wrong base or when damaged, and nothing is written", async () => {
    const file = await prepare(VERSION_1, VERSION_2, { wrong: { apps: { sensor: {} } } });
    await makers[kind](file("old"), file("next"), file("small"));
    expect(await outcome(applyUpdate(file("wrong"), file("small"), file("result")))).toBe("wrong-base");
    const bytes = readFileSync(file("small"));
    bytes[300] ^= 1;
    writeFileSync(file("small"), bytes);
    expect(await outcome(applyUpdate(file("old"), file("small"), file("result")))).toMatch(/^damaged-/);
    expect(readdirSync(join(file("old"), "..")).sort()).toEqual(
      ["next", "old", "small", "wrong"].map((name) => `${name}.update`),
    );
  });
});

test("a delta from several bundles suits each", async () => {
  const between = { apps: { ...VERSION_2.apps, sensor: {} } };
  const next = { apps: { ...VERSION_2.apps, legacy: {} } };
  const file = await prepare(VERSION_1, next, { between: { apps: { ...between.apps, legacy: {} } } });
  const saving = await writeDelta([file("old"), file("between")], file("next"), file("small"));
  expect(saving.unchanged).toEqual(["legacy"]);
  for (const base of ["old", "between"]) {
    expect((await applyUpdate(file(base), file("small"), file("result"))).sha256).toBe(
      sha256Of(file("next")),
    );
  }
});

describe("a patch", () => {
  test("of a recompiled program, a moved one and new settings is small", async () => {
    expect((await roundTrip("patch", VERSION_1, VERSION_2)).size).toBeLessThan(900);
  });

  test("goes between two versions of a lone app", async () => {
    const [old, next] = [VERSION_1, VERSION_2].map((system) => [stageAll(system)[1]]);
    expect((await roundTrip("patch", old, next)).size).toBeLessThan(500);
  });

  test("follows the content of a file that is larger than a window", async () => {
    // Zeros between the noise keep this quick to compress.
    const large = Buffer.concat(
      Array.from({ length: 600 }, (_, at) => Buffer.concat([noise(100, `${at}`), Buffer.alloc(16_000)])),
    );
    const grown = Buffer.concat([large.subarray(0, 1000), noise(3000), large.subarray(1000)]);
    const [old, next] = [large, grown].map((bytes) => oneApp(dataEntry("read-only/map", bytes)));
    expect((await roundTrip("patch", old, next)).size).toBeLessThan(4000);
  });

  test("restores any files from any others", async () => {
    const piece = fc.oneof(
      fc.tuple(fc.nat(3000), fc.nat(3000)).map(([from, length]) => noise(6000).subarray(from, from + length)),
      fc.nat(700).map((length) => Buffer.alloc(length)),
      fc.uint8Array({ maxLength: 20 }),
    );
    const entry = fc.oneof(
      {
        weight: 6,
        arbitrary: fc
          .array(piece, { maxLength: 6 })
          .map((pieces) => (path) => dataEntry(path, Buffer.concat(pieces))),
      },
      {
        weight: 1,
        arbitrary: fc.constantFrom(
          (path) => folderEntry(path, 0o700),
          (path) => linkEntry(path.replace("writeable", "x"), "é".repeat(60)),
        ),
      },
    );
    const path = fc.constantFrom(
      "read-only/a",
      "read-only/lib/a",
      "read-only/b.so",
      "writeable/c",
      `read-only/${"é".repeat(70)}`,
    );
    const app = fc
      .dictionary(path, entry)
      .map((files) => ({ entries: Object.entries(files).map(([at, make]) => make(at)) }));
    const system = fc
      .dictionary(fc.constantFrom("a", "b", "c"), app)
      .map((apps) => ({ framework: [], apps }));
    const restores = fc.asyncProperty(
      system,
      system,
      async (old, next) => void (await roundTrip("patch", old, next)),
    );
    await fc.assert(restores, { seed: 1, numRuns: 15 });
  });

  test("and the files that a device keeps make the same pack as a delta does", async () => {
    const file = await prepare(VERSION_1, VERSION_2);
    await writePatch(file("old"), file("next"), file("patch"));
    const root = await installed(file("old"));
    await patchToPack(file("patch"), root, file("pack"));
    expect(statSync(file("pack")).size).toBeLessThan(statSync(file("next")).size);
    expect((await applyUpdate(file("old"), file("pack"), file("result"))).sha256).toBe(
      sha256Of(file("next")),
    );

    writeFileSync(join(root, "systems/current/lib/liblegato.so"), program("changed", 60_000));
    expect(await outcome(patchToPack(file("patch"), root, file("other")))).toBe("wrong-base");
    rmSync(join(root, "apps"), { recursive: true });
    expect(await outcome(patchToPack(file("patch"), root, file("other")))).toBe("wrong-base");
    expect(existsSync(file("other"))).toBe(false);
  });

  test("in an unknown format, or with damage behind a right checksum, is refused", async () => {
    const file = await prepare(VERSION_1, VERSION_2);
    await writePatch(file("old"), file("next"), file("patch"));
    const patch = readFileSync(file("patch"));
    const root = await installed(file("old"));
    const apply = (bytes: Buffer) => {
      writeFileSync(file("patch"), bytes);
      return outcome(patchToPack(file("patch"), root, file("pack")));
    };
    expect(await apply(Buffer.from(patch).fill(3, 7, 8))).toBe("unknown-patch-version");
    const refused = fc.asyncProperty(
      damageBehindChecksum(patch),
      async (bytes) => void expect(await apply(bytes)).not.toBe("ok"),
    );
    await fc.assert(refused, { seed: 1, numRuns: 150 });
  });
});
