// The assembly of an unoptimised unit travels in its object, with the offset of each statement. The patch maker
// reads frames from it, and so needs no disassembler.
import type { LiveCpu } from "../description.ts";

/** It holds a count, that many offsets, and then the text. The linker drops it. */
export const LISTING_SECTION = ".mk_listing";

/** An instruction, or a word of data among the code. */
export interface Statement {
  /** `#APP` stands for a whole `asm` statement. */
  readonly mnemonic: string;
  readonly operands: readonly string[];
  /** Those that stand just before it. */
  readonly labels: readonly string[];
  /** Those of a jump table that follows it. */
  readonly cases: readonly string[];
  readonly line: number;
  /** The offset, from the entry of the function, of what follows it. */
  readonly end: number;
}

export interface Listing {
  /** By the linker's name. */
  readonly functions: ReadonlyMap<string, readonly Statement[]>;
  /** The directives that make up each `.LC` constant. */
  readonly literals: ReadonlyMap<string, string>;
}

const DATA = /^\.(word|long|quad|short|value|2byte|4byte|byte|ascii|asciz|string|zero|space)\b/;
const LITERAL_LABEL = /^\.L(C\d+|\.str[\w.]*):/;
const CODE_LABEL = /\.L(?:BB\d+_)?\d+\b/g;
const LABEL = /^([^\s:"]+):/;

export function appendListing(assembly: string, cpu: LiveCpu): string {
  const comment = cpu === "arm" ? /\s*@.*/ : /\s*#.*/;
  const functions = new Set(
    Array.from(assembly.matchAll(/^\s*\.type\s+(\S+?),\s*[@%]function/gm), (match) => match[1]),
  );
  const output: string[] = [];
  const kept: string[] = [];
  const offsets: string[] = [];
  let current: { name: string; entry: string; section: string } | undefined;
  let section = ".text";
  let isInAsm = false;
  let isInLiteral = false;

  const keepStatement = (text: string, entry: string): void => {
    const label = `.Lmk_listed${offsets.length}`;
    output.push(`${label}:`);
    offsets.push(`\t.4byte ${label}-${entry}`);
    kept.push(`\t${text}`);
  };

  for (const line of assembly.split("\n")) {
    output.push(line);
    const text = line.trim();
    if (/^(#APP|@APP|@ \d+ ".*" 1)$/.test(text)) isInAsm = true;
    if (isInAsm) {
      isInAsm = !/^(#NO_APP|@NO_APP|@ 0 "" 2)$/.test(text);
      if (!isInAsm && current) keepStatement("#APP", current.entry);
      continue;
    }
    section = sectionAfter(text) ?? section;
    const label = LABEL.exec(text)?.[1];
    if (label !== undefined) isInLiteral = LITERAL_LABEL.test(text) && section !== current?.section;
    const isInCode = section === current?.section;

    if (label !== undefined && functions.has(label) && !current) {
      current = { name: label, entry: `.Lmk_entered${output.length}`, section };
      output.push(`${current.entry}:`);
      kept.push(`F ${label}`);
    } else if (isInLiteral && !isInCode) {
      if (label !== undefined) kept.push(`C ${label}`);
      else if (DATA.test(text)) kept.push(`D ${text}`);
    } else if (!current) {
      // Nothing else outside a function matters.
    } else if (text.startsWith(".size") && text.slice(5).trim().startsWith(`${current.name},`)) {
      current = undefined;
    } else if (!isInCode) {
      if (DATA.test(text)) kept.push(`T ${text}`);
    } else if (label !== undefined) {
      kept.push(`L ${label}`);
    } else if (/^\.loc\s/.test(text)) {
      kept.push(`N ${text.split(/\s+/)[2]}`);
    } else if (DATA.test(text) || /^[a-z]/.test(text)) {
      keepStatement(text.replace(comment, ""), current.entry);
    }
  }

  const flags = cpu === "arm" ? "%progbits" : "@progbits";
  const lines = kept.map((text) => `\t.ascii "${escaped(text)}\\n"`);
  const header = [`\t.section ${LISTING_SECTION},"e",${flags}`, `\t.4byte ${offsets.length}`];
  return [...output, ...header, ...offsets, ...lines, ""].join("\n");
}

function sectionAfter(directive: string): string | undefined {
  return /^(\.text|\.data|\.bss)$/.exec(directive)?.[1] ?? /^\.section\s+([^,\s]+)/.exec(directive)?.[1];
}

function escaped(text: string): string {
  return text.replace(/["\\]/g, "\\$&").replace(/[^\t -~]/g, "?");
}

export function readListing(section: Buffer): Listing {
  const functions = new Map<string, Statement[]>();
  const literals = new Map<string, string>();
  let statements: Statement[] = [];
  let literal = "";
  let labels: string[] = [];
  let cases: string[] = [];
  let line = 0;
  let position = 4;

  for (const record of section.toString("latin1", 4 + 4 * section.readUInt32LE(0)).split("\n")) {
    const text = record.slice(2);
    const isData = record[0] === "T" || record.startsWith("\t.");
    if (isData) cases.push(...(record.match(CODE_LABEL) ?? []));
    if (record[0] === "F") {
      statements = [];
      labels = [];
      functions.set(text, statements);
    } else if (record[0] === "C") literal = text;
    else if (record[0] === "D") literals.set(literal, `${literals.get(literal) ?? ""}${text};`);
    else if (record[0] === "L") labels.push(text);
    else if (record[0] === "N") line = Number(text);
    else if (record[0] === "\t") {
      if (!isData) cases = [];
      statements.push({
        ...splitStatement(record.slice(1)),
        labels,
        cases,
        line,
        end: section.readUInt32LE(position),
      });
      position += 4;
      labels = [];
    }
  }
  return { functions, literals };
}

function splitStatement(text: string): Pick<Statement, "mnemonic" | "operands"> {
  const [, mnemonic = "", rest = ""] = /^(\S+)\s*(.*)$/.exec(text) ?? [];
  // A comma inside brackets of any kind does not end an operand.
  const operands = rest.match(/(?:\([^)]*\)|\[[^\]]*\]|\{[^}]*\}|[^,])+/g) ?? [];
  return { mnemonic, operands: operands.map((operand) => operand.trim()) };
}
