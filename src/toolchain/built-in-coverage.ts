import type { Note } from "../text/diagnostic.ts";

/** The parts of liblegato that the built-in SDK lacks: how their names start, and their headers. */
const MISSING_PARTS: Readonly<Record<string, string>> = {
  le_cbor: "le_cbor.h",
  le_cdata_GetInstance: "le_cdata.h",
  le_comm: "le_comm.h",
  le_msg_LocalMessage: "le_messaging.h",
  le_pack: "le_pack.h",
  le_proc: "le_process.h",
  le_rbtree: "le_redBlackTree.h",
  le_ref_CreateFastRef: "le_safeRef.h",
};

/** A name as a compiler or linker cites it: in quotes of any kind, or after a colon. */
const CITED_NAME = /(?<=[‘'`"«»] ?|: )(?:le|LE)_\w+(?:\.h\b)?/g;

function missingPartOf(name: string): string | undefined {
  // A result code, and no part of le_comm.
  if (name === "LE_COMM_ERROR") return undefined;
  return Object.keys(MISSING_PARTS).find((part) => {
    const starts = [`${part}_`, `${part.toUpperCase()}_`];
    return name === part || name === MISSING_PARTS[part] || starts.some((start) => name.startsWith(start));
  });
}

/** For a failure on the built-in SDK: a note if any of these functions, types, macros or headers is only Legato's. */
export function realLegatoNotes(names: Iterable<string>): Note[] {
  const parts = new Set([...names].flatMap((name) => missingPartOf(name) ?? []));
  if (parts.size === 0) return [];
  const list = [...parts].join(", ");
  return [
    { message: `real Legato is needed: the built-in SDK has no ${list}. Set LEGATO_ROOT to a built Legato` },
  ];
}

/** The names of Legato's kind that a compiler's or linker's messages cite. */
export function citedLegatoNames(output: string): string[] {
  const messages = output.split("\n").filter((line) => !/^\s/.test(line));
  return messages.flatMap((line) => line.match(CITED_NAME) ?? []);
}
