import { BASIC_TYPES } from "../model/api/scope.ts";

const KEYWORDS: Readonly<Record<string, string>> = {
  USETYPES: "Makes another file's types and constants usable as `file.Name`: `USETYPES file;`.",
  DEFINE: "A constant number or text: `DEFINE NAME = 2 * 16;`.",
  ENUM: "Named values, which count from 0: `ENUM Name { FIRST, SECOND };`.",
  BITMASK: "Named bits, which count 1, 2, 4: `BITMASK Name { FIRST, SECOND };`.",
  REFERENCE: "An opaque handle to something in the server: `REFERENCE Name;`.",
  STRUCT: "Values that travel together: `STRUCT Name { int32 member; };`.",
  FUNCTION: "A call from client to server: `FUNCTION le_result_t Name(int32 value IN);`.",
  HANDLER: "A call back from server to client: `HANDLER Name(int32 value);`.",
  EVENT: "Lets clients add and remove a handler: `EVENT Name(Handler handler);`.",
  IN: "The parameter travels from caller to callee. This is the default.",
  OUT: "The parameter travels back to the client.",
};

const UNUSUAL_TYPES: Readonly<Record<string, string>> = {
  string: "Text. It needs a bound, in bytes and without the final NUL: `string name[32]`.",
  file: "An open file descriptor. A message can carry one, and sending closes the sender's.",
  size: "A `size_t` in C, and 4 bytes in a message.",
};

/** The meaning of each keyword and built-in type, in Markdown. */
export const API_WORDS: ReadonlyMap<string, string> = new Map([
  ...Object.entries(KEYWORDS),
  ...Array.from(BASIC_TYPES.values(), ({ name, size }): [string, string] => {
    return [name, UNUSUAL_TYPES[name] ?? `A built-in type of ${size * 8} bits.`];
  }),
]);
