// Patches on devices that were flashed with a stripped image.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa, execaSync } from "execa";
import fc from "fast-check";
import glob from "fast-glob";
import { beforeAll, describe, expect, test } from "vitest";
import { Inspector } from "../../src/bundle/contents/inspector.ts";
import { dataEntry } from "../../src/bundle/format/entry.ts";
import { applyUpdate, patchToPack } from "../../src/bundle/patch/apply.ts";
import { writePatch } from "../../src/bundle/patch/create.ts";
import { fingerprintOf } from "../../src/bundle/patch/fingerprint.ts";
import { ElfFile, SECTION_TYPES } from "../../src/elf/file.ts";
import { rangesSparedByStrip } from "../../src/elf/stripping.ts";
import { inMemory } from "../../src/host/content.ts";
import { packagePath } from "../../src/host/locations.ts";
import { makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { compile, expectRefused, runMkpatch, sanitizedMkpatch } from "./mkpatch.ts";
import { outcome } from "./support.ts";
import { binary, folderWith, installed, sha256Of, stageAll } from "./systems.ts";

const FIRST_RELEASE = "b56b29a";
const git = (...args: string[]) =>
  execaSync("git", args, { cwd: packagePath(), reject: false, encoding: "buffer" });
const hasHistory = git("cat-file", "-e", `${FIRST_RELEASE}:runtime/patcher`).exitCode === 0;

const source = (greeting: string) => `
  int puts(const char*);
  static __thread int calls = 1;
  static int counts[100];
  static int Count(int at) { return counts[at] += calls++; }
  int Greet(int at) { ${greeting} return Count(at); }
  int main(int count) { return Greet(count); }`;

/** What each mkpatch app has in its usage text. */
const mkpatchApp = (words: string) => ({
  entries: [dataEntry("read-only/lib/libComponent_patcher.so", `Usage: mkpatch\n${words}`)],
});

const stripFlags = (name: string) => (name.endsWith(".ko") ? ["--strip-unneeded"] : []);

/** The md5 of each file, by section and path. */
async function filesOf(bundle: string) {
  const { parts } = await new Inspector().inspect(bundle);
  return Object.fromEntries(
    parts.flatMap(({ header, items }) => {
      return [...items.values()].map(({ path, md5 }) => [`${header.name ?? ""}/${path}`, md5]);
    }),
  );
}

describe.for(["", "arm-linux-gnueabihf-"])("with %sstrip", (prefix) => {
  const isNative = prefix === "";
  describe.skipIf(lacks(`${prefix}gcc`))("a patch", () => {
    const built = makeFolder({ "old.c": source('puts("a");'), "new.c": source('puts("a"); puts("more");') });
    const tool = (name: string, ...args: string[]) => execa(prefix + name, args, { cwd: built });
    const read = (name: string) => readFileSync(join(built, name));
    const KEPT = ["/lib/liblegato.so", "/modules/kept.ko", "app/read-only/bin/main"];
    let folder: string;
    let command: string[];
    const file = (name: string) => join(folder, name);

    /** Strips the files that match as Legato's mklegatoimg does. */
    async function device(pattern: string) {
      const root = await installed(file("old.update"));
      for (const path of glob.sync(pattern, { cwd: root, absolute: true, followSymbolicLinks: false })) {
        if (/\.(so|ko|o|a)$|main$/.test(path) && !path.includes("patcher"))
          await tool("strip", ...stripFlags(path), path);
      }
      return root;
    }

    async function install(patch: string, root: string, mkpatch = command) {
      const { stdout, stderr, exitCode } = await runMkpatch(mkpatch, file(patch), root);
      expect(exitCode, Buffer.from(stderr).toString()).toBe(0);
      const pack = join(makeFolder({ pack: stdout }), "pack");
      await patchToPack(file(patch), root, `${pack}.host`);
      const files = await filesOf(pack);
      expect(await filesOf(`${pack}.host`)).toEqual(files);
      return files;
    }

    /** Each file of the pack that is not the new bundle's. */
    async function differences(files: Record<string, string>) {
      const wanted = await filesOf(file("next.update"));
      const sent = Object.keys(wanted).filter((path) => !path.startsWith("mkpatch/"));
      expect(Object.keys(files)).toEqual(sent);
      return sent.filter((path) => files[path] !== wanted[path]);
    }

    beforeAll(async () => {
      for (const name of ["old", "new"]) {
        await tool("gcc", "-g", "-fPIC", "-c", `${name}.c`);
        await tool("gcc", "-shared", `${name}.o`, "-o", `${name}.so`);
      }
      await tool("gcc", "old.o", "-o", "main");
      await tool("ar", "rcs", "old.a", "old.o");
      const system = (name: string, mkpatch = mkpatchApp("This mkpatch reads formats 1 to 2.")) => ({
        framework: [
          binary(read("old.so"), "lib/liblegato.so"),
          dataEntry("modules/kept.ko", read("old.o")),
          dataEntry("modules/changed.ko", read(`${name}.o`)),
        ],
        apps: {
          app: {
            entries: [
              binary(read("main")),
              binary(read(`${name}.so`), "read-only/lib/libComponent_c.so"),
              binary(read("old.so"), `read-only/lib/moved-${name}.so`),
              dataEntry("read-only/object.o", read("old.o")),
              dataEntry("read-only/archive.a", read("old.a")),
            ],
          },
          mkpatch,
        },
      });
      folder = await folderWith({
        old: system("old"),
        next: system("new"),
        first: system("old", mkpatchApp("")),
        preloaded: system("old", { ...mkpatchApp("This mkpatch reads formats 1 to 2."), preloaded: true }),
        oldApp: [stageAll(system("old"))[1]],
        nextApp: [stageAll(system("new"))[1]],
      });
      await writePatch(file("old.update"), file("next.update"), file("2.patch"));
      await writePatch(file("old.update"), file("next.update"), file("1.patch"), { patchVersion: 1 });
      command = await sanitizedMkpatch();
    });

    const devices = [
      ["a flashed device", "**", KEPT],
      ["one whose system has been updated since", "apps/**", KEPT.slice(2)],
      ["one that was never stripped", "nothing", []],
    ];
    test.for(isNative ? devices : devices.slice(0, 1))("applies on %s", async ([, pattern, stripped]) => {
      const root = await device(pattern);
      expect(await differences(await install("1.patch", root))).toEqual([]);
      // An unchanged file stays as the device has it.
      const files = await install("2.patch", root);
      expect(await differences(files)).toEqual(stripped);
      const { stdout } = await execa("md5sum", [join(root, "systems/current/modules/kept.ko")]);
      expect(stdout).toContain(files["/modules/kept.ko"]);
    });

    test.skipIf(lacks("patchelf"))(
      "knows what strip spares of files that are laid out in other ways",
      async () => {
        await tool("gcc", "-shared", "-fuse-ld=gold", "old.o", "-o", "gold.so");
        await execa("patchelf", ["--set-rpath", "/long".repeat(20), "old.so", "--output", "edited.so"], {
          cwd: built,
        });
        for (const name of ["gold.so", "edited.so"]) {
          await tool("strip", name, "-o", "stripped");
          const [before, after] = [read(name), read("stripped")];
          const spared = (bytes: Buffer) => {
            return Buffer.concat(
              rangesSparedByStrip(name, inMemory(before)).map(({ start, end }) => bytes.subarray(start, end)),
            );
          };
          expect(spared(before).length).toBeGreaterThan(500);
          expect(spared(after).equals(spared(before))).toBe(true);
          expect(fingerprintOf(inMemory(before))).toHaveLength(32);
          expect(fingerprintOf(inMemory(after))).toEqual(fingerprintOf(inMemory(before)));
        }
      },
    );

    // The rest is the same for every CPU.
    if (!isNative) return;

    test("gives the new bundle byte for byte on the host", async () => {
      const { sha256 } = await applyUpdate(file("old.update"), file("2.patch"), file("again.update"));
      expect(sha256).toBe(sha256Of(file("next.update")));
    });

    test("is in the format that the old bundle's mkpatch reads", async () => {
      const write = async (old: string, next: string, options = {}) => {
        const saving = await writePatch(file(`${old}.update`), file(`${next}.update`), file("x"), options);
        expect(readFileSync(file("x"))[7]).toBe(saving.patchVersion);
        return [saving.patchVersion, ...saving.diagnostics.map(({ code }) => code)];
      };
      expect(await write("old", "next")).toEqual([2]);
      expect(await write("first", "next")).toEqual([1, "symbols-resent"]);
      expect(await write("preloaded", "next")).toEqual([1, "symbols-resent"]);
      expect(await write("oldApp", "nextApp")).toEqual([1, "symbols-resent"]);
      expect(await write("oldApp", "nextApp", { patchVersion: 2 })).toEqual([2]);
      expect(await write("old", "next", { unstripped: true })).toEqual([1]);
    });

    test("is refused if a kept file is not the old one, stripped or whole", async () => {
      const [flashed, whole] = [await device("systems/**"), await device("nothing")];
      const flip = (type: number, at: number) => (bytes: Buffer) => {
        const section = new ElfFile(inMemory(bytes)).sectionsOf(type).find(({ size }) => size > at);
        bytes[section.offset + at] ^= 1;
        return bytes;
      };
      const renamed = (bytes: Buffer) =>
        Buffer.from(bytes.toString("latin1").replaceAll("puts", "putc"), "latin1");
      await tool("objcopy", "--weaken-symbol=puts", "old.o", "weak.o");
      await tool("objcopy", "--set-section-alignment", ".bss=4096", "old.o", "aligned.o");
      const signature = Buffer.from("of another key~Module signature appended~\n");
      for (const [root, name, change] of [
        [flashed, "lib/liblegato.so", flip(1, 20)],
        [flashed, "lib/liblegato.so", (bytes) => bytes.subarray(0, -100)],
        [flashed, "lib/liblegato.so", () => Buffer.alloc(0)],
        [flashed, "modules/kept.ko", renamed],
        [flashed, "modules/kept.ko", () => read("weak.o")],
        [flashed, "modules/kept.ko", () => read("aligned.o")],
        [whole, "modules/kept.ko", (bytes) => Buffer.concat([bytes, signature])],
        [whole, "lib/liblegato.so", flip(SECTION_TYPES.symbols, 40)],
      ]) {
        const path = join(root, "systems/current", name);
        const before = readFileSync(path);
        writeFileSync(path, change(Buffer.from(before)));
        await expectRefused(runMkpatch(command, file("2.patch"), root), /another base/);
        expect(await outcome(patchToPack(file("2.patch"), root, file("pack")))).toBe("wrong-base");
        writeFileSync(path, before);
      }
    });

    test("is refused by another build of an app, which differs only in what is not loaded", async () => {
      await tool("objcopy", "--add-section", ".calibration=old.c", "main", "other");
      const app = (name: string, version: string) => ({
        framework: [],
        apps: { app: { version, entries: [binary(read(name))] } },
      });
      const twins = await folderWith({
        old: app("main", "1"),
        other: app("other", "1"),
        next: app("main", "2"),
      });
      const [old, other, next, patch] = ["old.update", "other.update", "next.update", "patch"].map((name) =>
        join(twins, name),
      );
      await writePatch(old, next, patch);
      const root = await installed(other);
      await tool("strip", ...glob.sync("apps/*/read-only/bin/main", { cwd: root, absolute: true }));
      await expectRefused(runMkpatch(command, patch, root), /another base/);
      expect(await outcome(patchToPack(patch, root, file("pack")))).toBe("wrong-base");
    });

    test("says what makes it large in format 1, and that the next will not be", async () => {
      const { diagnostics } = await writePatch(file("first.update"), file("next.update"), file("x"));
      expect(diagnostics[0].notes.map(({ message }) => message).join("\n")).toMatch(
        /^the largest is read-only\/bin\/main, of .* kB\n.*patches from \S+next.update on are in format 2/s,
      );
    });

    test("does not crash mkpatch when the tables of a kept file are damaged", async () => {
      const root = await device("systems/**");
      const path = join(root, "systems/current/modules/kept.ko");
      const before = readFileSync(path);
      const edits = fc.array(fc.tuple(fc.noBias(fc.nat(before.length - 1)), fc.nat(255)), {
        minLength: 12,
        maxLength: 12,
      });
      const survives = fc.asyncProperty(edits, async (changes) => {
        const bytes = Buffer.from(before);
        for (const [at, value] of changes) bytes[at] = value;
        writeFileSync(path, bytes);
        await expectRefused(runMkpatch(command, file("2.patch"), root), /^mkpatch: .*another base.*\n$/);
      });
      await fc.assert(survives, { seed: 1, numRuns: 10 });
    });

    test.skipIf(!hasHistory)(
      "in format 1 applies with the first mkpatch, which refuses format 2",
      async () => {
        const sources = makeFolder();
        await execa("tar", ["x"], {
          cwd: sources,
          input: git("archive", `${FIRST_RELEASE}:runtime/patcher/patcher`).stdout,
        });
        const first = await compile("gcc", [], sources);
        const root = await device("**");
        expect(await differences(await install("1.patch", root, first))).toEqual([]);
        await expectRefused(runMkpatch(first, file("2.patch"), root), /in format 2/);
      },
    );
  });
});
