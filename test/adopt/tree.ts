import {
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { basename, join } from "node:path";
import { writeScript } from "../build/support.ts";
import { makeFolder, writeFiles } from "../support/project.ts";

/** What `make` does to `bin` in a Legato tree: it links `mk`, then the scripts, then `ifgen`. */
export function linkTools(root: string) {
  const link = (target: string, name = basename(target)) => {
    rmSync(join(root, "bin", name), { force: true });
    symlinkSync(target, join(root, "bin", name));
  };
  for (const folder of ["bin", "build/tools/bin"]) mkdirSync(join(root, folder), { recursive: true });
  copyFileSync(join(root, "framework/tools/mk.sh"), join(root, "build/tools/bin/mk"));
  link("../build/tools/bin/mk");
  for (const name of ["mksys", "mkapp", "mkexe", "mkcomp", "mkparse", "mkedit"]) link("mk", name);
  for (const name of readdirSync(join(root, "framework/tools/scripts"))) {
    if (!name.startsWith(".")) link(`../framework/tools/scripts/${name}`);
  }
  link("../framework/tools/ifgen/ifgen");
}

/** A small tree with the shape of Legato's. Its tools only say who they are, unless `mk` is their script. */
export function makeTree(mk = `echo "original $\{0##*/}"`) {
  const root = join(makeFolder(), "the sdk's tree");
  mkdirSync(root);
  writeFiles(root, {
    "framework/include/legato.h": "le_base64.h",
    "framework/tools/scripts/shlib": "OWNER=original\n",
    "build/localhost/config.sh": "",
    version: "19.02.0\n",
    Makefile: "all:\n\ttouch made\n",
  });
  writeScript(root, "framework/tools/mk.sh", mk);
  writeScript(root, "framework/tools/ifgen/ifgen", "echo original ifgen");
  for (const name of ["update-util", "update-pack", "av-pack"]) {
    writeScript(root, `framework/tools/scripts/${name}`, `. "$\{0%/*}/shlib"; echo "$OWNER ${name}"`);
  }
  linkTools(root);
  return root;
}

/** Every entry below `root`, with its mode and what it holds; for a file, also its time. */
export function listTree(root: string): string[] {
  return readdirSync(root)
    .sort()
    .flatMap((name) => {
      const path = join(root, name);
      const stats = lstatSync(path);
      if (stats.isSymbolicLink()) return `${name} -> ${readlinkSync(path)}`;
      if (stats.isFile()) return `${name} ${stats.mode} ${stats.mtimeMs} ${readFileSync(path, "utf8")}`;
      return [`${name} ${stats.mode}`, ...listTree(path).map((line) => `${name}/${line}`)];
    });
}
