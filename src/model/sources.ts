import { dirname, extname } from "node:path";
import type { Section } from "../syntax/definition/tree.ts";
import { error } from "../text/diagnostic.ts";
import type { Context } from "./context.ts";
import { expand, find } from "./paths.ts";
import { wordsOf } from "./settings.ts";
import type { SourceFile } from "./types.ts";

const CXX_SUFFIXES = [".cc", ".cp", ".cxx", ".cpp", ".c++", ".C", ".CC", ".CPP"];

export function languageOf(path: string): SourceFile["language"] | undefined {
  if (CXX_SUFFIXES.includes(extname(path))) return "cxx";
  return extname(path) === ".c" ? "c" : undefined;
}

export interface Sources {
  readonly sources: SourceFile[];
  readonly hasLostSome: boolean;
}

/** A file named twice is compiled once. */
export function readSources(
  sections: readonly Section[],
  file: string,
  { reader, search }: Context,
): Sources {
  const wanted = { what: "source file", folders: [dirname(file), ...search.sources] };
  const sources = new Map<string, SourceFile>();
  let hasLostSome = false;
  for (const word of wordsOf(sections, "sources", reader)) {
    const name = expand(word, reader);
    if (!name) continue;
    const language = languageOf(name);
    if (!language) {
      const notes = [
        { message: `list only .c or ${CXX_SUFFIXES.join(" ")} files; headers are found by the compiler` },
      ];
      reader.report(error("invalid-source", `'${name}' is neither C nor C++`, word.span, { notes }));
    }
    const path = language && find(word, wanted, reader, name);
    if (path && language) sources.set(path, { path, language, span: word.span });
    else hasLostSome = true;
  }
  return { sources: [...sources.values()], hasLostSome };
}
