import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { packagePath } from "../src/host/locations.ts";

// Lowest first: a folder may import only from those before it. The linter finds circles inside a folder.
const LAYERS = [
  ...["text", "host", "elf", "config", "syntax", "toolchain", "model", "check", "generate", "bundle"],
  ...[
    "live",
    "execute",
    "plan",
    "project",
    "build",
    "adopt",
    "compare",
    "editor",
    "scaffold",
    "device",
    "cli",
    "index.ts",
  ],
];

// What a layer must not know, although it lies below.
const UNKNOWN_TO = {
  toolchain: /^syntax/,
  bundle: /^(syntax|toolchain|model|check|generate)/,
  live: /^(syntax|toolchain|model|check|generate)/,
  execute: /^(config|syntax|toolchain|model|check|generate|bundle|live)/,
  editor: /^(execute|plan|build)/,
  device: /^(syntax\/definition|model\/(?!api)|check|plan|editor)/,
};

const sources = glob.sync("**/*.ts", { cwd: packagePath("src") }).map((path) => {
  return { path, layer: path.split("/")[0], text: readFileSync(packagePath("src", path), "utf8") };
});

test("imports run one way", () => {
  const wrong = sources.flatMap(({ path, layer, text }) => {
    const targets = Array.from(text.matchAll(/(?:from |import\()"(\.[^"]+)"/g), ([, to]) =>
      join(dirname(path), to),
    );
    const isAbove = (target) => LAYERS.indexOf(target.split("/")[0]) > LAYERS.indexOf(layer);
    return targets
      .filter((target) => isAbove(target) || UNKNOWN_TO[layer]?.test(target))
      .map((to) => `${path} -> ${to}`);
  });
  expect(wrong).toEqual([]);
  expect(sources.filter(({ layer }) => !LAYERS.includes(layer))).toEqual([]);
});

test("only the command line reads the environment, prints or exits", () => {
  const outsiders = sources.filter(({ layer, text }) => {
    return layer !== "cli" && /(?<![.\w])(console\.|process\.(env|stdout|stderr|exitCode|exit\())/.test(text);
  });
  expect(outsiders.map(({ path }) => path)).toEqual([]);
});
