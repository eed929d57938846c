import { fail } from "./diagnostic.ts";

/** As for `du` and `truncate`: K, M and G (or KiB and so on) are powers of 1024; KB, MB and GB of 1000. */
export function parseSize(text: string): number {
  const [, number, prefix = "", suffix = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmg])(i?b)?|b)?$/i.exec(text) ?? [];
  if (!number) fail("bad-size", `'${text}' is not a size`, "write it like 500000, 800K or 1.5MB");
  const power = prefix === "" ? 0 : "kmg".indexOf(prefix.toLowerCase()) + 1;
  return Math.floor(Number(number) * (suffix.length === 1 ? 1000 : 1024) ** power);
}
