import { apiEbnf, definitionEbnf } from "./ebnf.js";
import { apiTextMate, definitionTextMate } from "./textmate.js";

/** With lists of words on one line, as the formatter has them. */
function json(value) {
  const inline = (_, words) => `[${words.replace(/\n */g, " ").trim()}]`;
  return `${JSON.stringify(value, null, 2).replace(/\[((?:\n *"\w+",?)+)\n *\]/g, inline)}\n`;
}

/** The text of each file in grammars/. */
export const grammars = {
  "api.ebnf": apiEbnf(),
  "definition.ebnf": definitionEbnf(),
  "api.tmLanguage.json": json(apiTextMate()),
  "definition.tmLanguage.json": json(definitionTextMate()),
};
