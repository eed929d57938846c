import { loadProject } from "../../project/load.ts";
import { type Diagnostic, fail } from "../../text/diagnostic.ts";
import type { Files } from "../../text/files.ts";
import { Source } from "../../text/source.ts";
import type { Edit } from "../locations.ts";
import type { View } from "../site.ts";
import { overlay, TextBuffer } from "../workspace/buffers.ts";

/**
 * Tries the edits out, so that every rule has its say: the name may be taken, reserved or too long for a device,
 * or be what an automatic binding depends on.
 */
export async function refuseIfHarmful(edits: readonly Edit[], { analyses, files }: View): Promise<void> {
  const buffers = applied(edits, files);
  for (const { project, options, members } of analyses) {
    if (![...buffers.keys()].some((path) => members.has(path))) continue;
    const trial = await loadProject({ ...options, files: overlay(files, buffers) });
    const harm = newError(project.diagnostics, trial.diagnostics);
    if (harm) fail("cannot-rename", `this rename would cause an error: ${harm.message}`);
  }
}

/** The new texts, by real path. */
function applied(edits: readonly Edit[], files: Files): Map<string, TextBuffer> {
  const buffers = new Map<string, TextBuffer>();
  for (const { span, replacement } of edits.toSorted((left, right) => right.span.start - left.span.start)) {
    const path = files.realPath(span.file);
    const before = buffers.get(path) ?? files.read(path);
    const text = before instanceof Source || before instanceof TextBuffer ? before.text : "";
    buffers.set(path, new TextBuffer(text.slice(0, span.start) + replacement + text.slice(span.end)));
  }
  return buffers;
}

/** Errors are counted by code, since their messages hold the name that has changed. */
function newError(before: readonly Diagnostic[], after: readonly Diagnostic[]): Diagnostic | undefined {
  const count = (list: readonly Diagnostic[], wanted: string): number => {
    return list.filter(({ code, severity }) => code === wanted && severity === "error").length;
  };
  const isNew = ({ message }: Diagnostic): boolean => before.every((old) => old.message !== message);
  return after.find((each) => count(after, each.code) > count(before, each.code) && isNew(each));
}
