import { isUtf8 } from "node:buffer";

/** Text as an editor would show it: UTF-8 or UTF-16, marked or not, and otherwise Latin-1. */
export function decode(bytes: Uint8Array): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  return isUtf8(bytes)
    ? new TextDecoder().decode(bytes)
    : new TextDecoder("windows-1252").decode(withoutUtf8Mark(bytes));
}

/** The same bytes, with `text` in their own encoding at an `offset` of their decoded text. */
export function withInsertion(bytes: Uint8Array, offset: number, text: string): Buffer {
  const utf16 = utf16Encoding(bytes);
  const encode = (piece: string): Buffer => {
    const encoded = Buffer.from(piece, utf16 ? "utf16le" : isUtf8(bytes) ? "utf8" : "latin1");
    return utf16 === "utf-16be" ? encoded.swap16() : encoded;
  };
  // Counted from the end, where no byte-order mark is in the way.
  const at = bytes.length - encode(decode(bytes).slice(offset)).length;
  return Buffer.concat([bytes.subarray(0, at), encode(text), bytes.subarray(at)]);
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
