import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { root, runWith } from "./tools.ts";

test("Legato builds its daemons and target tools with our mkexe and ifgen", async () => {
  const tree = makeFolder();
  cpSync(root, tree, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
  for (const folder of ["bin", "build"]) rmSync(join(tree, folder), { recursive: true });

  // `-o tools` keeps make from building the original tools again.
  const args = ["-o", "tools", "framework_localhost"];
  const { failed, all } = await runWith("ours", "make", args, tree, {
    LEGATO_ROOT: tree,
    LOCALHOST_CFLAGS: "-Wno-error",
  });
  expect(failed, all).toBe(false);
  const products = (top: string) =>
    ["bin", "lib"].map((it) => readdirSync(join(top, "build/localhost/framework", it)));
  expect(products(tree)).toEqual(products(root));
});
