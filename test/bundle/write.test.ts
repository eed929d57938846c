import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { extractArchive } from "../../src/bundle/contents/extract-members.ts";
import {
  arrange,
  dataEntry,
  entriesBelow,
  fileEntry,
  folderEntry,
  linkEntry,
} from "../../src/bundle/format/entry.ts";
import { payloadChunks } from "../../src/bundle/format/payload.ts";
import { readSections } from "../../src/bundle/format/read-sections.ts";
import { hashEntries, stageApp, stageSystem } from "../../src/bundle/format/stage.ts";
import { writeArchive, writePack } from "../../src/bundle/format/write-pack.ts";
import { chunksOf } from "../../src/host/content.ts";
import { makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { collect, noise, outcome } from "./support.ts";

const awkward = [
  dataEntry("read-only/bin/tool", noise(800_000), 0o755),
  dataEntry("read-only/runs", "aaaab".repeat(10) + "z".repeat(300_000)),
  dataEntry(`read-only/${"long/".repeat(40)}${"n".repeat(150)}`, "deep"),
  dataEntry(`${"x".repeat(97)}`, "99 bytes with its prefix"),
  dataEntry(`${"x".repeat(98)}`, "100 bytes with its prefix"),
  dataEntry("read-only/données 日本語 $a:'b'.txt", "accents"),
  dataEntry(`read-only/${"é".repeat(60)}`, ""),
  dataEntry("writeable/state", "1", 0o646),
  linkEntry("lib/far", `/${"é/".repeat(60)}end`),
  folderEntry("modules"),
];

const app = (version: string, entries = [dataEntry("root.cfg", "{ }\n")]) =>
  stageApp({ name: "hello", version, legatoVersion: "21.05", entries });

function describe(entries) {
  return arrange(entries).map(({ content, ...facts }) => {
    return { ...facts, data: content && Buffer.concat([...chunksOf(content)]).toString("base64") };
  });
}

test.skipIf(lacks("bzip2", "bsdtar", "busybox")).for([["tar"], ["bsdtar"], ["busybox", "tar"]])(
  "%s unpacks a payload in the C locale",
  async (tar) => {
    const archive = join(makeFolder(), "a.tar.bz2");
    await writeArchive(archive, awkward);
    const cwd = makeFolder();
    const [program, ...args] = [...tar, "xjopf", archive];
    const { stderr } = await execa(program, args, { cwd, env: { LC_ALL: "C" } });
    expect(stderr).toBe("");
    expect(describe(entriesBelow(cwd))).toEqual(describe(awkward));
  },
);

test.skipIf(lacks("bzip2", "bsdtar"))(
  "we unpack our own payloads and those of GNU tar and bsdtar",
  async () => {
    const cwd = makeFolder();
    await writeArchive(join(cwd, "ours.bz2"), awkward);
    await extractArchive(join(cwd, "ours.bz2"), join(cwd, "ours"));
    expect(describe(entriesBelow(join(cwd, "ours")))).toEqual(describe(awkward));
    for (const tar of ["tar", "bsdtar"]) {
      await execa(tar, ["cjf", `${tar}.bz2`, "-C", "ours", "."], { cwd, env: { LC_ALL: "C.UTF-8" } });
      await extractArchive(join(cwd, `${tar}.bz2`), join(cwd, tar));
      expect(describe(entriesBelow(join(cwd, tar)))).toEqual(describe(awkward));
    }
  },
);

test("the md5 is that of the paths, the files' sums and the links' targets", async () => {
  const cwd = join(makeFolder(), "tree");
  await writeArchive(`${cwd}.bz2`, awkward);
  await extractArchive(`${cwd}.bz2`, cwd);
  const sorted = (test: string) => `find . ${test} -print0 | sort -z`;
  const script = `(${sorted("")}; ${sorted("-type f")} | xargs -0 md5sum; readlink lib/far) | md5sum`;
  const { stdout } = await execa("sh", ["-c", script], { cwd, env: { LC_ALL: "C" } });
  expect(hashEntries(awkward).md5).toBe(stdout.slice(0, 32));
});

test("a pack is framed as a device expects", async () => {
  const folder = makeFolder();
  const hello = app("1.2");
  await writePack(join(folder, "hello.update"), [hello]);
  const apps = new Map([["hello", hello.header.md5]]);
  const system = stageSystem({ name: "s", legatoVersion: "21.05", apps, entries: [] });
  await writePack(join(folder, "s.update"), [system, join(folder, "hello.update")]);
  const headers = [];
  for await (const { headerBytes } of readSections(join(folder, "s.update"))) {
    headers.push(headerBytes.toString().replace(/"size":\d+/, '"size":N'));
  }
  expect(headers).toEqual([
    `{\n"command":"updateSystem",\n"md5":"${system.header.md5}",\n"size":N\n}`,
    `{\n"command":"updateApp",\n"name":"hello",\n"version":"1.2",\n"md5":"${hello.header.md5}",\n"size":N\n}`,
  ]);
  expect(readdirSync(folder).sort()).toEqual(["hello.update", "s.update"]);
});

test.for(['a"b', "a\\b", "ends\\", '\\"}', "é\t"])("the version %j survives the header", async (version) => {
  const path = join(makeFolder(), "a.update");
  await writePack(path, [app(version)]);
  const versions = [];
  for await (const { header, headerBytes } of readSections(path)) {
    versions.push(header.version, JSON.parse(headerBytes.toString()).version);
  }
  expect(versions).toEqual([version, version]);
});

test("the bytes depend on neither the order of entries nor the cache, even a damaged one", async () => {
  const kept = new Map();
  const cache = { get: (key) => kept.get(key), put: (key, value) => kept.set(key, value) };
  const plain = await collect(payloadChunks(awkward));
  expect((await collect(payloadChunks(awkward.toReversed(), { cache }))).equals(plain)).toBe(true);
  expect((await collect(payloadChunks(awkward, { cache }))).equals(plain)).toBe(true);
  for (const value of kept.values()) value[100] ^= 1;
  expect((await collect(payloadChunks(awkward, { cache }))).equals(plain)).toBe(true);
  expect((await collect(payloadChunks(awkward, { mtime: 5 }))).equals(plain)).toBe(false);
});

test("a changed app does not make the framework be compressed again", async () => {
  const kept = new Map();
  const cache = { get: (key) => kept.get(key), put: (key, value) => kept.set(key, value) };
  const entries = [dataEntry("bin/a", noise(300_000, "a")), dataEntry("lib/b", noise(300_000, "b"))];
  for (const md5 of ["1", "2"]) {
    const system = stageSystem({ name: "s", legatoVersion: "1", apps: new Map([["a", md5]]), entries });
    await collect(payloadChunks(system.entries, { cache }));
    expect(kept.size).toBe(2);
  }
});

test("a file that is edited after it was hashed fails the pack, and nothing is written", async () => {
  const folder = makeFolder({ data: "one" });
  const staged = app("1", [fileEntry("data", join(folder, "data"), 0o644)]);
  writeFileSync(join(folder, "data"), "two");
  expect(await outcome(writePack(join(folder, "a.update"), [staged]))).toBe("file-changed");
  expect(existsSync(join(folder, "a.update"))).toBe(false);
  expect(readFileSync(join(folder, "data"), "utf8")).toBe("two");
});

test.for([
  [["a", "a"], "two items"],
  [["a", "a/b/c"], "inside the file 'a'"],
  [["../a"], "cannot bundle"],
  [["/a"], "cannot bundle"],
])("the paths %j are refused", ([paths, message]) => {
  expect(() => arrange(paths.map((path) => dataEntry(path, "")))).toThrow(message);
});

test("files that were packed before are not read again, unless the cache has lost or spoilt them", async () => {
  const kept = new Map<string, Uint8Array>();
  const cache = { get: (key) => kept.get(key), put: (key, value) => void kept.set(key, value) };
  let reads = 0;
  const pack = (text: string, options = {}) => {
    const data = Buffer.alloc(300_000, text);
    const read = (offset: number, length: number) => {
      reads++;
      return data.subarray(offset, offset + length);
    };
    const [md5, digest] = ["md5", "sha256"].map((hash) => createHash(hash).update(data).digest("hex"));
    const large = { ...dataEntry("lib/large", ""), content: { size: data.length, read }, md5, digest };
    reads = 0;
    return collect(payloadChunks([large, dataEntry("version", "1")], options));
  };
  const plain = await pack("first text");
  await pack("first text", { cache });
  expect((await pack("first text", { cache })).equals(plain)).toBe(true);
  expect(reads).toBe(0);
  for (const key of [...kept.keys()]) {
    kept.set(key, kept.get(key).subarray(0, -1));
    expect((await pack("first text", { cache })).equals(plain)).toBe(true);
    expect(reads).toBeGreaterThan(0);
  }
  expect((await pack("other text", { cache })).equals(await pack("other text"))).toBe(true);
  expect((await pack("first text", { cache, mtime: 5 })).equals(plain)).toBe(false);
});
