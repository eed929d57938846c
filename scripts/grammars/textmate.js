import { BASIC_TYPES } from "../../src/model/api/scope.ts";
import { BOOLEANS } from "../../src/model/settings.ts";
import { DIRECTIONS, OPENERS } from "../../src/syntax/api/tokens.ts";
import { sectionTables } from "../../src/syntax/definition/kinds.ts";
import { allSections, sortedSet } from "./sections.js";

const re = String.raw;

const anyOf = (words) => `(?:${sortedSet(words).join("|")})`;
const scope = (name) => ({ name: `${name}.legato` });
const match = (name, pattern) => ({ ...scope(name), match: pattern });
/** Each name is that of one group of the pattern. */
const groups = (pattern, ...names) => ({
  match: pattern,
  captures: Object.fromEntries(names.map((name, index) => [index + 1, scope(name)])),
});

const comments = [
  { ...scope("comment.block"), begin: re`/\*`, end: re`\*/` },
  match("comment.line.double-slash", "//.*"),
];

/** One that is not closed ends with its line. */
function strings(...inside) {
  const patterns = [match("constant.character.escape", re`\\.`), ...inside];
  return Object.entries({ double: '"', single: "'" }).map(([name, quote]) => {
    return { ...scope(`string.quoted.${name}`), begin: quote, end: `${quote}|$`, patterns };
  });
}

function grammar(name, scopeName, fileTypes, patterns) {
  return {
    comment: "Written by scripts/write-grammars.js; do not edit.",
    name,
    scopeName,
    fileTypes,
    patterns,
  };
}

export function definitionTextMate() {
  // These tell a word from a part of a path or a flag.
  const [start, end] = [re`(?<![\w./$-])`, re`(?![\w./$:=+-])`];
  const variable = match("variable.other", re`\$(?:[A-Za-z_]\w*|\{[A-Za-z_]\w*\})`);
  const section = re`${start}(${anyOf(allSections.map(({ name }) => name))})(?=\s*:(?!/))`;
  const values = allSections.flatMap(({ value }) => value?.values ?? []);
  const options = allSections.flatMap((each) => Object.keys(each.options ?? {}));
  return grammar(
    "Legato definition",
    "source.legato-definition",
    [...Object.keys(sectionTables), "sinc"],
    [
      ...comments,
      ...strings(match("constant.character.escape", re`\$\$`), variable),
      match("keyword.control.directive", re`#(?:include|if|elif|else|endif)\b`),
      match("support.function", re`\b(?:file|dir)_exists(?=\s*\()`),
      variable,
      match("keyword.other.section", section),
      groups(re`(?<=:)\s*(${anyOf([...values, ...BOOLEANS.keys(), "never"])})${end}`, "constant.language"),
      match("constant.numeric", re`${start}(?<!\S=)\d+K?${end}`),
      match("storage.modifier", re`\[(?:${anyOf(options)}|[rwx]+)\]`),
      match("entity.name.type.user", re`<[\w-]*>`),
      match("keyword.operator", re`->|\*(?=\s*\.)`),
      groups(re`${start}([A-Za-z_]\w*)\s*(\??=)`, "entity.name.function", "keyword.operator"),
    ],
  );
}

export function apiTextMate() {
  const words = (names) => re`\b${anyOf(names)}\b`;
  const namesOf = (tokens) => tokens.map(({ name }) => name);
  const basicType = words([...BASIC_TYPES.keys()]);
  return grammar(
    "Legato API",
    "source.legato-api",
    ["api"],
    [
      { ...scope("comment.block.documentation"), begin: re`/\*\*(?![*/])`, end: re`\*/` },
      match("comment.line.documentation", "///<.*"),
      ...comments,
      ...strings(),
      groups(re`\b(USETYPES)\s+([\w.]+)`, "keyword.control.import", "entity.name.namespace"),
      groups(re`\b(DEFINE)\s+(\w+)`, "storage.type", "variable.other.constant"),
      groups(re`\b(ENUM|BITMASK|REFERENCE|STRUCT|HANDLER)\s+(\w+)`, "storage.type", "entity.name.type"),
      groups(
        re`\b(FUNCTION|EVENT)\s+(?:(?:(${basicType})|([\w.]+))\s+(?=[A-Za-z]))?(\w+)`,
        ...["storage.type", "support.type", "entity.name.type", "entity.name.function"],
      ),
      match("storage.type", words(namesOf(OPENERS))),
      match("storage.modifier", words(namesOf(DIRECTIONS))),
      // `size` and `file` are common as names of parameters too.
      match("support.type", re`${basicType}(?=\s+(?!${words(namesOf(DIRECTIONS))})[A-Za-z])`),
      match("entity.name.namespace", re`\b[A-Za-z]\w*(?=\.[A-Za-z])`),
      match("constant.numeric", re`\b(?:0[xX]\h+|\d+)\b`),
      match("keyword.operator", re`[-+*/=]|\.\.`),
    ],
  );
}
