import { existsSync } from "node:fs";
import { join } from "node:path";
import { machineOfFile } from "../../elf/head.ts";
import { linkageOf } from "../../elf/queries.ts";
import { namesIn } from "../basics/disk.ts";
import { isFolder, type Mount } from "./mounts.ts";

/** All that a module puts into a sandbox besides the loader and liblegato. */
export const IN_EVERY_SANDBOX: readonly string[] = [
  ...["libc.so.6", "libpthread.so.0", "librt.so.1", "libdl.so.2", "libm.so.6", "libresolv.so.2"],
  ...["libgcc_s.so.1", "libstdc++.so.6"],
];

/** The system libraries that one program could load, in this machine's root or in a toolchain's sysroot. */
export class SystemLibraries {
  private readonly folders: readonly string[];
  private readonly machine: number | undefined;

  constructor(
    program: string,
    private readonly sysroot: string = "/",
  ) {
    this.machine = machineOfFile(program);
    const byProcessor = ["/lib", "/usr/lib"].flatMap((folder) => {
      const triplets = namesIn(join(sysroot, folder)).filter((name) => /^\w+-linux-\w+$/.test(name));
      return triplets.map((name) => join(folder, name));
    });
    this.folders = [...byProcessor, "/lib64", "/usr/lib64", "/lib", "/usr/lib"];
  }

  /** At the path where its loader looks for it. Nothing if there is no such library. */
  find(name: string): Mount | undefined {
    return this.folders.flatMap((folder) => this.at(join(folder, name)) ?? [])[0];
  }

  at(path: string): Mount | undefined {
    const source = join(this.sysroot, path);
    const suits = existsSync(source) && !isFolder(source) && machineOfFile(source) === this.machine;
    return suits ? { kind: "read-only", path, source } : undefined;
  }

  /** All that `file` needs, directly or not. */
  neededBy(file: string): Mount[] {
    const found = new Map<string, Mount>();
    const files = [file];
    for (const user of files) {
      for (const name of linkageOf(user)?.needed ?? []) {
        const library = found.has(name) ? undefined : this.find(name);
        if (!library) continue;
        found.set(name, library);
        files.push(library.source);
      }
    }
    return [...found.values()];
  }
}
