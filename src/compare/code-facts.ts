// Machine code differs between any two sets of tools. What it offers and asks for should not.

import { basename } from "node:path";
import type { Item } from "../bundle/inspect.ts";
import { ElfFile } from "../elf/file.ts";
import { type Linkage, readLinkage } from "../elf/queries.ts";
import { wholeOf } from "../host/content.ts";

const COMPONENT_LIBRARY = /(?:^|\/)libComponent_[^/]*\.so$/;
const PROTOCOL_HASH = /(?<![0-9a-f])[0-9a-f]{32}(?=\0)/g;

/** These are on every device, and in every sandbox. */
const SYSTEM_LIBRARY = /^(?:ld-|lib(?:c|m|dl|rt|pthread|gcc_s|stdc\+\+|legato)\.so)/;

/** For the programs and libraries that were built into one section. They come from an inspector with a spool. */
export function codeFacts(built: readonly Item[], allNames: ReadonlySet<string>): [string, string][] {
  const facts: [string, string][] = [];
  for (const item of built) {
    const linkage = linkageOfItem(item);
    if (!linkage || !item.content) continue;
    for (const name of linkage.needed) {
      if (!allNames.has(name) && !SYSTEM_LIBRARY.test(name)) facts.push([`library ${name}`, "needed"]);
    }
    if (COMPONENT_LIBRARY.test(item.path)) {
      const hashes = wholeOf(item.content).toString("latin1").match(PROTOCOL_HASH) ?? [];
      for (const hash of hashes) facts.push([`protocol ${hash}`, "spoken"]);
    } else if (/\.so(\.|$)/.test(basename(item.path))) {
      for (const name of linkage.exports) facts.push([`${item.path}: symbol ${name}`, "exported"]);
    }
  }
  return facts;
}

function linkageOfItem({ content }: Item): Linkage | undefined {
  try {
    return content && readLinkage(new ElfFile(content));
  } catch {
    return undefined;
  }
}
