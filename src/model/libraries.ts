import { basename, dirname, resolve } from "node:path";
import type { Word } from "../syntax/definition/tree.ts";
import { error } from "../text/diagnostic.ts";
import { locate } from "../text/find.ts";
import { uncheckedPath } from "./paths.ts";
import type { Reader } from "./reader.ts";
import type { Library } from "./types.ts";

/** One entry of `lib:`. The file need not exist yet: an external build may make it, or the linker find it. */
export function readLibrary(word: Word, componentDir: string, reader: Reader): Library | undefined {
  const name = uncheckedPath(word, reader);
  const { span } = word;
  if (!name) return undefined;
  const { cwd, libraryDir } = reader.options;
  const folders = libraryDir ? [componentDir, libraryDir] : [componentDir];
  const found = locate(reader.files, { what: "library", name, folders });

  if (name.endsWith(".a") && name.includes("/")) {
    const path = found ?? resolve(cwd, name);
    return { isStatic: true, flags: [path], path, span };
  }
  if (name.endsWith(".a")) return { isStatic: true, flags: [`-l${name.replace(/^lib|\.a$/g, "")}`], span };
  if (!name.includes(".so")) return { isStatic: false, flags: [`-l${name}`], span };

  const [, stem] = /^lib(.+?)\.so/.exec(basename(name)) ?? [];
  if (stem === undefined) {
    reader.report(
      error("invalid-name", `a shared library's name must start with 'lib', unlike '${name}'`, span),
    );
    return undefined;
  }
  const path = found ?? (name.startsWith("/") ? name : undefined);
  return { isStatic: false, flags: [...(path ? [`-L${dirname(path)}`] : []), `-l${stem}`], path, span };
}
