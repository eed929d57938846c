import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import fc from "fast-check";
import { pack } from "tar-stream";
import { describe, expect, test } from "vitest";
import { compress } from "../../src/bundle/bzip2/compress.ts";
import { decompress } from "../../src/bundle/bzip2/decompress.ts";
import { extractMembers } from "../../src/bundle/contents/extract-members.ts";
import { arrange, dataEntry, linkEntry } from "../../src/bundle/format/entry.ts";
import { readSections } from "../../src/bundle/format/read-sections.ts";
import { readArchive } from "../../src/bundle/format/tar/read.ts";
import { tarChunks, wholeTar } from "../../src/bundle/format/tar/write.ts";
import { makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { collect, damage, noise, outcome } from "./support.ts";

const bzip2 = async (input: Uint8Array, ...args: string[]) => {
  return Buffer.from(
    (await execa("bzip2", args, { input, encoding: "buffer", stripFinalNewline: false })).stdout,
  );
};

describe.skipIf(lacks("bzip2"))("bzip2", () => {
  const samples = {
    empty: Buffer.alloc(0),
    "one byte": Buffer.from("a"),
    runs: Buffer.concat([3, 4, 5, 255, 256, 259, 260, 1000].map((size) => Buffer.alloc(size, size))),
    "several blocks": Buffer.concat([noise(150_000), Buffer.from("some text, ".repeat(20_000))]),
    "a block that grows past 10 MB": Buffer.alloc(12_000_000),
  };

  test.for(Object.keys(samples))("reads what the system's tool writes: %s", async (name) => {
    const packed = await bzip2(samples[name], name === "several blocks" ? "-1" : "-9");
    expect((await collect(decompress([packed]))).equals(samples[name])).toBe(true);
  });

  test("reads streams that follow one another, but no other trailing bytes", async () => {
    const packed = await bzip2(Buffer.from("ab"));
    expect(`${await collect(decompress([packed, packed]))}`).toBe("abab");
    expect(await outcome(collect(decompress([packed, Buffer.from("\n")])))).toBe("damaged-payload");
  });

  test("spliced blocks are one stream that the system's tool reads, wherever their bits end", async () => {
    const segments = fc.sample(fc.uint8Array({ minLength: 1, maxLength: 300 }), { seed: 1, numRuns: 100 });
    // Four equal bytes grow the most in bzip2's first pass.
    segments.push(Buffer.alloc(700 * 1024).map((_, at) => (at >> 2) * 7 + (at >> 10)));
    const stream = await collect(compress(segments.map((segment) => Buffer.from(segment))));
    expect(stream.lastIndexOf("BZh9")).toBe(0);
    expect((await bzip2(stream, "-d")).equals(Buffer.concat(segments))).toBe(true);
  });

  test("damage is refused, or changes nothing", async () => {
    const text = Buffer.from("the quick brown fox, aaaaaaaa, jumps over the lazy dog. ".repeat(20));
    const packed = await bzip2(text, "-1");
    const neverWrong = fc.asyncProperty(damage(packed), async (bytes) => {
      const read = collect(decompress([bytes]));
      if ((await outcome(read)) === "ok") expect(await read).toEqual(text);
    });
    await fc.assert(neverWrong, { seed: 1, numRuns: 1000 });
  });
});

describe("framing", () => {
  const app = (members = "") => `{"command":"updateApp","name":"a","md5":"1","size":2${members}}xx`;
  const system = '{"command":"updateSystem","md5":"1","size":1}x';
  const names = async (text: string | Buffer) => {
    const found = [];
    // A byte at a time, as a slow link may give them.
    for await (const { header } of readSections(Array.from(Buffer.from(text), (byte) => Buffer.of(byte)))) {
      found.push(header.name ?? header.command);
    }
    return found;
  };

  test("white space and the order of members are free", async () => {
    const loose = ' \n{ "size" : 2,\t"md5":"1", "name":"a}\\"b", "command":"updateApp" }xx';
    expect(await names(system + loose + app())).toEqual(["updateSystem", 'a}"b', "a"]);
  });

  test("white space may follow a system's last section", async () => {
    expect(await names(`${system}${app()} \n`)).toEqual(["updateSystem", "a"]);
  });

  test.for([
    ["an unknown member", app(',"target":"wp85"')],
    ["a trailing newline", `${app()}\n`],
    ["two lone apps", app() + app()],
    ["two systems", system + system],
    ["a name with a slash", app(',"name":"../x"')],
    ["a name of dots", app(',"name":".."')],
    ["an md5 with a slash", app(',"md5":"../x"')],
    ["a long name", app(`,"name":"${"é".repeat(24)}"`)],
    ["a size of zero", app(',"size":0')],
    ["a size with an exponent", app(',"size":2e0')],
    ["a size in quotes", app(',"size":"2"')],
    ["a trailing comma", app(",")],
    ["no md5", '{"command":"updateSystem","size":1}x'],
    ["an unknown command", '{"command":"reboot"}'],
    ["Latin-1", Buffer.from(app(',"version":"é"'), "latin1")],
    ["another kind of file", "PK\x03\x04"],
  ])("%s is refused as a device would refuse it", async ([, text]) => {
    expect(await outcome(names(text))).toBe("bad-package");
  });

  test("a pack that is cut anywhere inside a section is refused", async () => {
    const whole = system + app();
    for (let length = 0; length < whole.length; length++) {
      expect(await outcome(names(whole.slice(0, length)))).toBe(
        length === system.length ? "ok" : "cut-off-bundle",
      );
    }
  });

  test("an endless header is refused", async () => {
    function* endless() {
      yield Buffer.from('{"version":"');
      for (;;) yield Buffer.alloc(1000, "a");
    }
    expect(await outcome(readSections(endless()).next())).toBe("bundle-limit");
  });

  test("damage gives a failure, never a crash", async () => {
    const total = fc.asyncProperty(damage(Buffer.from(system + app(',"version":"1\\""'))), async (bytes) => {
      expect(["ok", "bad-package", "cut-off-bundle"]).toContain(await outcome(names(bytes)));
    });
    await fc.assert(total, { seed: 1, numRuns: 500 });
  });
});

describe("extraction", () => {
  async function extract(tar: Buffer | AsyncIterable<Uint8Array>) {
    const parent = makeFolder();
    const archive = Buffer.isBuffer(tar) ? compress([tar]) : tar;
    const result = await outcome(extractMembers(readArchive(archive), join(parent, "out")));
    return { result, parent };
  }

  function tarOf(...headers: object[]) {
    const tar = pack();
    for (const header of headers) tar.entry(header, header.type ? undefined : "data");
    tar.finalize();
    return collect(tar);
  }

  const up = { name: "./up", type: "symlink", linkname: ".." };

  test.for([
    ["a path that climbs", [{ name: "../escaped" }]],
    ["a path that climbs later", [{ name: "./a/../../escaped" }]],
    ["a climbing path in an extended header", [{ name: "a", pax: { path: "../escaped" } }]],
    ["an absolute path", [{ name: "/escaped" }]],
    ["a file below a link", [up, { name: "./up/escaped" }]],
    ["a link over a folder that is in use", [{ name: "./up/a" }, up]],
    ["a file over a link", [{ ...up, linkname: "../escaped" }, { name: "up" }]],
    ["a folder over a link", [up, { name: "up/", type: "directory" }]],
    ["a link as the root", [{ ...up, name: "./" }]],
    ["a hard link", [{ name: "a", type: "link", linkname: "../escaped" }]],
    ["a device", [{ name: "a", type: "character-device" }]],
  ])("%s is refused, and nothing is left", async ([, headers]) => {
    const { result, parent } = await extract(await tarOf(...headers));
    expect(result).toBe("unsafe-payload");
    expect(readdirSync(parent)).toEqual([]);
  });

  test("set-user-ID bits are dropped", async () => {
    const { parent } = await extract(await tarOf({ name: "a", mode: 0o4755 }));
    expect(statSync(join(parent, "out/a")).mode & 0o7777).toBe(0o755);
  });

  test("a member after the end of the archive, where a device's tar has stopped, is refused", async () => {
    const twice = Buffer.concat([await tarOf({ name: "a" }), await tarOf({ name: "b" })]);
    expect((await extract(twice)).result).toBe("damaged-payload");
  });

  test("a huge file is refused by its header", async () => {
    const [header] = tarChunks({ ...dataEntry("huge", ""), content: { size: 3 * 2 ** 30 } }, 0);
    expect((await extract(header)).result).toBe("bundle-limit");
  });

  test("endless zeros are refused", async () => {
    const zeros = await collect(compress([Buffer.alloc(700_000)]));
    async function* endless() {
      for (;;) yield Buffer.concat(Array(1000).fill(zeros));
    }
    expect((await extract(endless())).result).toBe("bundle-limit");
  });

  test("a damaged tar is unpacked or refused, and never reaches outside", async () => {
    const entries = [dataEntry("a/b", "text"), linkEntry("c", ".."), dataEntry(`d/${"e".repeat(120)}`, "")];
    const tar = await collect(wholeTar(arrange(entries), 0));
    const contained = fc.asyncProperty(damage(tar), async (bytes) => {
      fc.pre(bytes.length > 0);
      const { result, parent } = await extract(withHeaderChecksums(bytes));
      expect(readdirSync(parent)).toEqual(result === "ok" ? ["out"] : []);
    });
    await fc.assert(contained, { seed: 1, numRuns: 300 });
  });
});

/** So that damage to a header gets past its checksum. */
function withHeaderChecksums(tar: Buffer) {
  for (let at = 0; at + 512 <= tar.length; at += 512) {
    const block = tar.subarray(at, at + 512);
    if (block.toString("latin1", 257, 262) !== "ustar") continue;
    const sum = block.fill(" ", 148, 156).reduce((total, byte) => total + byte, 0);
    block.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
  }
  return tar;
}
