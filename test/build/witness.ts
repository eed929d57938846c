import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import { vi } from "vitest";
import { Journal } from "../../src/execute/journal.ts";
import { recordsOnDisk } from "../../src/execute/memory.ts";
import { packagePath } from "../../src/host/locations.ts";
import { statOf } from "../../src/host/stamp.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";

/** Runs a build tool under strace. For each step that ran a compiler: what was opened, and what it recorded. */
export async function witnessBuild(cwd: string, [tool, ...args]: string[], env = {}) {
  const traces = makeFolder();
  const calls = "trace=open,openat,execve,clone,clone3,fork,vfork";
  const strace = ["-ff", "--seccomp-bpf", "-qq", "-xx", "-y", "-s4096", "-e", calls, "-o", join(traces, "t")];
  await execa("strace", [...strace, packagePath("bin", tool), ...args], {
    cwd,
    env: { ...cleanEnv, ...env },
    extendEnv: false,
  });
  const textOf = (pid: string) => readFileSync(join(traces, `t.${pid}`), "latin1");
  const withDescendants = (pid: string): string => {
    const children = [...textOf(pid).matchAll(/^(?:clone3?|v?fork)\(.*= (\d+)$/gm)];
    return textOf(pid) + children.map(([, child]) => withDescendants(child)).join("");
  };

  const records = recordsIn(join(cwd, "_build/.mk"));
  return readdirSync(traces).flatMap((name) => {
    const pid = name.slice("t.".length);
    const [, list = ""] = /^execve\("[^"]*", \[(.*?)\].* = 0$/m.exec(textOf(pid)) ?? [];
    const words = list.split(", ").map(decode);
    const output = basename(words[words.indexOf("-o") + 1] ?? "");
    const record = records.find((it) => it.output === output && words.includes(it.firstInput));
    if (!record || !/^(?:gcc|clang)$/.test(words[0])) return [];
    const opens = [...withDescendants(pid).matchAll(/^open.*?(O_RDONLY|O_WRONLY|O_RDWR).* = \d+<(.*)>$/gm)];
    const files = (isRead: boolean) => {
      const paths = opens
        .filter(([, mode]) => (mode === "O_RDONLY") === isRead)
        .map(([, , path]) => decode(path));
      return [...new Set(paths)].filter((path) => path.startsWith(`${cwd}/`) && statOf(path)?.isFile());
    };
    return [{ read: files(true), written: files(false), ...record }];
  });
}

function decode(escaped: string) {
  return Buffer.from(escaped.replace(/\\x|"/g, ""), "hex").toString();
}

/** Files that merely lie on a search path do not count as recorded. */
function recordsIn(stateFolder: string) {
  const file = join(
    stateFolder,
    readdirSync(stateFolder).find((name) => name.endsWith(".journal")),
  );
  // A journal cannot list its records, so their names are taken from the table that it reads.
  const read = vi.fn(recordsOnDisk.read);
  const journal = new Journal(file, { learn() {} }, { ...recordsOnDisk, read });
  return Array.from(read.mock.results[0].value.records.keys(), (output: string) => {
    const { inputs, found, doubt } = journal.get(output);
    // A library counts by the file that sums up what a linker reads of it.
    const paths = [...inputs, ...found].map(({ path }) => path.replace(/\.so\.symbols$/, ".so"));
    const recorded = paths.filter(statOf).map((path) => realpathSync.native(path));
    return { output: basename(output), firstInput: paths[0], recorded, doubt };
  });
}
