import { cpSync, existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder, runTool } from "./project.ts";

const root = join(cleanEnv.HOME, "prebuilt-legato");

/**
 * Variables that choose a Legato tree made of the built-in SDK, compiled already. Each new compiler, wrapper or
 * launcher would otherwise compile that SDK anew, which takes seconds. The tests of a run share the tree.
 */
export async function prebuiltLegato() {
  if (!existsSync(root)) {
    const draft = await makeTree();
    try {
      renameSync(draft, root);
    } catch (cause) {
      // Another worker may have been quicker.
      if (!existsSync(root)) throw cause;
    }
  }
  return { LEGATO_ROOT: root };
}

async function makeTree() {
  const cwd = makeFolder({ "part/Component.cdef": "sources: { part.c }", "part/part.c": "" });
  await runTool("mkcomp", ["part"], { cwd, reject: true });
  const tree = makeFolder({ version: "prebuilt", "build/localhost/config.sh": "LE_CONFIG_LINUX=y\n" });
  cpSync(packagePath("runtime/sdk/include"), join(tree, "framework/include"), { recursive: true });
  // The latest release is known by this.
  writeFileSync(join(tree, "framework/include/le_cbor.h"), "// le_cbor_Type\n");
  const libraries = join(tree, "build/localhost/framework/lib");
  mkdirSync(libraries, { recursive: true });
  cpSync(join(cwd, "_build/sdk/lib/liblegato.so"), join(libraries, "liblegato.so"));
  return tree;
}
