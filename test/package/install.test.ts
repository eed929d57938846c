import { cpSync, existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, describe, expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";
import { lacks, skipsSlowTests } from "../support/tools.ts";

// Without the settings that `npm test` hands down, npm behaves as it does in a user's shell.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)));
const npm = (cwd: string, ...args: string[]) =>
  execa("npm", [...args, "--prefer-offline"], { cwd, env, extendEnv: false });

async function installAndBuild(source: string) {
  const cwd = makeFolder();
  const prefix = makeFolder();
  await npm(cwd, "install", "--global", "--prefix", prefix, source);
  const installed = join(prefix, "lib/node_modules/mktools");
  const run = (tool: string, ...args: string[]) => {
    return execa(join(prefix, "bin", tool), args, { cwd, env: cleanEnv, extendEnv: false });
  };
  await run("mksys", join(installed, "samples/building/building.sdef"));
  expect((await run("mk", "bundle", "list", "building.localhost.update")).stdout).toContain("thermostat");
  expect((await run("mk", "graph", join(installed, "samples/building/building.sdef"))).stdout).toContain(
    "dampers",
  );
  expect(existsSync(join(installed, "dist/types/index.d.ts"))).toBe(true);
  // Users may name these by the paths of the first release.
  expect(existsSync(join(installed, "runtime/include/legato.h"))).toBe(true);
  expect(existsSync(join(installed, "runtime/interfaces/le_cfg.api"))).toBe(true);
}

describe.skipIf(lacks("git") || !existsSync(packagePath(".git")))("installed outside the checkout", () => {
  // A copy, since packing rebuilds the dist folder that the other tests are running from.
  const copy = makeFolder();

  beforeAll(async () => {
    const { stdout } = await execa("git", ["ls-files", "-z"], { cwd: packagePath() });
    for (const file of stdout.split("\0").filter((name) => name && existsSync(packagePath(name)))) {
      cpSync(packagePath(file), join(copy, file));
    }
    const git = execa({ cwd: copy });
    await git`git init`;
    await git`git add --all --force`;
    await git`git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -m copy`;
  });

  test.skipIf(skipsSlowTests)("from git, it builds a system", () => installAndBuild(`git+file://${copy}`));

  test("from npm pack, it builds a system", async () => {
    // As after `npm ci`. The install from git shows that missing build tools are fetched.
    symlinkSync(packagePath("node_modules"), join(copy, "node_modules"));
    const { stdout } = await npm(copy, "pack", "--silent");
    await installAndBuild(join(copy, stdout));
  });
});
