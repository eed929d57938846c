import type { Definition } from "../syntax/definition/tree.ts";
import { error, type Fix, type Span } from "../text/diagnostic.ts";
import { textOf } from "../text/files.ts";
import { reportRepeat } from "./names.ts";
import type { Reader } from "./reader.ts";
import { type ChangedList, type Keyed, NOUNS } from "./system-changes.ts";

export interface Repeat {
  readonly list: ChangedList;
  readonly first: Keyed<string>;
  readonly again: Keyed<string>;
  /** Both name one file, so at most their settings differ. */
  readonly isSameFile: boolean;
}

/** A name that a system lists twice. Where an included file has one of them, that one cannot be removed. */
export function reportListedTwice(repeat: Repeat, definition: Definition, reader: Reader): void {
  const { list, first, again, isSameFile } = repeat;
  const subject = `${NOUNS[list]} '${again.key}'`;
  if (first.span.file === again.span.file) {
    reportRepeat(subject, again.span, first.span, reader);
    return;
  }
  const [included, own] = first.span.file === definition.path ? [again, first] : [first, again];
  const name = /^[\w.-]+$/.test(own.key) ? own.key : JSON.stringify(own.key);
  const drop = `drop: { ${list}: { ${name} } }`;
  const override = `override: { ${list}: { ${name} { ... } } }`;
  const advice = isSameFile
    ? `remove this entry; to change its settings, write '${override}'`
    : `to put this one in its place, add '${drop}'`;
  const notes = [
    { message: `the other is here, in an included file`, span: included.span },
    { message: advice },
  ];
  const fix = isSameFile ? makeOverride(own, definition, reader) : addBefore(own, drop, definition);
  reader.report(error("duplicate-name", `${subject} is defined twice`, own.span, { notes, fix }));
}

/** For a section that holds nothing but this entry and its settings. */
function makeOverride(own: Keyed<string>, { sections }: Definition, { files }: Reader): Fix | undefined {
  const section = sections[own.position];
  if (section?.shape !== "apps" || section.entries.length > 1 || !section.entries[0]?.block) return undefined;
  const { span } = section;
  const text = textOf(span.file, files)?.slice(span.start, span.end) ?? "";
  // A directive may hide other entries.
  if (!text.endsWith("}") || text.includes("#")) return undefined;
  const replacement = text.includes("\n")
    ? `override:\n{\n${text.replace(/^(?=.)/gm, "    ")}\n}`
    : `override: { ${text} }`;
  return { title: "Move this into 'override:'", span, replacement };
}

function addBefore(own: Keyed<string>, text: string, { sections }: Definition): Fix | undefined {
  const header = sections[own.position]?.nameSpan;
  if (header?.file !== own.span.file) return undefined;
  const span: Span = { ...header, end: header.start };
  return { title: `Add '${text}'`, span, replacement: `${text}\n` };
}
