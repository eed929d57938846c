import { readFileSync } from "node:fs";
import { join } from "node:path";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../../src/host/locations.ts";
import type { Diagnostic } from "../../../src/text/diagnostic.ts";
import { writeFiles } from "../../support/project.ts";
import { World } from "./world.ts";

// Follows each fix and each piece of advice that the cases and the manual's examples give.

type Follower = (world: World, problem: Diagnostic, ...words: string[]) => unknown;

const read = (path: string) => readFileSync(packagePath(path), "utf8");
const manual = read("docs/diagnostics.md").matchAll(
  /^### (.*)\n(?:(?!^###)[\s\S])*?^```legato\n([\s\S]*?)^```/gm,
);
const cases = glob.sync("test/check/cases/**/*.case", { cwd: packagePath(), ignore: ["**/clean/**"] }).sort();
const examples = [
  ...cases.map((path) => [path.replace("test/check/", ""), read(path)]),
  ...Array.from(manual, ([, code, text]) => [`the manual's ${code}`, text]),
];
const inWords = read("test/check/advice/followed.txt")
  .split(/^== /m)
  .slice(1)
  .map((entry) => [entry.slice(0, entry.indexOf("\n")), entry.slice(entry.indexOf("\n") + 1)]);

const VERB =
  /^(?:then )?(?:add|bind|build|bundle|choose|correct|declare|drop|get|give|keep|list|lower|make|mark|move|name|pass|put|quote|raise|remove|rename|run|sandbox|set|shorten|split|start|use|write) /;

/** Not followed here: they take a build, which test/plan/binary-package.test.ts makes, or tools that are not ours. */
const OUT_OF_REACH = /'mkapp -b(?:'| -t)|own tools/;

async function setVariable(world: World, problem: Diagnostic, name: string) {
  // A variable that stands for a whole entry names something that exists; any other, a folder or a part of a name.
  const whole = { "empty-entry": "plain.adef", "invalid-path": "plain/main.c" }[problem.code];
  writeFiles(world.cwd, { "plain.adef": "" });
  const before = new Set((await world.check()).map(({ cause }) => cause?.summary));
  world.variables[name] = whole ?? join(world.cwd, "../value");
  for (const { cause } of await world.check()) {
    if (!before.has(cause?.summary))
      await world.supply(cause?.summary, join(world.cwd, "../value/interfaces"));
  }
}

/** Advice that says exactly what to do. */
const FOLLOWERS: [RegExp, Follower][] = [
  [/^write '/, (world, { fix }) => world.apply(fix)],
  [/^add (-[is]) '?([^']+?)'?$/, (world, _, flag, folder) => world.addFolder(flag, folder)],
  [
    /^add '(drop: .*)'$/,
    (world, { fix }, section) =>
      fix ? world.apply(fix) : world.append(join(world.cwd, world.names[0]), section),
  ],
  [
    /^drop '(\w+)' too$/,
    (world, _, app) => world.append(join(world.cwd, world.names[0]), `drop: { apps: { ${app} } }`),
  ],
  [
    /^correct it to (\$\w+)$/,
    async (world, { cause }) =>
      world.apply(
        (await world.check()).find((each) => each.fix && each.cause?.summary === cause.summary).fix,
      ),
  ],
  [/^run 'mk init'$/, (world) => world.init()],
  [/^choose another with -t: (\w+)/, (world, _, target) => Object.assign(world.flags, { target })],
  [/^set (\w+)=(.*)$/, (world, _, name, value) => Object.assign(world.variables, { [name]: value })],
  [
    /^(?:set LEGATO_ROOT to the folder of a real Legato|then add -i )/,
    (world, { notes }) => {
      world.installLegato();
      const folder = /then add -i (\S+),/.exec(notes.at(-1).message)?.[1];
      if (folder) world.addFolder("-i", folder);
    },
  ],
  [/^set (\w+)(?: in the environment)?$/, setVariable],
  [
    /^get it, and name the folder that holds it with (-[is])$/,
    async (world, { cause }, flag) => {
      await world.supply(cause.summary, join(world.cwd, "../got"));
      world.addFolder(flag, "../got");
    },
  ],
  [
    /^put (?:it|its files) there$/,
    (world, { cause }) => world.supply(cause.summary, /^search folder '(.*)'/.exec(cause.summary)?.[1]),
  ],
  [
    /^run 'git submodule update/,
    async (world) => writeFiles(world.cwd, { "hub/hub.adef": "", "hub/io.api": "" }),
  ],
  [
    /^add '(.* -> .*)' to the (app|system)'s 'bindings:'$/,
    (world, { message }, binding, home) => {
      const app = /app '(\w+)'/.exec(message)?.[1];
      const file = join(world.cwd, home === "app" ? `${app}.adef` : world.names[0]);
      world.append(file, `bindings: { ${binding.replace("SERVER_APP", "<daemon>")} }`);
    },
  ],
];

/** Each way out that a problem names. */
function adviceOf({ notes = [], cause }: Diagnostic): string[] {
  const texts = [...notes.map(({ message }) => message), cause?.step ?? ""];
  const clauses = texts.flatMap((text) =>
    text.replace(/ \(or (.*)\)$/, "; $1").split(/; |, or |: (?=write)/),
  );
  const orders = clauses.map((clause) => clause.replace(/^to [^,]*, /, ""));
  return [...new Set(orders.filter((clause) => VERB.test(clause)))];
}

function keyOf({ code, message }: Diagnostic, world: World) {
  return `${code}: ${message.replaceAll(world.cwd, "")}`;
}

/** In a fresh copy of the example, `act` must remove problem number `index` and bring no other. */
async function expectMended(example: string, index: number, how: string, act: Follower) {
  const world = new World(example);
  const problems = await world.check();
  const before = problems.map((problem) => keyOf(problem, world));
  await act(world, problems[index]);
  const after = (await world.check()).map((problem) => keyOf(problem, world));
  const count = (keys: string[]) => keys.filter((key) => key === before[index]).length;
  const added = after.filter((key) => !before.includes(key));
  expect
    .soft({ isGone: count(after) < count(before), added }, `${before[index]}: ${how}`)
    .toEqual({ isGone: true, added: [] });
}

test.for(examples)("%s", async ([, example]) => {
  const problems = await new World(example).check();
  expect(problems).not.toEqual([]);
  const followed = new Set<string>();
  for (const [index, problem] of problems.entries()) {
    if (problem.fix)
      await expectMended(example, index, problem.fix.title, (world, { fix }) => world.apply(fix));
    for (const [position, advice] of adviceOf(problem).entries()) {
      const isInWords = inWords.some(([heading]) => advice.startsWith(heading));
      if (isInWords || OUT_OF_REACH.test(advice) || followed.has(advice)) continue;
      followed.add(advice);
      const [pattern, follow] = FOLLOWERS.find(([each]) => each.test(advice)) ?? [];
      expect.soft(follow, `nothing follows "${advice}"; add it to followed.txt`).toBeDefined();
      if (!follow) continue;
      await expectMended(example, index, advice, (world, same) =>
        follow(world, same, ...pattern.exec(adviceOf(same)[position]).slice(1)),
      );
    }
  }
});

describe("advice in words", () => {
  test.for(inWords)("%s", async ([heading, example]) => {
    const version = (side: string) => new World(example.replace(/«(.*?)→(.*?)»/g, side)).check();
    expect((await version("$1")).flatMap(adviceOf)).toContainEqual(expect.stringContaining(heading));
    expect(await version("$2")).toEqual([]);
  });
});
