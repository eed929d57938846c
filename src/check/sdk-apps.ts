import { basename, join } from "node:path";
import { parseDefinition } from "../syntax/definition/parse.ts";
import { Scope } from "../syntax/definition/scope.ts";
import { entriesOf, within } from "../syntax/definition/tree.ts";
import { Source } from "../text/source.ts";
import { LEGATO_APPS } from "../toolchain/legato-contents.ts";
import type { Checked } from "./rule.ts";

const FOLDERS: readonly string[] = [
  "apps/platformServices",
  "apps/platformServices/airVantage",
  "apps/platformServices/airVantageConnector",
  "modules/WiFi/service",
];

/** By name, each with those of its .adef files that the SDK has. There are two of avcService. */
export function sdkApps({ sdk, files }: Checked): Map<string, string[]> {
  const apps = new Map<string, string[]>(LEGATO_APPS.map((name) => [name, []]));
  const paths = FOLDERS.flatMap((folder) => {
    return files.list(join(sdk.root, folder)).map((name) => join(sdk.root, folder, name));
  });
  for (const path of paths.filter((each) => each.endsWith(".adef"))) {
    const name = basename(path, ".adef");
    apps.set(name, [...(apps.get(name) ?? []), path]);
  }
  return apps;
}

/** The names in the `extern:` of an app, under any switches. Its components are not read. */
export function externsOf(adef: string, { files }: Checked): string[] {
  const source = files.read(adef);
  if (!(source instanceof Source)) return [];
  const allBranches = new Source(adef, source.text.replace(/^[ \t]*#(?:if|elif|else|endif)\b.*/gm, ""));
  const { sections } = parseDefinition(allBranches, "adef", { files, scope: new Scope({}, true) });
  const built = entriesOf(sections, "extern", "externs").map(
    ({ alias, target }) => alias ?? target.parts.at(-1),
  );
  const preBuilt = entriesOf(within(sections, "extern"), "provides", "apis").map(
    ({ alias, path }) => alias ?? path,
  );
  return [...built, ...preBuilt].map((word) => basename(word?.text ?? "", ".api"));
}
