// What the first page of a file tells, even if it has lost its table of sections.
import { chunksOf, onDisk } from "../host/content.ts";
import { machineOf } from "./cpu.ts";

const HEAD_BYTES = 4096;

/** Nothing if the file is not ELF. */
export function machineOfFile(file: string): number | undefined {
  return machineOf(headOf(file));
}

/** Nothing if the executable is linked statically. */
export function loaderOf(executable: string): string | undefined {
  return /\/lib\w*\/ld[\w.-]*\.so[.\d]*/.exec(headOf(executable).toString("latin1"))?.[0];
}

function headOf(file: string): Buffer {
  const [head = Buffer.alloc(0)] = chunksOf(onDisk(file), HEAD_BYTES);
  return head;
}
