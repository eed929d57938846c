import { symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { prebuiltLegato } from "../support/prebuilt-legato.ts";
import { makeFolder, writeFiles } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { writeScript } from "./support.ts";
import { witnessBuild } from "./witness.ts";

const embed = (name: string) => `__asm__(".data\\n.inc" "bin \\"" ${name} "\\"\\n.text");\n`;

const FILES = {
  "v1/linked.h": "",
  "v1/deep/kept": "",
  "inc/forced.h": "",
  "inc/macros.h": "",
  "inc/on path.bin": "1",
  "inc/part.s": "",
  "quoted/quoted.h": "",
  "after/after.h": "",
  "in-cwd.h": "",
  "in-cwd.bin": "1",
  "named.bin": "1",
  "pch/all.h": "int all;\n",
  "flags.rsp": "-DFROM_FILE\n",
  "ld.rsp": "--defsym=value=1\n",
  "my.specs": "*cc1:\n+ -DSPECS\n\n",
  "v.map": "{ global: *; };\n",
  "dynamic.list": "{ value; };\n",
  kept: "value\n",
  "outer.ld": "INCLUDE inner.ld\nINPUT(-lscripted)\n",
  "lib/inner.ld": "EXTERN(value)\n",
  "insert.ld": "SECTIONS { inserted = 1; } INSERT AFTER .text;\n",
  "lib/libscripted.so": "INPUT(libreal.a)\n",
  "value.c": "int value;\n",
};

const HEADERS = '#include <linked.h>\n#include "quoted.h"\n#include <after.h>\n';
const HEADER_FLAGS =
  "-isystem current/deep/.. -Iinc -iquote quoted -idirafter after -include forced.h -include in-cwd.h -imacros macros.h";
const EMBEDDING = `${embed('"in-cwd.bin"')}${embed('"on path.bin"')}${embed("NAMED")}__asm__(".include \\"part.s\\"");`;
const EMBEDDING_FLAGS = `-Iinc '-DNAMED="$CURDIR/../named.bin"'`;
const SCRIPTS =
  "-Llib value.o outer.ld -Wl,--version-script=v.map,--dynamic-list,dynamic.list -Wl,-L,far -lfar";

/** Each is a component of one source. */
const PARTS = {
  headers: { source: HEADERS, cflags: HEADER_FLAGS, ldflags: `${SCRIPTS} -Wl,-Tinsert.ld` },
  embedding: { source: EMBEDDING, cflags: EMBEDDING_FLAGS, ldflags: `-fuse-ld=lld ${SCRIPTS}` },
  lto: { source: EMBEDDING, cflags: `-flto ${EMBEDDING_FLAGS}`, ldflags: `-flto -fuse-ld=bfd ${SCRIPTS}` },
  gold: { cflags: "@flags.rsp", ldflags: "-fuse-ld=gold -Llib -lscripted -Wl,--version-script=v.map" },
  response: { cflags: "-specs=my.specs", ldflags: "-Wl,@ld.rsp" },
  precompiled: { source: '#include "all.h"\n', cflags: "-Ipch", ldflags: "-Llib -lthin -u value" },
  reports: { cflags: "-fstack-usage", ldflags: "-Wl,-Map=out.map -Wl,--retain-symbols-file=kept" },
};

async function projectOf(parts: Partial<typeof PARTS>) {
  const cwd = makeFolder(FILES);
  for (const [name, { source = "", cflags, ldflags }] of Object.entries(parts)) {
    const quoted = (flags: string) => flags.replace(/(?<=^| )[^' ]+/g, '"$&"');
    writeFiles(cwd, {
      [`${name}/Component.cdef`]: `sources: { ${name}.c } cflags: { ${quoted(cflags)} } ldflags: { ${quoted(ldflags)} }`,
      [`${name}/${name}.c`]: `${source}\nint ${name};\n`,
    });
  }
  const top = `sources: { top.c } requires: { component: { ${Object.keys(parts).join(" ")} } }`;
  writeFiles(cwd, { "top/Component.cdef": top, "top/top.c": "int top;\n" });
  symlinkSync("v1", join(cwd, "current"));
  const prepare = `gcc -fPIC -c value.c; mkdir far; ar rc lib/libreal.a value.o; ar rc far/libfar.a value.o
    ar rcT lib/libthin.a value.o; gcc -fPIC -fvisibility=hidden pch/all.h`;
  await execa("sh", ["-ec", prepare], { cwd });
  return cwd;
}

/** Fails if a step that will be reused has opened a file of the project that it did not record. */
async function witness(cwd: string, env = {}) {
  const steps = await witnessBuild(cwd, ["mkcomp", "top"], { ...(await prebuiltLegato()), ...env });
  const reused = steps.filter(({ doubt }) => doubt === undefined);
  for (const { output, read, written, recorded } of reused) {
    const unseen = [...read.filter((path) => !recorded.includes(path)), ...written];
    // A precompiled legato.h counts by the headers that it was made from.
    expect(
      unseen.filter((path) => !path.includes("/_build/prelude/")),
      output,
    ).toEqual([]);
  }
  const doubted = steps.filter(({ doubt }) => doubt !== undefined).map(({ output }) => output);
  const read = reused.flatMap((step) => step.read).filter((path) => !path.includes("/_build/"));
  return { doubted: [...new Set(doubted)].sort(), read: [...new Set(read.map((path) => basename(path)))] };
}

test.skipIf(lacks("strace", "ld.lld", "ld.gold"))(
  "a step records all that gcc opens, or is not reused",
  async () => {
    const cwd = await projectOf(PARTS);
    // With -fuse-ld=bfd, the linker is one from before binutils 2.35.
    const { stdout: linker } = await execa("sh", ["-c", "command -v ld.bfd"]);
    const old = writeScript(
      makeFolder(),
      "ld.bfd",
      `case "$*" in *-dependency-file*) exit 1;; esac; exec ${linker} "$@"`,
    );
    const { doubted, read } = await witness(cwd, { PATH: `${join(old, "..")}:${process.env.PATH}` });
    expect(doubted).toEqual([
      "gold.c.o",
      "libComponent_precompiled.so",
      "libComponent_reports.so",
      "libComponent_response.so",
      "precompiled.c.o",
      "reports.c.o",
      "response.c.o",
    ]);
    // The witness itself has to have seen these.
    const expected = [
      "linked.h",
      "in-cwd.h",
      "on path.bin",
      "named.bin",
      "part.s",
      "inner.ld",
      "libreal.a",
      "libfar.a",
    ];
    expect(read).toEqual(expect.arrayContaining(expected));
  },
);

test.skipIf(lacks("strace", "clang", "ld.lld"))(
  "clang's own assembler cannot tell, so its embedding is not reused",
  async () => {
    const { headers, embedding } = PARTS;
    const { doubted, read } = await witness(await projectOf({ headers, embedding }), { CC: "clang" });
    expect(doubted).toEqual(["embedding.c.o"]);
    expect(read).toEqual(expect.arrayContaining(["linked.h", "forced.h", "inner.ld"]));
  },
);
