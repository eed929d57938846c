// Machine code differs between any two sets of tools. What it offers and asks for should not.

import { basename } from "node:path";
import type { Item } from "../bundle/contents/inspector.ts";
import { type ElfFile, FILE_TYPES, inspectElf } from "../elf/file.ts";
import { readLinkage } from "../elf/queries.ts";
import { readRunPath } from "../elf/run-path.ts";
import type { Generated } from "./generated-facts.ts";

type Fact = [what: string, value: string];

const COMPONENT_LIBRARY = /(?:^|\/)libComponent_[^/]*\.so$/;
const PROTOCOL_HASH = /(?<![0-9a-f/])[0-9a-f]{32}(?=\0)/g;
const PROGRAM_BITS = 1;
const STACK_SEGMENT = 0x6474e551;
const RUNNABLE_FLAG = 1;

/** These are on every device, and in every sandbox. */
const SYSTEM_LIBRARY = /^(?:ld-|lib(?:c|m|dl|rt|pthread|gcc_s|stdc\+\+|legato)\.so)/;
/** Generated too, but with `-flto` no object lists them. */
const TOOLS_SYMBOL = /^(?:ifgen_|mk_)/;

export interface CodeContext {
  /** Of every file in the section. */
  readonly names: ReadonlySet<string>;
  readonly messageSizes: Generated["messageSizes"];
  readonly generatedSymbols: ReadonlySet<string>;
  /** Folders of the build machine that no device has. */
  isOnlyHere(folder: string): boolean;
}

/** For the programs and libraries that were built into one section. They come from an inspector with a spool. */
export function codeFacts(built: readonly Item[], context: CodeContext): Fact[] {
  return built.flatMap(({ path, content }) => {
    const facts = (file: ElfFile): Fact[] => [
      ...linkageFacts(path, file, context),
      ...(COMPONENT_LIBRARY.test(path) ? protocolFacts(file, context) : []),
      ...(file.type === FILE_TYPES.object ? moduleFacts(file) : loaderFacts(file, context)).map(
        ([what, value]): Fact => [`${path}: ${what}`, value],
      ),
    ];
    return (content && inspectElf(content, facts)) ?? [];
  });
}

function linkageFacts(path: string, file: ElfFile, { names, generatedSymbols }: CodeContext): Fact[] {
  const { needed, exports } = readLinkage(file);
  const outside = needed.filter((name) => !names.has(name) && !SYSTEM_LIBRARY.test(name));
  const isComponent = COMPONENT_LIBRARY.test(path);
  const offered = /\.so(\.|$)/.test(basename(path)) ? [...exports] : [];
  return [
    ...outside.map((name): Fact => [`library ${name}`, "needed"]),
    ...offered
      .filter((name) => !(isComponent && (generatedSymbols.has(name) || TOOLS_SYMBOL.test(name))))
      .map((name): Fact => [`${path}: symbol ${name}`, "exported"]),
  ];
}

function protocolFacts(file: ElfFile, { messageSizes }: CodeContext): Fact[] {
  // Debug information has no address, and names work folders that look like hashes.
  const loaded = file.sectionsOf(PROGRAM_BITS).filter(({ address }) => address !== 0);
  const hashes = loaded.flatMap(
    (section) => file.bytesOf(section).toString("latin1").match(PROTOCOL_HASH) ?? [],
  );
  return hashes.map((hash) => {
    const sizes = [...(messageSizes.get(hash) ?? [])].sort((left, right) => left - right);
    return [`protocol ${hash}`, sizes.length > 0 ? `messages of ${sizes.join(" or ")} bytes` : "spoken"];
  });
}

function loaderFacts(file: ElfFile, { isOnlyHere }: CodeContext): Fact[] {
  const stack = file.segments().find(({ type }) => type === STACK_SEGMENT);
  const runPath = new Set(readRunPath(file).filter((folder) => !isOnlyHere(folder)));
  return [
    // On ARM, these say how floating-point arguments are passed.
    ["ABI flags", `0x${file.flags.toString(16)}`],
    ["position-independent", file.type === FILE_TYPES.shared ? "yes" : "no"],
    ["loader", sectionText(file, ".interp").join("") || "none"],
    ["run path", [...runPath].join(":") || "none"],
    ["stack", !stack || stack.flags & RUNNABLE_FLAG ? "executable" : "not executable"],
  ];
}

/** What a kernel looks at before it takes a module. */
function moduleFacts(file: ElfFile): Fact[] {
  return sectionText(file, ".modinfo")
    .filter((line) => /^(?:vermagic|name|depends|license|parmtype|alias)=/.test(line))
    .map((line) => [line, "present"]);
}

function sectionText(file: ElfFile, name: string): string[] {
  const section = file.sections[file.sectionNames().indexOf(name)];
  return section ? file.bytesOf(section).toString().split("\0") : [];
}
