import { cpuOf, ELF_HEAD_BYTES } from "../../elf/cpu.ts";
import { inMemory } from "../../host/content.ts";
import { hexDigest } from "../format/digest.ts";
import { arrange, type Entry } from "../format/entry.ts";
import { PLACEHOLDER, parseHeader, printHeader } from "../format/header.ts";
import { Budget, failLimit, LIMITS } from "../format/limits.ts";
import type { Staged } from "../format/stage.ts";
import { requireUtf8 } from "../format/tar/read.ts";
import { type Bundle, DESCRIBES_SECTION, type Item, type Part } from "./inspector.ts";

/**
 * What an inspector would find once these sections are packed, but for payloads, times and packed sizes. It fails
 * where an inspector would. Of most files it reads only the first bytes.
 */
export function preview(file: string, sections: readonly Staged[]): Bundle {
  if (sections.length > LIMITS.sections) failLimit("the number of sections", LIMITS.sections);
  const budget = new Budget();
  const parts = sections.map(({ header, entries }): Part => {
    // Any size will do but that of a placeholder.
    const headerBytes = printHeader({ ...header, size: PLACEHOLDER.length + 1 });
    const items = new Map(arrange(entries).map((entry) => [entry.path, itemOf(entry, budget)]));
    return { header: parseHeader(headerBytes), headerBytes, payload: inMemory(""), items };
  });
  return { file, size: 0, parts };
}

function itemOf(entry: Entry, budget: Budget): Item {
  const { kind, path } = entry;
  const target = kind === "link" ? entry.target : "";
  const size = kind === "file" ? entry.content.size : 0;
  const mode = kind === "link" ? 0o777 : entry.mode;
  requireUtf8(path, target);
  budget.spend(size, path, target);
  const facts = { kind, path, mode, size, target, mtime: 0, ownerName: "", hasExtendedAttributes: false };
  if (kind !== "file") return { ...facts, md5: "" };
  if (DESCRIBES_SECTION.test(path)) budget.spendOnText(size);
  const { content, md5 = hexDigest("md5", content) } = entry;
  return { ...facts, md5, content, cpu: cpuOf(content.read(0, Math.min(size, ELF_HEAD_BYTES))) };
}
