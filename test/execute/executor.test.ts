import { existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { Cache } from "../../src/execute/cache.ts";
import { Disk } from "../../src/execute/disk.ts";
import { Executor } from "../../src/execute/executor.ts";
import { recordsOnDisk } from "../../src/execute/memory.ts";
import { isSteady, surroundingsHold, surroundingsOf } from "../../src/execute/snapshot.ts";
import type { Task } from "../../src/execute/step.ts";
import { settlesAt } from "../../src/host/stamp.ts";
import { makeFolder, writeFiles } from "../support/project.ts";

/** Joins `main` and the first `part` on a search path, as a compiler would a source and a header. */
function joinTask(folder: string, whileRunning = () => {}): Task {
  const folders = [join(folder, "first"), join(folder, "second")];
  const [main, output] = [join(folder, "main"), join(folder, "out")];
  return {
    title: "Joining",
    inputs: [main],
    outputs: [output],
    recipe: ["join"],
    places: [folder],
    reuse: "shared",
    lookups: () => ({ folders, names: ["sub/part"] }),
    async run({ draft }) {
      const part = folders.map((each) => join(each, "sub/part")).find(existsSync) as string;
      writeFileSync(draft(output), readFileSync(main, "utf8") + readFileSync(part, "utf8"));
      whileRunning();
      return { found: [part], messages: `${part}: a warning\n` };
    },
  };
}

async function settled(folder: string) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name)));
  while (paths.some((path) => settlesAt(statSync(path)) >= Date.now())) await setTimeout(5);
}

async function run(folder: string, cache: Cache, task = joinTask(folder)) {
  await settled(folder);
  const disk = new Disk(cache);
  const said: string[] = [];
  let messages = "";
  const executor = new Executor({
    journalPath: join(folder, "state/journal"),
    records: recordsOnDisk,
    disk,
    cache,
    jobs: 2,
    signal: new AbortController().signal,
    cwd: folder,
    report(event) {
      if (event.kind === "started" || event.kind === "restored") said.push(`${event.kind}: ${event.reason}`);
      if (event.kind === "messages") messages += event.text;
    },
  });
  await executor.run([{ needs: [], cost: 1, prepare: () => task }]).finally(() => executor.close());
  return {
    said,
    messages,
    output: readFileSync(join(folder, "out"), "utf8"),
    snapshot: isSteady(disk) ? surroundingsOf(disk) : undefined,
  };
}

const FILES = { main: "a", "second/sub/part": "b" };

test("a task reruns for a change of content, and says which", async () => {
  const [folder, cache] = [makeFolder(FILES), new Cache(makeFolder())];
  await run(folder, cache);
  writeFiles(folder, FILES);
  expect(await run(folder, cache)).toMatchObject({
    said: [],
    messages: expect.stringContaining("a warning"),
  });

  const { atime, mtime } = statSync(join(folder, "main"));
  writeFiles(folder, { main: "c" });
  utimesSync(join(folder, "main"), atime, mtime);
  expect(await run(folder, cache)).toMatchObject({ said: ["started: main changed"], output: "cb" });

  writeFiles(folder, { "second/sub/part": "d" });
  expect(await run(folder, cache)).toMatchObject({
    said: ["started: second/sub/part changed"],
    output: "cd",
  });
  writeFiles(folder, { out: "spoilt" });
  expect(await run(folder, cache)).toMatchObject({ said: ["restored: out changed"], output: "cd" });
});

test("a new file that is found first makes a task stale, and ends its snapshot", async () => {
  const [folder, cache] = [makeFolder(FILES), new Cache(makeFolder())];
  const { snapshot } = await run(folder, cache);
  writeFiles(folder, { "first/unrelated": "" });
  expect(snapshot && surroundingsHold(snapshot, {})).toBe(true);
  writeFiles(folder, { "first/sub/part": "z" });
  expect(snapshot && surroundingsHold(snapshot, {})).toBe(false);
  expect(await run(folder, cache)).toMatchObject({
    said: ["started: first/sub/part is new on the search path"],
    output: "az",
  });
});

test.for(["main", "second/sub/part", "first/sub/part"])(
  "an edit of %s during a task is not lost",
  async (name) => {
    const [folder, cache] = [makeFolder(FILES), new Cache(makeFolder())];
    const edit = () => writeFiles(folder, { [name]: "!" });
    expect(await run(folder, cache, joinTask(folder, edit))).toMatchObject({
      output: "ab",
      snapshot: undefined,
    });
    expect((await run(folder, cache)).output).toContain("!");
  },
);

test("another checkout gets the result from the cache, with its own paths in the warnings", async () => {
  const cache = new Cache(makeFolder());
  await run(makeFolder(FILES), cache);
  const other = makeFolder(FILES);
  expect(await run(other, cache)).toMatchObject({
    said: [expect.stringMatching(/^restored/)],
    messages: `${other}/second/sub/part: a warning\n`,
    output: "ab",
  });
  expect((await run(makeFolder({ ...FILES, "second/sub/part": "x" }), cache)).output).toBe("ax");
});

test("any damaged entry costs a rerun and nothing else", async () => {
  const cache = new Cache(makeFolder());
  await run(makeFolder(FILES), cache);
  const entries = readdirSync(join(cache.folder, "v1"), { recursive: true })
    .map((name) => join(cache.folder, "v1", String(name)))
    .filter((path) => statSync(path).isFile());
  expect(entries).toHaveLength(2);
  for (const entry of entries) {
    const bytes = readFileSync(entry);
    bytes[bytes.length - 1] ^= 1;
    writeFileSync(entry, bytes);
    expect(await run(makeFolder(FILES), cache)).toMatchObject({
      said: [expect.stringMatching(/^started/)],
      output: "ab",
    });
  }
});

test("a task that fails leaves its earlier output, and runs again", async () => {
  const [folder, cache] = [makeFolder(FILES), new Cache(makeFolder())];
  await run(folder, cache);
  writeFiles(folder, { main: "c" });
  const failing = joinTask(folder, () => {
    throw new Error("no luck");
  });
  for (let attempt = 0; attempt < 2; attempt++)
    await expect(run(folder, cache, failing)).rejects.toThrow("no luck");
  expect(readFileSync(join(folder, "out"), "utf8")).toBe("ab");
});

test("past its limit, the cache keeps what was used last", () => {
  const cache = new Cache(makeFolder(), 40_000);
  for (let index = 0; index < 12; index++) {
    cache.write(`key${index}`, "some text");
    utimesSync(join(cache.folder, "v1/k", `key${index}`), index, index);
  }
  cache.read("key0");
  cache.settle();
  expect(cache.usage().bytes).toBeLessThanOrEqual(40_000);
  expect(["key0", "key1", "key11"].map((key) => cache.read(key) !== undefined)).toEqual([true, false, true]);
});
