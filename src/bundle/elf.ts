export const ELF_HEAD_BYTES = 20;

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

/** Such as "32-bit ARM", from the first bytes of a file; nothing if it is not ELF. */
export function cpuOf(head: Buffer): string | undefined {
  if (head.length < ELF_HEAD_BYTES || head.toString("latin1", 0, 4) !== "\x7fELF") return undefined;
  const bits = head[4] === 2 ? 64 : 32;
  const isBigEndian = head[5] === 2;
  const machine = isBigEndian ? head.readUInt16BE(18) : head.readUInt16LE(18);
  return `${bits}-bit ${isBigEndian ? "big-endian " : ""}${MACHINES[machine] ?? `machine ${machine}`}`;
}
