import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { findOwner } from "../../src/project/owner.ts";
import { diskFiles } from "../../src/text/files.ts";
import { makeFolder } from "../support/project.ts";

const project = {
  ".git/HEAD": "",
  "other.sdef": "// Not the clock.\napps: { }",
  "systems/main.sdef": '#include "parts.sinc"\ninterfaceSearch: { $CURDIR/../interfaces }',
  "systems/parts.sinc": "apps: { $CURDIR/../apps/clock/clock }\nkernelModules: { $CURDIR/../driver }",
  "driver.mdef": "",
  "interfaces/time.api": "USETYPES units;",
  "interfaces/units.api": "",
  "interfaces/unused.api": "",
  "apps/clock/clock.adef": "components: { core }",
  "apps/clock/core/Component.cdef": "provides: { api: { time.api } }",
  "apps/spare/spare.adef": "components: { part }",
  "apps/spare/part/Component.cdef": "",
};

async function ownerOf(file, cwd, alsoIn = []) {
  const search = { cwd, alsoIn, target: "localhost", variables: {}, files: diskFiles(), purpose: "check" };
  const owner = await findOwner(file, search);
  return owner && relative(cwd, owner.path);
}

test.for([
  ["systems/parts.sinc", "systems/main.sdef"],
  ["apps/clock/clock.adef", "systems/main.sdef"],
  ["apps/clock/core/Component.cdef", "systems/main.sdef"],
  ["interfaces/units.api", "systems/main.sdef"],
  ["driver.mdef", "systems/main.sdef"],
  ["apps/spare/part/Component.cdef", "apps/spare/spare.adef"],
  ["apps/spare/spare.adef", undefined],
  ["interfaces/unused.api", undefined],
  ["systems/main.sdef", undefined],
])("%s belongs to %s", async ([file, owner]) => {
  expect(await ownerOf(file, makeFolder(project))).toBe(owner);
});

test("a file is known through a symlinked folder", async () => {
  const cwd = makeFolder(project);
  symlinkSync(join(cwd, "apps/clock"), join(cwd, "link"));
  expect(await ownerOf("link/clock.adef", cwd)).toBe("systems/main.sdef");
});

test("the search ends at the repository's root, unless it is given more folders", async () => {
  const cwd = makeFolder({ "a/.git/HEAD": "", "a/x.adef": "", "b/s.sdef": "apps: { $CURDIR/../a/x }" });
  expect(await ownerOf("a/x.adef", cwd)).toBeUndefined();
  expect(await ownerOf("a/x.adef", cwd, [join(cwd, "b")])).toBe("b/s.sdef");
});

test("the system above is found past a crowd of folders and other systems", async () => {
  const crowd = Array.from({ length: 700 }, (_, index) => [`apps/a${index}/test.sdef`, ""]);
  const cwd = makeFolder({
    ...Object.fromEntries(crowd),
    ".git/HEAD": "",
    "top.sdef": "#include list.sinc",
    "list.sinc": "apps: { apps/last/last }",
    "apps/last/last.adef": "",
  });
  expect(await ownerOf("apps/last/last.adef", cwd)).toBe("top.sdef");
});
