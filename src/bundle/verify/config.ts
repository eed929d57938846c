import { basename } from "node:path";
import { MAX_PATH_BYTES, parseConfig } from "../../config/parse.ts";
import { type ConfigNode, childrenOf } from "../../config/tree.ts";
import { type Diagnostic, error } from "../../text/diagnostic.ts";
import { Source } from "../../text/source.ts";
import type { Part } from "../contents/inspector.ts";
import { configPaths, isOlderThan, textOf } from "../contents/queries.ts";

/** An import counts the tree's root and a closing zero byte into each path. */
const MAX_IMPORTED_PATH_BYTES = MAX_PATH_BYTES - 2;

/** Older devices have smaller buffers, and refuse a whole file that overflows one. */
const OLD_LIMITS = [
  { part: "name", before: "19.07", mostBytes: 127 },
  { part: "value", before: "19.02", mostBytes: 510 },
] as const;

type OldLimit = (typeof OLD_LIMITS)[number];

/** Whether a device can import each config file of a section into its system tree. */
export function checkConfig(part: Part): Diagnostic[] {
  const limits = OLD_LIMITS.filter(({ before }) => isOlderThan(part, before));
  return configPaths(part).flatMap((path) => {
    const source = new Source(path, textOf(part, path) ?? "");
    const { tree, diagnostics } = parseConfig(path, source.text);
    // The text is in no file on disk, so its place goes into the message.
    const ofText = diagnostics.map(({ span, ...found }) => {
      const { line, column } = source.position(span?.start ?? 0);
      return { ...found, message: `${path}:${line}:${column}: ${found.message}` };
    });
    const overflows = tree ? overflowsOf(tree, importedAt(part, path), limits) : [];
    return [...ofText, ...Array.from(overflows, (problem) => error("config-limit", `${path}: ${problem}`))];
  });
}

function importedAt({ header }: Part, file: string): string {
  return header.command === "updateApp" ? `/apps/${header.name}` : file.replace(/^config|\.cfg$/g, "");
}

function* overflowsOf(node: ConfigNode, path: string, limits: readonly OldLimit[]): Generator<string> {
  if (Buffer.byteLength(path) > MAX_IMPORTED_PATH_BYTES) {
    yield `the path ${path} is over a device's limit of ${MAX_IMPORTED_PATH_BYTES} bytes`;
    return;
  }
  for (const { part, before, mostBytes } of limits) {
    const text = part === "name" ? basename(path) : node.type === "string" ? node.value : "";
    if (Buffer.byteLength(text) <= mostBytes) continue;
    yield `the ${part} of ${path} is over ${mostBytes} bytes, the limit before Legato ${before}`;
  }
  for (const [name, child] of childrenOf(node)) yield* overflowsOf(child, `${path}/${name}`, limits);
}
