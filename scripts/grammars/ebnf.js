// In the notation of the XML specification, which railroad-diagram tools read.
import { ApiParser } from "../../src/syntax/api/parser.ts";
import { DefinitionParser } from "../../src/syntax/definition/parser.ts";
import { headers } from "../../src/syntax/definition/tokens.ts";
import { allSections, sortedSet } from "./sections.js";

const WIDTH = 100;
const ORIGIN = "Written by scripts/write-grammars.js from the parser; do not edit.";

// The lexers take in more than is valid, to explain it. These are the valid forms.
const QUOTED = `'"' ( [^"\\#xA] | '\\' [^#xA] )* '"' | "'" ( [^'\\#xA] | '\\' [^#xA] )* "'"`;

export function apiEbnf() {
  return document([".api files.", ORIGIN, "White space and C comments may stand between any two tokens."], {
    ...rulesOf(new ApiParser()),
    ScopedName: "Name '.' Name",
    Name: "[A-Za-z] [A-Za-z0-9_]*",
    Integer: "'0' | [1-9] [0-9]* | '0' [xX] [0-9A-Fa-f]+",
    Text: QUOTED,
  });
}

export function definitionEbnf() {
  const headerRules = Object.entries(headers).map(([shape, token]) => {
    const names = sortedSet(allSections.filter((section) => section.shape === shape).map(({ name }) => name));
    return [token.name, `${grouped(names.map((name) => `'${name}'`).join(" | "))} ':'`];
  });
  const notes = [
    ".sdef, .sinc, .adef, .cdef and .mdef files.",
    ORIGIN,
    "White space, C comments and directives may stand between any two tokens.",
    "docs/definition-files.md says which section belongs where.",
  ];
  return document(notes, {
    ...rulesOf(new DefinitionParser()),
    ...Object.fromEntries(headerRules),
    Directive: "'#include' Path | ( '#if' | '#elif' ) Condition | '#else' | '#endif'",
    Condition: "Path '=' Path | ( 'file_exists' | 'dir_exists' ) '(' Path ')'",
    Path: "Quoted | ( [A-Za-z0-9._:;+=?/#x2D] | '$' Name | '${' Name '}' )+",
    Quoted: QUOTED,
    Name: "[A-Za-z0-9_] [A-Za-z0-9_#x2D]*",
    User: "'<' [A-Za-z0-9_#x2D]* '>'",
    Bracketed: "'[' [a-z#x2D]+ ']'",
  });
}

function rulesOf(parser) {
  const rules = parser.getSerializedGastProductions();
  return Object.fromEntries(rules.map(({ name, definition }) => [name, sequence(definition)]));
}

function sequence(nodes) {
  const parts = nodes.map((node) =>
    node.type === "Alternation" && nodes.length > 1 ? grouped(write(node)) : write(node),
  );
  return parts.join(" ");
}

function write(node) {
  switch (node.type) {
    case "Terminal":
      // The label of a keyword or a sign is its text, in quotes.
      return node.label?.startsWith("'") ? grouped(node.label.replaceAll(" or ", " | ")) : node.name;
    case "NonTerminal":
      return node.name;
    case "Alternation":
      return node.definition.map(({ definition }) => sequence(definition)).join(" | ");
    case "Option":
      return `${grouped(sequence(node.definition))}?`;
    case "Repetition":
      return `${grouped(sequence(node.definition))}*`;
    case "RepetitionWithSeparator": {
      const item = sequence(node.definition);
      return `( ${item} ( ${write(node.separator)} ${item} )* )?`;
    }
    default:
      throw new Error(`no EBNF is known for a ${node.type}`);
  }
}

function grouped(text) {
  const isOneItem = !text.includes(" ") || /^\( [^()]* \)$/.test(text);
  return isOneItem ? text : `( ${text} )`;
}

function document(notes, rules) {
  const column = Math.max(...Object.keys(rules).map((name) => name.length));
  const lines = Object.entries(rules).map(([name, body]) => {
    const [first, ...rest] = body.split(/ (?=\| )/);
    const wrapped = [`${name.padEnd(column)} ::= ${first}`];
    for (const choice of rest) {
      if (wrapped.at(-1).length + choice.length < WIDTH) wrapped.push(`${wrapped.pop()} ${choice}`);
      else wrapped.push(`${" ".repeat(column + 3)}${choice}`);
    }
    return wrapped.join("\n");
  });
  return `/*\n${notes.map((note) => ` * ${note}\n`).join("")} */\n\n${lines.join("\n")}\n`;
}
