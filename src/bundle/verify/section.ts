import { inMemory } from "../../host/content.ts";
import { type Diagnostic, error, warning } from "../../text/diagnostic.ts";
import type { Part } from "../contents/inspector.ts";
import {
  APP_CONFIG,
  APPS_CONFIG,
  isOlderThan,
  isPackedByUs,
  legatoVersionOf,
  mtimeOf,
  propertiesOf,
  systemVersion,
  textOf,
} from "../contents/queries.ts";
import { type Hashed, hexDigest, treeMd5 } from "../format/digest.ts";
import type { ArchiveHeader } from "../format/header.ts";
import { CERTIFICATE_FILE, PROPERTIES_FILE, VERSION_FILE } from "../format/properties.ts";
import { checkConfig } from "./config.ts";

/** Unlike ours, the original's apps.cfg has an app's opening brace on a line of its own. */
const ORIGINAL_APPS_CONFIG = /^\{\n {2}"\w+"\n\{/;

/** The rules that need only one section of a system or an app. */
export function checkSection(part: Part, header: ArchiveHeader): Diagnostic[] {
  const needed = [
    PROPERTIES_FILE,
    ...(header.command === "updateApp" ? [APP_CONFIG] : [APPS_CONFIG, VERSION_FILE]),
  ];
  const missing = needed.filter((path) => part.items.get(path)?.kind !== "file");
  if (missing.length > 0) return missing.map((path) => error("missing-file", `${path} is missing`));
  return [
    ...checkMd5(part, header),
    ...checkProperties(part, header),
    ...checkConfig(part),
    ...checkWriteable(part),
  ];
}

function checkMd5(part: Part, header: ArchiveHeader): Diagnostic[] {
  const actual = recomputeMd5(part, header);
  if (actual === header.md5) return [];
  const message = `the header's md5 is ${header.md5}, but that of the files is ${actual}`;
  const excuse = originalExcuse(part);
  if (excuse) return [warning("md5-unproven", message, undefined, { notes: [{ message: excuse }] })];
  return [
    error("md5-mismatch", message, undefined, { notes: [{ message: "files changed after the build" }] }),
  ];
}

function recomputeMd5(part: Part, header: ArchiveHeader): string {
  const without = (...paths: string[]): Hashed[] =>
    [...part.items.values()].filter(({ path }) => !paths.includes(path));
  const isSystem = header.command === "updateSystem";
  if (!part.items.has(CERTIFICATE_FILE)) {
    return treeMd5(isSystem ? without(PROPERTIES_FILE, VERSION_FILE) : without(PROPERTIES_FILE));
  }
  // A signed section's md5 covers info.properties as it was before signing.
  const unsigned = isSystem ? systemVersion(part).md5 : treeMd5(without(PROPERTIES_FILE, CERTIFICATE_FILE));
  const properties = textOf(part, PROPERTIES_FILE)?.replaceAll(header.md5, () => unsigned ?? "") ?? "";
  const md5 = hexDigest("md5", inMemory(properties));
  return treeMd5(without().map((item) => (item.path === PROPERTIES_FILE ? { ...item, md5 } : item)));
}

/** Why a section that is just as the original tools packed it may have an md5 that cannot be recomputed. */
function originalExcuse(part: Part): string | undefined {
  if (isOlderThan(part, "17.08") && !isPackedByUs(part)) {
    return `the tools of Legato ${legatoVersionOf(part)} work out the md5 in another way`;
  }
  // Later tools give every file one time.
  const mtime = mtimeOf(part);
  if ([...part.items.values()].some((item) => item.mtime !== mtime)) return undefined;
  if (!ORIGINAL_APPS_CONFIG.test(textOf(part, APPS_CONFIG) ?? "")) return undefined;
  return "on a rebuild, the original mksys also hashes a file of the build before; a clean build can be proven";
}

function checkProperties(part: Part, header: ArchiveHeader): Diagnostic[] {
  const properties = propertiesOf(part);
  const expected: Record<string, string | undefined> =
    header.command === "updateApp"
      ? { "app.name": header.name, "app.md5": header.md5, "app.version": header.version }
      : { "system.md5": header.md5 };
  const problems = Object.entries(expected)
    .filter(([key, value]) => value !== undefined && properties.get(key) !== value)
    .map(
      ([key, value]) =>
        `the header says '${value}', but ${PROPERTIES_FILE} has ${key}=${properties.get(key) ?? ""}`,
    );
  const keepsUnsignedMd5 = part.items.has(CERTIFICATE_FILE);
  if (header.command === "updateSystem" && !keepsUnsignedMd5 && systemVersion(part).md5 !== header.md5) {
    problems.push(`the ${VERSION_FILE} file does not end in the header's md5, ${header.md5}`);
  }
  return problems.map((problem) => error("properties-mismatch", problem));
}

function checkWriteable({ items }: Part): Diagnostic[] {
  return [...items.values()]
    .filter(({ kind, path }) => kind === "link" && path.startsWith("writeable/"))
    .map(({ path }) =>
      error("writeable-link", `${path} is a symlink, on which a device's system update fails`),
    );
}
