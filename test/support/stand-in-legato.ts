import { MARKS, type Release } from "../../src/toolchain/release.ts";
import { makeFolder } from "./project.ts";

/** A tree that passes for a release, built for localhost. It serves for whatever needs no compiler. */
export function standInLegato(release: Release, files: Record<string, string> = {}) {
  const headers: Record<string, string> = {};
  for (const [, file, name] of MARKS.slice(0, MARKS.findIndex(([each]) => each === release) + 1)) {
    headers[`framework/include/${file}`] = `${headers[`framework/include/${file}`] ?? ""}// ${name}\n`;
  }
  return makeFolder({
    ...headers,
    version: release,
    "build/localhost/config.sh": "",
    "build/localhost/framework/lib/liblegato.so": "",
    ...files,
  });
}
