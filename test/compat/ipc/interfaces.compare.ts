import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import glob from "fast-glob";
import { beforeAll, describe, expect, test } from "vitest";
import { componentHeaders, componentUnit } from "../../../src/generate/c/component.ts";
import { executableUnit } from "../../../src/generate/c/executable.ts";
import { IPC_FOLDER, marshallerSources } from "../../../src/generate/c/marshaller.ts";
import { packagePath } from "../../../src/host/locations.ts";
import { ApiLoader } from "../../../src/model/api/load.ts";
import type { Api } from "../../../src/model/api/types.ts";
import { diskFiles } from "../../../src/text/files.ts";
import { detectRelease, type Release } from "../../../src/toolchain/release.ts";
import { apiUse } from "../../support/api.ts";
import { legatoRoot, makeFolder, writeFiles } from "../../support/project.ts";
import { ifgens, includeFlags } from "./loopback.js";

// Our own .api files, against the ifgen and headers of the release in LEGATO_ROOT.

const SOURCES = "{runtime/sdk/interfaces,samples,test/compat/inputs}/**/*.api";

describe.skipIf(!legatoRoot)("our interfaces", () => {
  let release: Release;
  let loader: ApiLoader;
  let apis: Api[];
  /** By path: the original's headers, without their comments. */
  const originals = new Map();

  beforeAll(async () => {
    const paths = glob.sync(SOURCES, { cwd: packagePath(), absolute: true }).sort();
    const folders = [...new Set(paths.map(dirname))];
    release = detectRelease(legatoRoot, diskFiles());
    loader = new ApiLoader(diskFiles(), release, folders);
    apis = paths.map((path) => loader.load(path));

    const { original } = ifgens(legatoRoot);
    const offered = (await execa(original, ["--help"])).stdout;
    const flags = ["--gen-interface", "--gen-local", "--gen-common-interface"].filter((flag) =>
      offered.includes(flag),
    );
    const imports = folders.flatMap((folder) => ["--import-dir", folder]);
    for (const path of paths) {
      const output = makeFolder();
      await execa(original, [...flags, "--output-dir", output, ...imports, path]);
      const texts = readdirSync(output).map((name) => readFileSync(join(output, name), "utf8"));
      originals.set(path, texts.join("\n").replace(/\/\*[\s\S]*?\*\/|(?<!:)\/\/.*/g, ""));
    }
  }, 600_000);

  test("have the original's hash and message size", () => {
    expect(apis.length).toBeGreaterThan(10);
    expect(loader.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
    const theirs = [...originals].map(([path, text]) => ({
      path,
      hash: text.match(/PROTOCOL_ID\w* "(\w+)"/)[1],
      messageSize: Number(text.match(/ (?:_MAX|IFGEN_\w+)_MSG_SIZE (\d+)/)[1]),
    }));
    expect(apis.map(({ path, hash, messageSize }) => ({ path, hash, messageSize }))).toEqual(theirs);
  });

  /** One component that uses them all. Of files that share a name, it takes the first. */
  function writeComponent(options) {
    const distinct = apis.filter((api) => apis.find(({ name }) => name === api.name) === api);
    const component = { name: "all", interfaces: distinct.map((api) => apiUse(api, options)) };
    const folder = makeFolder(Object.fromEntries(componentHeaders(component, release)));
    writeFiles(folder, { "unit.c": componentUnit(component, { release, standAlone: false }) });
    return { folder, component };
  }

  function compile(cwd, ...args) {
    const flags = ["-Wall", "-Werror", "-I.", `-I${IPC_FOLDER}`, ...includeFlags(legatoRoot)];
    return execa("gcc", [...flags, ...args], { cwd, reject: false });
  }

  test("declare the original's functions and constants", async () => {
    const { folder, component } = writeComponent({ role: "client" });
    // C refuses a second declaration, or a second macro, that differs from the first.
    const repeats = component.interfaces.flatMap(({ api }) => {
      const text = originals.get(api.path);
      const upper = api.name.toUpperCase();
      return [
        ...(text.match(new RegExp(`^[\\w* ]+ ${api.name}_\\w+\\s*\\([^;]*;`, "gm")) ?? []),
        ...(text.match(/^typedef (void \(\*|struct \w+\*)[^;]*;/gm) ?? []),
        ...(text.match(new RegExp(`^#define ${upper}_\\w+ +\\S.*`, "gm")) ?? []),
        ...Array.from(
          text.matchAll(/^ +(\w+) = (-?\w+)/gm),
          ([, name, value]) => `_Static_assert(${name} == ${value}, "");`,
        ),
      ];
    });
    expect(repeats.length).toBeGreaterThan(100);
    writeFiles(folder, { "repeats.c": `#include "interfaces.h"\n${repeats.join("\n")}\n` });
    expect(await compile(folder, "-fsyntax-only", "repeats.c")).toMatchObject({ stderr: "", exitCode: 0 });
  });

  test.for([{ role: "client" }, { role: "server" }, { role: "server", async: true }])(
    "compile as %o",
    async (options) => {
      const { folder, component } = writeComponent(options);
      const executable = { name: "exe", components: [], sources: [{}], endpoints: [] };
      writeFiles(folder, { "main.c": executableUnit(executable, release) });
      const sources = ["unit.c", "main.c", ...marshallerSources(component)];
      for (const args of [
        ["-shared", "-fPIC", ...sources],
        ["-fsyntax-only", "-include", "legato.h", "unit.c"],
        ["-fsyntax-only", "-x", "c++", "interfaces.h"],
      ]) {
        expect(await compile(folder, ...args)).toMatchObject({ stderr: "", exitCode: 0 });
      }
    },
  );
});
