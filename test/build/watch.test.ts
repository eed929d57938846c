import { readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";
import { buildIn, INCLUDES, SMALL_APP, writeScript } from "./support.ts";

const says = (text: string) => `${INCLUDES}COMPONENT_INIT { puts(${text}); }\n`;

function startWatch(cwd: string, [tool, ...args]: string[], env = {}) {
  const running = runTool(tool, [...args, "--watch"], { cwd, env, all: true });
  onTestFinished(() => void running.kill());
  let output = "";
  running.all?.on("data", (text) => {
    output += text;
  });
  const eventually = (check: () => void) => vi.waitFor(check, { timeout: 60_000, interval: 25 });
  /** Waits for the end of a build that prints `text`. */
  const shows = async (text: RegExp) => {
    await eventually(() => expect(output).toMatch(new RegExp(`${text.source}.*waiting for an edit`, "s")));
    output = "";
  };
  return { running, shows, eventually };
}

test("mksys --watch follows each kind of edit, outlives errors, and leaves all up to date", async () => {
  const cwd = makeFolder({ ...SMALL_APP, "s.sdef": "apps: { small }\n" });
  const staged = (name: string) =>
    readFileSync(join(cwd, "_build_s/localhost/app/small/staging", name), "latin1");
  const library = () => staged("read-only/lib/libComponent_part.so");
  const { running, shows } = startWatch(cwd, ["mksys", "s.sdef"]);
  await shows(/Built s.localhost.update/);

  writeFiles(cwd, { "part/.saving": says('"saved whole"') });
  renameSync(join(cwd, "part/.saving"), join(cwd, "part/part.c"));
  await shows(/Built/);
  expect(library()).toContain("saved whole");

  writeFiles(cwd, { "part/part.c": `#include "new.h"\n${says("WORDS")}` });
  await shows(/new\.h: No such file/);
  writeFiles(cwd, { "part/new.h": '#define WORDS "from a header"\n' });
  await shows(/Built/);
  expect(library()).toContain("from a header");

  writeFiles(cwd, { "small.adef": `${SMALL_APP["small.adef"]}versoin: 7\n` });
  await shows(/versoin/);
  writeFiles(cwd, { "small.adef": `${SMALL_APP["small.adef"]}version: 7\n` });
  await shows(/Built/);
  expect(staged("info.properties")).toContain("app.version=7");

  rmSync(join(cwd, "_build_s"), { recursive: true });
  writeFiles(cwd, { "part/new.h": '#define WORDS "afresh"\n' });
  await shows(/Built/);
  expect(library()).toContain("afresh");

  running.kill("SIGINT");
  expect(await running).toMatchObject({ signal: "SIGINT" });
  expect((await buildIn(cwd, ["mksys", "s.sdef"])).ran).toEqual([]);
});

test("mkapp --watch builds again after an edit that is made while the compiler runs", async () => {
  // No other test has this source, so the compiler runs although the cache is shared.
  const cwd = makeFolder({
    ...SMALL_APP,
    "part/part.c": says('"about to be edited"'),
    "later.c": says('"later"'),
  });
  const editing = 'gcc "$@" || exit; case "$*" in *part/part.c*) cp later.c part/part.c; rm later.c;; esac';
  const CCACHE = writeScript(makeFolder(), "ccache", `shift; [ -f later.c ] || exec gcc "$@"; ${editing}`);
  const { eventually } = startWatch(cwd, ["mkapp", "small.adef"], { CCACHE });
  const library = join(cwd, "_build_small/localhost/app/small/staging/read-only/lib/libComponent_part.so");
  await eventually(() => expect(readFileSync(library, "latin1")).toContain("later"));
});
