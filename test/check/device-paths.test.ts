import { expect, test } from "vitest";
import { buildIn } from "../build/support.ts";
import { makeFolder } from "../support/project.ts";
import { checkExample } from "./support.ts";

const READ_ONLY = "/legato/systems/current/apps/app/read-only";
const ROOT = "/legato/systems/current/appsWriteable/app";

/** An absolute path of so many bytes, whose names a disk can hold. */
function pathOf(bytes: number) {
  return `${"/é".padEnd(99, "a").repeat(4)}/`.padEnd(bytes - 4, "b");
}

test.for([
  ["bundles: { file: { lamp.api PATH } }", READ_ONLY, ""],
  ["bundles: { file: { lamp.api PATH/ } }", READ_ONLY, "/lamp.api"],
  ["bundles: { dir: { plain PATH } }", ROOT, "/Component.cdef"],
  ["bundles: { file: { [rw] lamp.api PATH/ } }", ROOT, ""],
  ["bundles: { dir: { [rw] deep PATH } }", ROOT, "/er"],
  ["bundles: { binary: { lamp.api /libPATH } }", ROOT, "/lib"],
  ["requires: { file: { /etc/hosts PATH } }", ROOT, ""],
  ["requires: { dir: { /etc/ssl PATH } }", ROOT, ""],
  ["requires: { device: { /dev/ttyS0 PATH } }", ROOT, ""],
])("%s may fill 511 bytes behind %s, and no more", async ([section, prefix, rest]) => {
  const codesWith = async (bytes: number) => {
    const text = section.replace(
      /((?:\/lib)?)PATH(\/?)/,
      `"$1${pathOf(bytes - prefix.length - rest.length)}$2"`,
    );
    return (await checkExample(`// app.adef\n${text}\n// deep/er/data.txt\n`)).codes;
  };
  expect(await codesWith(511)).toEqual([]);
  expect(await codesWith(512)).toEqual(["value-too-long"]);
  expect(await codesWith(600)).toEqual(["value-too-long"]);
});

test("a build also measures what an external build puts into a bundled folder", async () => {
  const cwd = makeFolder({
    "app.adef": "components: { maker }",
    "maker/Component.cdef": `externalBuild: { "mkdir -p out; touch out/${"n".repeat(50)}" }
      bundles: { dir: { $BUILDDIR/out "${pathOf(450)}" } }`,
  });
  expect(await buildIn(cwd, ["mkapp", "app.adef"])).toMatchObject({
    exitCode: 1,
    codes: ["error value-too-long"],
  });
});
