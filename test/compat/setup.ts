import { cpSync, existsSync } from "node:fs";
import { basename, delimiter, join, resolve } from "node:path";

/** Builds write into the trees that they read, so the comparisons get copies. */
export default function setup() {
  const root = process.env.LEGATO_ROOT ?? "";
  if (
    !root ||
    !["bin/mksys", "build/localhost/framework/lib"].every((path) => existsSync(join(root, path)))
  ) {
    throw new Error("Set LEGATO_ROOT to a Legato tree in which 'make framework_localhost' has run.");
  }
  const projects = (process.env.MK_COMPARE_PROJECTS ?? "").split(delimiter).filter(Boolean);
  process.env.LEGATO_ROOT = copy(root, "legato");
  process.env.MK_COMPARE_PROJECTS = projects.map((it, index) => copy(it, `project-${index}`)).join(delimiter);
}

function copy(folder: string, name: string) {
  const destination = join(process.env.MK_TEST_SCRATCH as string, name, basename(resolve(folder)));
  cpSync(folder, destination, {
    recursive: true,
    dereference: false,
    verbatimSymlinks: true,
    preserveTimestamps: true,
    filter: (path) => ![".git", ".repo"].includes(basename(path)),
  });
  return destination;
}
