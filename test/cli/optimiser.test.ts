import { buildSync } from "esbuild";
import { execa } from "execa";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";

// V8 takes cached code only under the tag that it was made with. The flags hold for a whole process, so this has its own.
const PROGRAM = `
  import { cachedDataVersionTag as tag } from "node:v8";
  import { delayOptimiser, withUsualFlags } from "./optimiser.ts";
  const usual = tag();
  const show = () => console.log(tag() === usual ? "usual" : "changed");
  delayOptimiser();
  show();
  withUsualFlags(() => {
    withUsualFlags(show);
    show();
  });
  show();`;

test.runIf(process.version.startsWith("v20."))(
  "code is loaded under V8's own flags, and run under ours",
  async () => {
    const stdin = { contents: PROGRAM, resolveDir: packagePath("src/cli") };
    const [script] = buildSync({ stdin, bundle: true, platform: "node", write: false }).outputFiles;
    const { all } = await execa(process.execPath, { input: script.text, all: true, lines: true });
    expect(all).toEqual(["changed", "usual", "usual", "changed"]);
  },
);
