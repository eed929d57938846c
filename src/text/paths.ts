import { isAbsolute, relative } from "node:path";

/** Paths below `cwd` are shown relative to it. */
export function displayPath(path: string, cwd: string): string {
  const below = isAbsolute(path) ? relative(cwd, path) : path;
  return below.startsWith("..") ? path : below || ".";
}

/** Messages name files by absolute paths, in quotes. */
export function withShortPaths(message: string, cwd: string): string {
  return cwd === "/" ? message : message.replaceAll(`'${cwd}/`, "'").replaceAll(`'${cwd}'`, "'.'");
}

/** Whether `path` is `folder` or lies below it, by their text alone. */
export function isWithin(folder: string, path: string): boolean {
  return (
    path.startsWith(folder) &&
    (path.length === folder.length || path[folder.length] === "/" || folder === "/")
  );
}
