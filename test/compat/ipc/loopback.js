// Builds programs in which a client and a server of probe.api meet over loopback.c. The benchmark uses it too.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";

const here = fileURLToPath(new URL(".", import.meta.url));
export const loopback = join(here, "loopback.c");
export const probe = join(here, "../../generate/c/probe");

export function ifgens(root) {
  // In an adopted tree, the usual place holds a launcher.
  const original = [".mktools/original/ifgen", "framework/tools/ifgen/ifgen"]
    .map((path) => join(root, path))
    .find(existsSync);
  return { ours: join(here, "../../../bin/ifgen"), original };
}

export function includeFlags(root) {
  const folders = ["framework/include", "framework/c/inc", "build/localhost/framework/include"];
  return folders.map((folder) => `-I${join(root, folder)}`);
}

export function libraryFolder(root) {
  const folder = join(root, "build/localhost/framework/lib");
  return existsSync(join(folder, "liblegato.so")) ? folder : undefined;
}

/** Writes the two .api files, without the lines for the `missing` features. */
export function writeApis(folder, missing) {
  for (const name of ["probe.api", "shapes.api"]) {
    const lines = readFileSync(join(probe, name), "utf8").split("\n");
    const kept = lines.filter((line) => !missing.some((feature) => line.endsWith(`// ${feature}`)));
    writeFileSync(join(folder, name), kept.join("\n"));
  }
}

/** Generates one end with the ifgen of `maker`, into a folder of its own. */
export async function generateEnd(root, cwd, maker, end) {
  const folder = join(cwd, `${maker}-${end}`);
  mkdirSync(folder);
  const ifgen = (...args) =>
    execa(ifgens(root)[maker], ["--gen-all", "--output-dir", folder, ...args], {
      cwd,
      env: { LEGATO_ROOT: root },
    });
  await ifgen("shapes.api");
  await ifgen("probe.api");
  if (end === "client") await ifgen("--name-prefix", "remote", "probe.api");
  writeFileSync(
    join(folder, "interfaces.h"),
    `#include "${end === "client" ? "remote_interface" : "probe_server"}.h"\n`,
  );
  const wanted = end === "client" ? ["remote_client.c", "probe_commonclient.c"] : ["probe_server.c"];
  return { folder, sources: readdirSync(folder).filter((name) => wanted.includes(name)) };
}

/** Compiles an end's generated code and `source`, which is written against it. Gives the objects, that one first. */
export async function compileEnd(root, { folder, sources }, source, flags) {
  const all = [source, ...sources];
  const start = ["-include", join(here, "start-client.h")];
  await execa("gcc", ["-c", "-fcommon", ...flags, ...start, "-I.", ...includeFlags(root), ...all], {
    cwd: folder,
  });
  return all.map((path) => join(folder, path.replace(/^.*\/|c$/g, "").concat("o")));
}

export async function link(root, program, objects, tracedIds) {
  const lib = libraryFolder(root);
  const sources = [loopback, join(here, "main.c"), `-DTRACED_IDS=${tracedIds}`, ...includeFlags(root)];
  const libraries = [`-L${lib}`, `-Wl,-rpath,${lib}`, "-llegato", "-lpthread"];
  await execa("gcc", ["-fcommon", "-o", program, ...sources, ...objects, ...libraries]);
  return program;
}
