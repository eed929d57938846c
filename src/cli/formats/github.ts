import type { DiagnosticRecord, Place } from "../../text/record.ts";

/** Workflow commands, which GitHub Actions shows beside the lines of a pull request. */
export function githubCommands(records: readonly DiagnosticRecord[]): string {
  return records.map(commandOf).join("");
}

function commandOf(record: DiagnosticRecord): string {
  const { severity, code, message, notes, file, line, column, endLine, endColumn } = record;
  // GitHub takes columns only for an annotation of one line.
  const columns = line === endLine ? { col: column, endColumn } : {};
  const properties = Object.entries({ file, line, ...columns, endLine, title: code })
    .filter(([, value]) => value !== null)
    .map(([name, value]) => `${name}=${escaped(String(value), /[%\r\n:,]/g)}`);
  const text = [message, ...notes.map((note) => `${prefixOf(note)}note: ${note.message}`)].join("\n");
  return `::${severity} ${properties.join(",")}::${escaped(text, /[%\r\n]/g)}\n`;
}

function prefixOf({ file, line, column }: Place): string {
  return file === null ? "" : `${file}:${line}:${column}: `;
}

function escaped(text: string, special: RegExp): string {
  return text.replace(special, encodeURIComponent);
}
