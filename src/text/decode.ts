import { isUtf8 } from "node:buffer";

/** Text as an editor would show it: UTF-8 or UTF-16, marked or not, and otherwise Latin-1. */
export function decode(bytes: Uint8Array): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  return isUtf8(bytes)
    ? new TextDecoder().decode(bytes)
    : new TextDecoder("windows-1252").decode(withoutUtf8Mark(bytes));
}

/** Otherwise `decode` can only guess at the characters beyond ASCII. */
export function isUnicode(bytes: Uint8Array): boolean {
  return utf16Encoding(bytes) !== undefined || isUtf8(bytes);
}

/** Without a byte-order mark, the zero half of a leading ASCII character gives UTF-16 away. */
function utf16Encoding([first, second]: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}

function withoutUtf8Mark(bytes: Uint8Array): Uint8Array {
  const isMarked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return isMarked ? bytes.subarray(3) : bytes;
}
