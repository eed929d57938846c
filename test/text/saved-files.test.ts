import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { makeFolder, runTool } from "../support/project.ts";

const clean = {
  "top.sdef": '// Café\n#include "apps.sinc"\ninterfaceSearch: { $CURDIR }\n',
  "apps.sinc": "// Café\napps:\n{\n    one\n}\n",
  "one.adef":
    '// Café\nversion: 2\nexecutables: { one = ( part ) }\nprocesses: { run: { ( one "déjà" ) } }\n',
  "part/Component.cdef": "// Café\nsources: { part.c }\nrequires:\n{\n    api: { lamp.api [optional] }\n}\n",
  "lamp.api": "// Café\n/** Lit? */\nFUNCTION bool IsLit\n(\n    int32 which IN ///< From 0\n);\n",
  "driver.mdef": "// Café\npreBuilt: { $CURDIR/driver.ko }\n",
};

const utf16 = (text: string) => Buffer.from(text, "utf16le");
const forms = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16 LE": (text) => utf16(`\ufeff${text}`),
  "UTF-16 BE": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 without a mark": utf16,
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "no-break spaces": (text) => text.replaceAll(" ", "\u00a0"),
  "no final newline": (text) => text.trimEnd(),
};

function save(form) {
  const files = Object.entries(clean).map(([name, text]) => [name, form(text)]);
  const others = { "part/part.c": '#include "legato.h"\nCOMPONENT_INIT {}\n', "driver.ko": "" };
  return makeFolder({ ...Object.fromEntries(files), ...others });
}

async function bundleOf(form) {
  const cwd = save(form);
  await runTool("mksys", ["top.sdef"], { cwd, reject: true });
  return readFileSync(join(cwd, "top.localhost.update"));
}

let expected: Buffer;
beforeAll(async () => {
  expected = await bundleOf(String);
});

test.for(Object.entries(forms))("files with %s give the clean files' bundle", async ([, form]) => {
  expect((await bundleOf(form)).equals(expected)).toBe(true);
});

test.for(Object.entries(forms))(
  "an error in files with %s has the right line and column",
  async ([, form]) => {
    const cwd = save((text) => form(text.replace("// Café\n", "// Café\n/* é */ ?\n")));
    const { stdout } = await runTool("mk", ["check", "--format", "json", "top.sdef", "driver.mdef"], { cwd });
    const places = JSON.parse(stdout).map(({ file, line, column }) => `${file}:${line}:${column}`);
    expect(places.sort()).toEqual(
      Object.keys(clean)
        .map((name) => `${name}:2:9`)
        .sort(),
    );
  },
);
