import { execFileSync } from "node:child_process";
import { lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { writeScript } from "../build/support.ts";
import { makeFolder, writeFiles } from "../support/project.ts";

/** What `make` does to `bin` in a Legato tree: it links `mk`, then the scripts, then `ifgen`. */
const LINK_TOOLS = `
mkdir -p bin build/tools/bin
cp framework/tools/mk.sh build/tools/bin/mk
ln -sf ../build/tools/bin/mk bin/mk
for name in mksys mkapp mkexe mkcomp mkparse mkedit; do ln -sf mk bin/$name; done
for file in framework/tools/scripts/* framework/tools/ifgen/ifgen; do ln -sf ../$file bin/; done`;

export function linkTools(root: string) {
  execFileSync("sh", ["-ec", LINK_TOOLS], { cwd: root });
}

/** A small tree with the shape of Legato's. Its tools only say who they are, unless `mk` is their script. */
export function makeTree(mk = 'echo "original $(basename "$0")"') {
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
    writeScript(root, `framework/tools/scripts/${name}`, `. "$(dirname "$0")/shlib"; echo "$OWNER ${name}"`);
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
