import type { Word } from "../syntax/definition/tree.ts";
import type { Span } from "../text/diagnostic.ts";
import { type Files, textOf } from "../text/files.ts";
import type { Component, Endpoint } from "./types.ts";

/**
 * The place of an alias, if the files around it more often spell it as `use` does. The slip is then most likely in the
 * alias, and changing `use` to match would spread it.
 */
export function doubtfulAlias(
  { name, span, api }: Pick<Endpoint, "name" | "span" | "api">,
  component: Component | undefined,
  use: Word,
  files: Files,
): Span | undefined {
  if (name === api?.name) return undefined;
  const code = component ? [component.file, ...component.sources.map(({ path }) => path)] : [];
  const paths = new Set([span.file, use.span.file, ...code]);
  const words = [...paths].flatMap((path) => textOf(path, files)?.match(/\w+/g) ?? []);
  // In C, the alias starts the name of each function.
  const count = (spelling: string): number =>
    words.filter((word) => `${word}_`.startsWith(`${spelling}_`)).length;
  return count(use.text) > count(name) ? span : undefined;
}
