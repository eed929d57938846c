import { expect, test } from "vitest";
import { diskFiles } from "../../src/text/files.ts";
import { backslashEscapes, detectRelease, loadsSiblingsInReverse } from "../../src/toolchain/release.ts";
import { makeFolder } from "../support/project.ts";

const base = { "framework/include/legato.h": '#include "le_basics.h"', version: "21.05.0" };

test.for([
  [undefined, { version: "21.05.0" }],
  ["16.10", { "framework/c/inc/legato.h": '#include "le_basics.h"' }],
  ["19.11", { ...base, "framework/include/le_basics.h": "LE_DEFINE_INLINE LE_UNUSED LE_SUSPENDED" }],
  ["master", { ...base, "framework/include/le_cbor.h": "enum le_cbor_Type", version: "19.11.0-650" }],
])("%s is known by its headers, whatever its version file says", ([release, files]) => {
  expect(detectRelease(makeFolder(files), diskFiles())).toBe(release);
});

test("behaviour changes with the release that changed it", () => {
  expect(["19.11", "20.04"].map(loadsSiblingsInReverse)).toEqual([false, true]);
  expect(["21.05", "master"].map(backslashEscapes)).toEqual([false, true]);
});
