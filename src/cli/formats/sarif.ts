import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import { CATALOGUE } from "../../check/catalogue.ts";
import type { DiagnosticRecord, Place } from "../../text/record.ts";

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const BASE = "%SRCROOT%";

/** A SARIF 2.1.0 log. Each record has a place, and relative paths start at `root`. */
export function sarifLog(records: readonly DiagnosticRecord[], root: string): object {
  const codes = [...new Set(records.map((record) => record.code))];
  const run = {
    tool: { driver: { name: "mktools", rules: codes.map(ruleOf) } },
    originalUriBaseIds: { [BASE]: { uri: pathToFileURL(join(root, "/")).href } },
    columnKind: "utf16CodeUnits",
    results: records.map((record) => resultOf(record, codes.indexOf(record.code))),
  };
  return { $schema: SCHEMA, version: "2.1.0", runs: [run] };
}

function ruleOf(id: string): object {
  const info = CATALOGUE.get(id);
  if (!info) return { id };
  return {
    id,
    shortDescription: { text: info.summary },
    help: { text: `${info.summary} See '${id}' in mktools' docs/diagnostics.md.` },
    defaultConfiguration: { level: info.severity },
  };
}

function resultOf(record: DiagnosticRecord, ruleIndex: number): object {
  const { code, severity, message, notes, fix } = record;
  const advice = notes.filter((note) => note.file === null).map((note) => note.message);
  const related = notes.filter((note) => note.file !== null);
  return {
    ruleId: code,
    ruleIndex,
    level: severity,
    message: messageOf([message, ...advice].join("\n")),
    locations: [locationOf(record)],
    relatedLocations: related.map((note, id) => ({
      id,
      message: messageOf(note.message),
      ...locationOf(note),
    })),
    fixes: fix && [fixOf(fix)],
  };
}

/** In SARIF a single brace starts a placeholder. */
function messageOf(text: string): object {
  return { text: text.replace(/[{}]/g, "$&$&") };
}

function fixOf(fix: NonNullable<DiagnosticRecord["fix"]>): object {
  const replacements = [{ deletedRegion: regionOf(fix), insertedContent: { text: fix.replacement } }];
  return {
    description: messageOf(fix.title),
    artifactChanges: [{ artifactLocation: artifactOf(fix), replacements }],
  };
}

function locationOf(place: Place): object {
  return { physicalLocation: { artifactLocation: artifactOf(place), region: regionOf(place) } };
}

function artifactOf({ file }: Place): object {
  const path = file ?? "";
  if (isAbsolute(path)) return { uri: pathToFileURL(path).href };
  return { uri: path.split("/").map(encodeURIComponent).join("/"), uriBaseId: BASE };
}

function regionOf({ line, column, endLine, endColumn }: Place): object {
  return { startLine: line, startColumn: column, endLine, endColumn };
}
