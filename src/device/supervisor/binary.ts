import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loaderOf, machineOfFile } from "../../elf/head.ts";
import type { Variables } from "../../host/variables.ts";
import { fail } from "../../text/diagnostic.ts";
import { ifPresent, namesIn } from "../basics/disk.ts";

/** qemu's names for the machine numbers of little-endian ELF files. */
const PROCESSORS: Readonly<Record<number, string>> = { 3: "i386", 40: "arm", 62: "x86_64", 183: "aarch64" };

export interface Emulation {
  readonly emulator: string;
  /** The folder that holds the program's loader and C library; absent if it is linked statically. */
  readonly sysroot?: string;
}

/** What an executable needs in order to run here, if it was built for another processor. */
export function emulationFor(executable: string, variables: Variables): Emulation | undefined {
  const machine = machineOfFile(executable);
  if (machine === undefined || machine === machineOfFile(process.execPath)) return undefined;
  const processor = PROCESSORS[machine] ?? fail("unknown-processor", `it is for ELF machine ${machine}`);
  const loader = loaderOf(executable);
  return { emulator: `qemu-${processor}`, sysroot: loader && findSysroot(loader, variables) };
}

/** Legato's own library needs its daemons, root, and the fixed paths of a module. */
export function needsRealLegato(executable: string, library: string): boolean {
  if (machineOfFile(executable) === undefined || !mentions(executable, "\0liblegato.so\0")) return false;
  return !mentions(library, "LE_IPC_DIR");
}

export function mentions(file: string, text: string): boolean {
  return ifPresent(() => readFileSync(file).includes(text)) ?? false;
}

function findSysroot(loader: string, variables: Variables): string {
  // Debian keeps each cross compiler's libraries in /usr/<triplet>.
  const installed = namesIn("/usr").map((name) => join("/usr", name));
  const candidates = [variables.QEMU_LD_PREFIX, variables.LEGATO_SYSROOT, ...installed, "/"];
  return (
    candidates.find((folder) => folder && existsSync(join(folder, loader))) ??
    fail("no-sysroot", `no folder with ${loader} was found`, "set QEMU_LD_PREFIX to the toolchain's sysroot")
  );
}
