import { dirname } from "node:path";
import { packagePath } from "../../src/host/locations.ts";
import { type CheckOptions, checkFiles } from "../../src/project/check.ts";
import { tellOnce } from "../../src/text/causes.ts";
import { renderDiagnostic } from "../../src/text/render.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";

/** What every example may take for granted; docs/diagnostics.md describes it. */
const given = {
  "lamp.api": "FUNCTION Set(bool on IN);\n",
  "plain/Component.cdef": "sources: { main.c }\n",
  "client/Component.cdef": "sources: { main.c }\nrequires: { api: { lamp.api } }\n",
  "server/Component.cdef": "sources: { main.c }\nprovides: { api: { lamp.api } }\n",
  "panel.adef":
    "executables: { ui = ( client ) }\nprocesses: { run: { ( ui ) } }\nextern: { ui.client.lamp }\n",
  "light.adef": "executables: { d = ( server ) }\nprocesses: { run: { ( d ) } }\nextern: { d.server.lamp }\n",
};

/** A folder with the given files, `files` over them, and a main.c in each component. */
export function makeProject(files: Record<string, string>) {
  const all = { ...given, ...files };
  const components = Object.keys(all).filter((name) => name.endsWith("Component.cdef"));
  const sources = components.map((name) => [`${dirname(name)}/main.c`, ""]);
  // The search for a file's system, and for files nearby, must not stray into other tests' folders.
  const inside = Object.entries({ ...Object.fromEntries(sources), ...all, ".git/HEAD": "" });
  return `${makeFolder(Object.fromEntries(inside.map(([name, text]) => [`a/b/${name}`, text as string])))}/a/b`;
}

/**
 * An example is several files in one text, each after a line `// its/name`. The first is checked, unless a
 * line above them says `check: names...`. A line `env: NAME=value` there sets a variable.
 */
export function parseExample(text: string) {
  const [head = "", ...parts] = text.split(/^\/\/ (\S*\.\w+)\n/m);
  const files: Record<string, string> = {};
  for (let at = 0; at < parts.length; at += 2) files[parts[at] as string] = parts[at + 1] as string;
  const names = /^check: (.*)$/m.exec(head)?.[1]?.split(" ") ?? Object.keys(files).slice(0, 1);
  const variables = Object.fromEntries(
    Array.from(head.matchAll(/^env: (\w+)=(.*)$/gm), (match) => match.slice(1)),
  );
  return { files, names, variables };
}

export async function checkExample(text: string, options: Partial<CheckOptions> = {}) {
  const { files, names, variables } = parseExample(text);
  const cwd = makeProject(files);
  const result = await checkFiles(names, { cwd, variables: { ...cleanEnv, ...variables }, ...options });
  const report = tellOnce(result.diagnostics)
    .map((each) => renderDiagnostic(each, { files: result.files, cwd }))
    .join("");
  return {
    codes: result.diagnostics.map(({ code }) => code),
    report: report.replaceAll(cwd, "<project>").replaceAll(packagePath(), "<mktools>"),
  };
}
