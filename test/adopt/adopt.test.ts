import { spawnSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  lstatSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { adopt, undoAdoption } from "../../src/adopt/adopt.ts";
import { writeScript } from "../build/support.ts";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { linkTools, listTree, makeTree } from "./tree.ts";

const OURS = ["mk", "mksys", "mkapp", "mkexe", "mkcomp", "mkparse", "ifgen", "update-util", "update-pack"];
const SYSTEM_PATH = "/usr/bin:/bin";

/** Another installation of mktools, whose tools only say who they are. */
const installed = makeFolder();
for (const name of ["mktools", ...OURS]) writeScript(installed, name, `echo "ours ${name}"`);

const optionsFor = (LEGATO_ROOT: string, into?: string) => ({ cwd: "/", variables: { LEGATO_ROOT }, into });

function run(root: string, name: string, env = {}) {
  const options = { env: { PATH: `${installed}:${SYSTEM_PATH}`, ...env }, encoding: "utf8" } as const;
  const { stdout, stderr } = spawnSync(join(root, "bin", name), ["--version"], options);
  return (stdout + stderr).trim();
}

function expectAdopted(root: string, names = ["mk", "mksys", "ifgen"]) {
  expect(names.map((name) => run(root, name))).toEqual(names.map((name) => `ours ${name}`));
  for (const name of ["mkedit", "av-pack"]) expect(run(root, name)).toBe(`original ${name}`);
  for (const name of names.slice(1))
    expect(run(root, name, { MK_USE_ORIGINAL: "1" })).toBe(`original ${name}`);
}

describe("adopting a tree", () => {
  test("is safe to repeat, and is undone exactly", async () => {
    const root = makeTree();
    const before = listTree(root);
    await adopt(optionsFor(root));
    expectAdopted(root, OURS);
    expect((await adopt(optionsFor(root))).changes).toEqual([]);
    await undoAdoption(optionsFor(root));
    expect(listTree(root)).toEqual(before);
    expect((await undoAdoption(optionsFor(root))).changes).toEqual([]);
  });

  test("lasts through make, make clean, and a move of the tree", async () => {
    const first = makeTree();
    await adopt(optionsFor(first));
    linkTools(first);
    expectAdopted(first);
    const root = `${first} moved`;
    renameSync(first, root);
    for (const folder of ["bin", "build/tools"]) rmSync(join(root, folder), { recursive: true });
    linkTools(root);
    expectAdopted(root);
    await undoAdoption(optionsFor(root));
    const links = (tree: string) => listTree(join(tree, "bin"));
    expect(links(root)).toEqual(links(makeTree()));
  });

  test("works before the first make", async () => {
    const root = makeTree();
    for (const folder of ["bin", "build"]) rmSync(join(root, folder), { recursive: true });
    await adopt(optionsFor(root));
    linkTools(root);
    expectAdopted(root);
  });

  test("takes over copies in place of links, and links into the tree that it was copied from", async () => {
    const [root, source] = [makeTree(), makeTree()];
    for (const name of ["mk", "mksys", "ifgen"]) rmSync(join(root, "bin", name));
    for (const name of ["mk", "mksys"])
      copyFileSync(join(root, "build/tools/bin/mk"), join(root, "bin", name));
    symlinkSync(join(source, "framework/tools/ifgen/ifgen"), join(root, "bin/ifgen"));
    const before = [listTree(root), listTree(source)];
    await adopt(optionsFor(root));
    expectAdopted(root);
    await undoAdoption(optionsFor(root));
    expect([listTree(root), listTree(source)]).toEqual(before);
  });

  test.for([false, true])("keeps a script that was updated since (adopted again: %s)", async (isRepeated) => {
    const root = makeTree();
    await adopt(optionsFor(root));
    rmSync(join(root, "framework/tools/ifgen/ifgen"));
    writeScript(root, "framework/tools/ifgen/ifgen", "echo newer ifgen");
    if (isRepeated) await adopt(optionsFor(root));
    await undoAdoption(optionsFor(root));
    expect(run(root, "ifgen")).toBe("newer ifgen");
    expect(readdirSync(join(root, "framework/tools/ifgen"))).toEqual(["ifgen"]);
  });

  test("is not undone while an original is lost", async () => {
    const root = makeTree();
    await adopt(optionsFor(root));
    rmSync(join(root, "framework/tools/ifgen/.ifgen.original"));
    const before = listTree(root);
    await expect(undoAdoption(optionsFor(root))).rejects.toThrow(".ifgen.original");
    expect(listTree(root)).toEqual(before);
  });

  test("is refused for a read-only tree, and for one whose bin is another tree's", async () => {
    const [root, other] = [makeTree(), makeTree()];
    const before = listTree(root);
    chmodSync(join(root, "bin"), 0o555);
    await expect(adopt(optionsFor(root))).rejects.toThrow("read-only");
    chmodSync(join(root, "bin"), lstatSync(join(other, "bin")).mode);
    rmSync(join(other, "bin"), { recursive: true });
    symlinkSync(join(root, "bin"), join(other, "bin"));
    await expect(adopt(optionsFor(other))).rejects.toThrow("is a link");
    expect(listTree(root)).toEqual(before);
  });
});

test("with no mktools on PATH, a launcher runs the one that wrote it, or says that it is gone", async () => {
  const root = makeTree();
  await adopt(optionsFor(root));
  expect(run(root, "mksys", { PATH: SYSTEM_PATH, HOME: makeFolder() })).toMatch(/^mksys \(mktools\)/);
  rmSync(join(root, ".mktools/installed"));
  expect(run(root, "mksys", { PATH: SYSTEM_PATH })).toContain("neither on PATH nor in");
});

test("a launcher gives its own tree to a caller that names none", async () => {
  const root = makeTree();
  await adopt(optionsFor(root));
  const tools = makeFolder();
  for (const name of ["mktools", "mkapp"]) writeScript(tools, name, 'echo "$LEGATO_ROOT"');
  expect(run(root, "mkapp", { PATH: `${tools}:${SYSTEM_PATH}` })).toBe(root);
});

describe("a stand-in", () => {
  async function standIn() {
    const sdk = makeTree();
    const link = join(dirname(sdk), "current");
    symlinkSync(sdk, link);
    const [before, folder] = [listTree(sdk), join(makeFolder(), "new")];
    await adopt(optionsFor(link, folder));
    return { sdk, link, before, folder };
  }

  test("runs our tools, changes nothing in the SDK, and goes without a trace", async () => {
    const { sdk, link, before, folder } = await standIn();
    expectAdopted(folder, OURS);
    for (const options of [optionsFor(link, folder), optionsFor(folder, folder), optionsFor(folder)]) {
      expect((await adopt(options)).changes).toEqual([]);
    }
    await undoAdoption(optionsFor(folder));
    expect(existsSync(folder)).toBe(false);
    expect(listTree(sdk)).toEqual(before);
  });

  test.skipIf(lacks("make"))("refuses make, which would write in the SDK", async () => {
    const { folder } = await standIn();
    expect(spawnSync("make", ["-C", folder], { encoding: "utf8" }).stderr).toContain("Run make in the SDK");
  });

  test("follows its SDK when made again, and leaves the user's files", async () => {
    const { sdk, folder } = await standIn();
    renameSync(join(sdk, "version"), join(sdk, "edition"));
    writeFiles(folder, { "bin/mine": "" });
    await adopt(optionsFor(folder));
    expect(readlinkSync(join(folder, "edition"))).toBe(".mktools/sdk/edition");
    expect(readdirSync(folder)).not.toContain("version");
    await undoAdoption(optionsFor(sdk, folder));
    expect(readdirSync(folder, { recursive: true })).toEqual(["bin", "bin/mine"]);
  });

  test("is refused inside the SDK, and in a folder that is in use", async () => {
    const { sdk, link, before, folder } = await standIn();
    for (const into of [sdk, join(link, "a/b"), join(folder, "build/a")]) {
      await expect(adopt(optionsFor(link, into))).rejects.toThrow("inside the SDK");
    }
    await expect(adopt(optionsFor(sdk, makeFolder({ mine: "" })))).rejects.toThrow("not empty");
    await expect(undoAdoption(optionsFor(link, sdk))).rejects.toThrow("no stand-in");
    expect(listTree(sdk)).toEqual(before);
  });
});

test("the command says what it changed, and mk toolchain whose mksys runs", async () => {
  const root = makeTree();
  const env = { LEGATO_ROOT: root, PATH: `${root}/bin:${process.env.PATH}` };
  const before = await runTool("mktools", ["toolchain"], { env });
  expect(before.stdout).toMatch(/^shell's mksys .* Legato's own\ntree's mksys .* Legato's own$/m);
  expect(before.stderr).toContain("'mktools adopt'");
  expect((await runTool("mktools", ["adopt"], { env })).stdout).toMatch(
    /^replaced bin\/mk .*now uses mktools/ms,
  );
  const after = await runTool("mktools", ["toolchain", "--json"], { env });
  const tool = { path: join(root, "bin/mksys"), owner: "mktools", isAdopted: true };
  expect(JSON.parse(String(after.stdout)).mksys).toEqual({ shell: tool, tree: tool });
  expect(after.stderr).toBe("");
});
