import { writeFileSync } from "node:fs";
import { dirname, isAbsolute } from "node:path";
import type { Task, TaskResult } from "../../../execute/step.ts";
import { buildId } from "../../../host/build-id.ts";
import { isWithin } from "../../../text/paths.ts";
import { askingForList, type LinkerList, readList } from "../linker-lists.ts";
import type { Examined } from "./compiler.ts";

export interface LinkerFacts {
  /** Absent if it cannot tell what it reads. */
  readonly list?: LinkerList;
  /** Where it looks after the compiler's folders. */
  readonly ownDirs: readonly string[];
  /** Those that any link reads from, as it spells them. */
  readonly systemDirs: readonly string[];
}

/** Finds by trial links what the compiler's linker can tell, and writes that to `output`. */
export function examineLinker(compiler: Examined, compilerFacts: string, output: string): Task {
  const command = [...compiler.command, ...compiler.toolchainFlags];
  const sysroot = /.*--sysroot[=\0]([^\0]*)/s.exec(command.join("\0"))?.[1] ?? "";
  return {
    title: `Examining the linker of ${[command[0], ...compiler.toolchainFlags].join(" ")}`,
    inputs: [compilerFacts],
    outputs: [output],
    recipe: [buildId(), "linker", ...command, ...compiler.settings],
    reuse: "shared",
    async run({ attempt, draft, scratch }): Promise<TaskResult> {
      const folder = scratch();
      const [script, versions, listPath] = [`${folder}/trial.ld`, `${folder}/trial.map`, `${folder}/trial.d`];
      writeFileSync(script, "EXTERN(abort)\n");
      writeFileSync(versions, "{ global: *; };\n");
      const link = [
        "-shared",
        script,
        "-Xlinker",
        `--version-script=${versions}`,
        "-o",
        `${folder}/trial.so`,
      ];
      const trial = { ...compiler.surroundings, args: [...command, ...link] };

      // GNU ld shows its own folders only as it narrates, so both trials ask it to.
      const narrated = askingForList("verbose", trial, listPath);
      let facts: LinkerFacts = { ownDirs: [], systemDirs: [] };
      for (const list of ["dependency-file", "verbose"] as const) {
        const result = await attempt(list === "verbose" ? narrated : askingForList(list, narrated, listPath));
        const files = result.failure ? undefined : readList(list, result, listPath);
        if (!files?.includes(versions)) continue;
        const systemFiles = files.filter((file) => isAbsolute(file) && !isWithin(folder, file));
        const ownDirs = Array.from(
          result.stdout.matchAll(/SEARCH_DIR\("(=?)(.*?)"\)/g),
          ([, isRooted, dir]) => {
            return `${isRooted ? sysroot : ""}${dir}`;
          },
        );
        facts = { list, ownDirs, systemDirs: [...new Set(systemFiles.map((file) => dirname(file)))] };
        break;
      }
      writeFileSync(draft(output), `${JSON.stringify(facts, null, 2)}\n`);
      // The cause may be a passing one, such as a sysroot that is still being unpacked.
      return { doubt: facts.list ? undefined : "it could not list the files of a trial link" };
    },
  };
}
