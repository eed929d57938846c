// Machine code differs between any two sets of tools. What it offers and asks for should not.

import { basename } from "node:path";
import type { Item } from "../bundle/inspect.ts";
import { ElfFile } from "../elf/file.ts";
import { type Linkage, readLinkage } from "../elf/queries.ts";

const COMPONENT_LIBRARY = /(?:^|\/)libComponent_[^/]*\.so$/;
const PROTOCOL_HASH = /(?<![0-9a-f/])[0-9a-f]{32}(?=\0)/g;
const PROGRAM_BITS = 1;

/** These are on every device, and in every sandbox. */
const SYSTEM_LIBRARY = /^(?:ld-|lib(?:c|m|dl|rt|pthread|gcc_s|stdc\+\+|legato)\.so)/;

/** For the programs and libraries that were built into one section. They come from an inspector with a spool. */
export function codeFacts(built: readonly Item[], allNames: ReadonlySet<string>): [string, string][] {
  const facts: [string, string][] = [];
  for (const item of built) {
    const code = readCode(item);
    if (!code) continue;
    for (const name of code.needed) {
      if (!allNames.has(name) && !SYSTEM_LIBRARY.test(name)) facts.push([`library ${name}`, "needed"]);
    }
    if (COMPONENT_LIBRARY.test(item.path)) {
      for (const hash of code.hashes) facts.push([`protocol ${hash}`, "spoken"]);
    } else if (/\.so(\.|$)/.test(basename(item.path))) {
      for (const name of code.exports) facts.push([`${item.path}: symbol ${name}`, "exported"]);
    }
  }
  return facts;
}

function readCode({ content }: Item): (Linkage & { readonly hashes: string[] }) | undefined {
  if (!content) return undefined;
  try {
    const file = new ElfFile(content);
    // Debug information has no address, and names work folders that look like hashes.
    const loaded = file.sectionsOf(PROGRAM_BITS).filter(({ address }) => address !== 0);
    const hashes = loaded.flatMap(
      (section) => file.bytesOf(section).toString("latin1").match(PROTOCOL_HASH) ?? [],
    );
    return { ...readLinkage(file), hashes };
  } catch {
    return undefined;
  }
}
