// Messages name commands. The stages that write them do not know how mktools was called, so that is added here.
import { existsSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { parseArgs } from "node:util";
import { diskFiles } from "../text/files.ts";
import { commandHint } from "../text/shell.ts";

/** With a value. The first four decide what is read. */
const FLAGS = {
  target: { type: "string", short: "t" },
  "interface-search": { type: "string", short: "i" },
  "source-search": { type: "string", short: "s" },
  "component-search": { type: "string", short: "c" },
  cflags: { type: "string", short: "C" },
  cxxflags: { type: "string", short: "X" },
  ldflags: { type: "string", short: "L" },
} as const;

const READ_FLAGS: Readonly<Record<string, string>> = {
  target: "-t",
  "interface-search": "-i",
  "source-search": "-s",
  "component-search": "-s",
};

/** Makes the commands in a message work as they stand, where this one was given. */
export function completeHints(message: string): string {
  if (!message.includes("'mk ")) return message;
  const { flags, files } = invocation();
  const target = flags.filter(([flag]) => flag === "-t").flat();
  const completed = message
    .replaceAll("'mk check --each-place'", () =>
      commandHint("mk", "check", "--each-place", ...flags.flat(), ...files),
    )
    .replaceAll("'mk toolchain'", () => commandHint("mk", "toolchain", ...target));
  return isMkHidden() ? completed.replaceAll("'mk ", "'mktools ") : completed;
}

function invocation(): { flags: string[][]; files: string[] } {
  const { tokens } = parseArgs({ options: FLAGS, strict: false, tokens: true });
  const flags = tokens.flatMap((token) => {
    if (token.kind !== "option" || !Object.hasOwn(READ_FLAGS, token.name)) return [];
    return [[READ_FLAGS[token.name] ?? "", token.value ?? ""]];
  });
  const words = tokens.flatMap((token) => (token.kind === "positional" ? token.value : []));
  const files = words.filter(
    (word) => /\.(?:[sacm]def|sinc|api)$/.test(word) || existsSync(join(word, "Component.cdef")),
  );
  return { flags, files };
}

/** In Legato's shells, `mk` is Legato's own. */
function isMkHidden(): boolean {
  if (basename(process.argv[1] ?? "") === "mktools") return true;
  const files = diskFiles();
  const folderOf = (name: string): string | undefined => {
    const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));
    const found = candidates.find((path) => files.kind(path) === "file");
    return found && join(files.realPath(found), "..");
  };
  const ours = folderOf("mktools");
  return ours !== undefined && folderOf("mk") !== ours;
}
