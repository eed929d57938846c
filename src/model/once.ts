import { error, type Span } from "../text/diagnostic.ts";
import type { Reader } from "./reader.ts";

const MAX_DEPTH = 200;

export interface Registry<T> {
  /** By real path; undefined if it could not be read. */
  readonly done: Map<string, T | undefined>;
  /** Those being read, outermost first. */
  readonly open: string[];
}

export interface Dependency {
  readonly what: "component" | "module";
  readonly path: string;
  readonly span?: Span;
  readonly nameOf: (path: string) => string;
}

/** Reads a file that may require others of its kind. The step that would close a cycle is reported and left out. */
export function readOnce<T>(
  registry: Registry<T>,
  { what, path, span, nameOf }: Dependency,
  reader: Reader,
  read: () => T | undefined,
): T | undefined {
  const { done, open } = registry;
  if (done.has(path)) return done.get(path);
  if (open.includes(path)) {
    const cycle = [...open.slice(open.indexOf(path)), path].map(nameOf).join(" -> ");
    const notes = [{ message: `move what they share into a ${what} of its own` }];
    reader.report(error(`${what}-cycle`, `these ${what}s require each other: ${cycle}`, span, { notes }));
    return undefined;
  }
  if (open.length >= MAX_DEPTH) {
    reader.report(error("limit-exceeded", `${what}s are nested past the limit of ${MAX_DEPTH}`, span));
    return undefined;
  }
  open.push(path);
  done.set(path, read());
  open.pop();
  return done.get(path);
}
