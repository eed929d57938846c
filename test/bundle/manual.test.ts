import { cpSync, readFileSync } from "node:fs";
import { execa } from "execa";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

test.skipIf(lacks("openssl"))("the manual's release pipeline runs as written", async () => {
  const page = readFileSync(packagePath("docs/releases.md"), "utf8");
  const script = Array.from(page.matchAll(/^```sh\n(.*?)^```/gms), ([, commands]) => commands).join("");
  const cwd = makeFolder();
  cpSync(packagePath("samples/building"), cwd, { recursive: true });
  const env = { ...cleanEnv, PATH: `${packagePath("bin")}:${cleanEnv.PATH}` };
  const { stdout } = await execa("sh", ["-ec", script], { cwd, env, extendEnv: false });
  expect(stdout).toContain("apps sent: thermostat; unchanged: 4");
  expect(stdout).toContain("byte for byte the new bundle");
});
