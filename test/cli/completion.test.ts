import { execa } from "execa";
import { expect, test } from "vitest";
import { defineCommand } from "../../src/cli/commands/mk.ts";
import { candidatesFor } from "../../src/cli/completion/candidates.ts";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

async function offered(line: string) {
  const words = line.split(" ");
  const { paths, words: found } = await candidatesFor(await defineCommand(words, "mk"), words);
  return [paths, ...found.map(([word]) => word)];
}

test.for([
  ["", ["none", "new", "device"]],
  ["new ", ["system", "api"]],
  ["run --w", ["--watch", "--help"]],
  ["run -C -g ", ["files sdef adef"]],
  ["run a.sdef -w ", ["folders"]],
  ["run --log-level ", ["debug", "warning"]],
  ["check --format=", ["sarif"]],
  ["check --allow ", ["unbound-client"]],
  ["device --root install ", ["install", "avc"]],
  ["device install --", ["--key", "--root"]],
  ["device config set a:/b 1 ", ["int"]],
] as const)("'mk %s' offers %j", async ([line, expected]) => {
  expect(await offered(line)).toEqual(expect.arrayContaining([...expected]));
});

test("nothing is offered that is hidden, or past the last argument", async () => {
  expect(await offered("device start --")).not.toContain("--launched");
  expect(await offered("run a.sdef ")).toEqual(["none"]);
});

/** On a terminal, types each line and a Tab, and then has the shell print the words that the line has become. */
const TYPIST = `
  zmodload zsh/zpty
  zpty shell "PS1=ready: $1"
  zpty -r shell seen '*ready:*'
  zpty -w shell 'bindkey -e; eval "$(mk completion '\${1%% *}')"'
  for line in "\${@:2}"; do
    zpty -r shell seen '*'$'\\n''*ready:*'
    zpty -wn shell "$line"$'\\t\\x01'"printf '%s,' >> typed "$'\\x05'"; echo >> typed"$'\\n'
  done
  zpty -w shell 'exit'
  while zpty -r shell seen; do :; done
  cat typed`;

const TYPED = {
  "mk bundle ver": "mk,bundle,verify,",
  "mksys my": "mksys,my plant.sdef,",
  "mk check --format=sa": "mk,check,--format=sarif,",
  "mk device --root=dev app start v": "mk,device,--root=dev,app,start,valve,",
  "mk device install my\\ plant.u": "mk,device,install,my plant.update,",
};

test.skipIf(lacks("zsh")).for(["bash --norc", "zsh -f"])("Tab completes in %s", async (shell) => {
  const cwd = makeFolder({
    "my plant.sdef": "",
    "my plant.update": "",
    "dev/systems/current/apps/valve": "",
  });
  const env = { ...cleanEnv, HOME: cwd, TERM: "xterm", PATH: `${packagePath("bin")}:${cleanEnv.PATH}` };
  const args = ["-fc", TYPIST, "typist", shell, ...Object.keys(TYPED)];
  const { stdout } = await execa("zsh", args, { cwd, env, extendEnv: false, timeout: 100_000 });
  expect(stdout.split("\n")).toEqual(Object.values(TYPED));
});
