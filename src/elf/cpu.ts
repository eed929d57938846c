export const ELF_HEAD_BYTES = 20;
export const ELF_MAGIC = "\x7fELF";

const MACHINES: Readonly<Record<number, string>> = {
  3: "x86",
  8: "MIPS",
  20: "PowerPC",
  21: "PowerPC",
  40: "ARM",
  62: "x86",
  183: "ARM",
  243: "RISC-V",
};

/** `head` is the first `ELF_HEAD_BYTES` of a file, or more. */
export function isElf(head: Buffer): boolean {
  return head.length >= ELF_HEAD_BYTES && head.toString("latin1", 0, 4) === ELF_MAGIC;
}

/** ELF's number for the processor; nothing if the file is not ELF. */
export function machineOf(head: Buffer): number | undefined {
  if (!isElf(head)) return undefined;
  return isBigEndian(head) ? head.readUInt16BE(18) : head.readUInt16LE(18);
}

/** Such as "32-bit ARM"; nothing if the file is not ELF. */
export function cpuOf(head: Buffer): string | undefined {
  const machine = machineOf(head);
  if (machine === undefined) return undefined;
  const bits = head[4] === 2 ? 64 : 32;
  return `${bits}-bit ${isBigEndian(head) ? "big-endian " : ""}${MACHINES[machine] ?? `machine ${machine}`}`;
}

export function isBigEndian(head: Buffer): boolean {
  return head[5] === 2;
}
