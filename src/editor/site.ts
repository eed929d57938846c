import type { Api } from "../model/api/types.ts";
import type { Model } from "../model/types.ts";
import type { Definition } from "../syntax/definition/tree.ts";
import type { Located, Span } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import type { Source } from "../text/source.ts";
import type { Locations } from "./locations.ts";
import type { Analysis, Snapshot } from "./workspace/workspace.ts";

/** All that is known at one moment. */
export interface View extends Snapshot {
  readonly locations: Locations;
}

/** The place that a request is about. */
export interface Site extends View {
  readonly source: Source;
  readonly offset: number;
  /** The first that holds the file. */
  readonly analysis: Analysis;
  readonly model: Model;
}

export function isSameFile(left: string, right: string, files: Files): boolean {
  return left === right || files.realPath(left) === files.realPath(right);
}

export function isSameSpan(left: Span, right: Span, files: Files): boolean {
  return left.start === right.start && left.end === right.end && isSameFile(left.file, right.file, files);
}

export function isInFile({ file }: Pick<Span, "file">, { source, files }: Site): boolean {
  return isSameFile(file, source.path, files);
}

/** A cursor just after a word is still at it. */
export function isAt(span: Span, site: Site): boolean {
  return (
    span.start < span.end && span.start <= site.offset && site.offset <= span.end && isInFile(span, site)
  );
}

/** One for each place: a file may be read by two apps, or under two names. */
export function onePerSpan<T>(items: readonly T[], spanOf: (item: T) => Span, files: Files): T[] {
  const keyOf = ({ file, start, end }: Span): string => `${start} ${end} ${files.realPath(file)}`;
  return [...new Map(items.map((item) => [keyOf(spanOf(item)), item])).values()];
}

/** The match of a global `pattern` that the cursor touches, within its line. */
export function matchAt(pattern: RegExp, { source, offset }: Site): Located<string> | undefined {
  const { line, column } = source.position(offset);
  for (const { 0: value, index } of source.line(line).matchAll(pattern)) {
    const start = offset - (column - 1) + index;
    const end = start + value.length;
    if (start <= offset && offset <= end) return { value, span: { file: source.path, start, end } };
  }
  return undefined;
}

/** The file's own tree, or that of the first file that includes it. */
export function definitionAt(site: Site): Definition | undefined {
  return site.model.definitions.find(({ path, includes }) => {
    return [path, ...includes.map((include) => include.path)].some((file) => isInFile({ file }, site));
  });
}

export function apiAt(site: Site): Api | undefined {
  return site.model.apis.find(({ path }) => isInFile({ file: path }, site));
}
