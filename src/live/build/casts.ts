// Debug information has no pointer type for `((Reading*)context)->value`. Only the source shows such a pointer.
import type { DataType } from "../../elf/dwarf/types.ts";
import { nameOf } from "../types/type.ts";

const COMMENT_OR_STRING = /\/\*[\s\S]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const QUALIFIER = /\b(?:const|volatile)\b/g;
/** A type that stands before a star, or that is given to a macro such as CONTAINER_OF, but not to `sizeof`. */
const USE =
  /(?<!\b(?:sizeof|_Alignof|__alignof__) ?\( ?(?:\w+ )?)\b((?:(?:struct|union|enum) )?\w+) ?(?:[*,]|\)(?! ?\{))/g;

/** The names of those among `types` that `source` may cast a pointer to, as `nameOf` gives them. */
export function typesPointedAt(source: string, types: readonly DataType[]): string[] {
  const code = source.replace(COMMENT_OR_STRING, " ").replace(QUALIFIER, " ").replace(/\s+/g, " ");
  const used = new Set(Array.from(code.matchAll(USE), ([, name]) => name));
  const names = types.flatMap((_, index) => nameOf({ types, index }) ?? []);
  return [...new Set(names.filter((name) => used.has(name)))];
}
