import { dirname, extname } from "node:path";
import { packagePath } from "../host/locations.ts";
import type { Variables } from "../host/variables.ts";
import { pathOf } from "./locations.ts";
import type { Session } from "./session.ts";
import type { CommandLine, SystemInfo } from "./system-request.ts";
import type { Settings } from "./workspace/settings.ts";
import type { Analysis } from "./workspace/workspace.ts";

const BUILD_TOOLS: Readonly<Record<string, string>> = {
  ".sdef": "mksys",
  ".adef": "mkapp",
  ".cdef": "mkcomp",
};

/** `environment` is the server's own, which the editor has too. */
export async function systemsAt(
  uri: string | undefined,
  session: Session,
  environment: Variables,
): Promise<SystemInfo[]> {
  const path = uri === undefined ? undefined : pathOf(uri);
  const { analyses, files } = await session.view(path);
  const holders = analyses.filter(({ members }) => path && members.has(files.realPath(path)));
  const meant = uri === undefined ? analyses : holders.slice(0, 1);
  return meant.map((analysis) => describe(analysis, session.settings, environment));
}

/** The commands are this installation's, since PATH may lead to Legato's own. They read the project file themselves. */
function describe(
  { root, project, options }: Analysis,
  settings: Settings,
  environment: Variables,
): SystemInfo {
  const { sdk, toolchain } = project;
  const repeated = (flag: string, values: readonly string[] = []): string[] =>
    values.flatMap((value) => [flag, value]);
  const flags = [
    ...["-t", toolchain.target],
    ...repeated("-i", settings.interfaceSearch),
    ...repeated("-s", settings.sourceSearch),
    ...repeated("--allow", settings.allow),
  ];
  const command = (tool: string, ...args: string[]): CommandLine => {
    return { program: packagePath("bin", tool), args: [...args, ...flags] };
  };
  const tool = BUILD_TOOLS[extname(root)];
  const subject = tool === "mkcomp" ? dirname(root) : root;
  const added = Object.entries(settings.variables).flatMap(([name, value]) => {
    return value === undefined || value === environment[name] ? [] : [[name, value]];
  });
  return {
    file: root,
    target: toolchain.target,
    legatoRoot: sdk.kind === "legato" ? sdk.root : undefined,
    cwd: options.cwd,
    variables: Object.fromEntries(added),
    build: tool ? command(tool, subject, ...(settings.strict ? ["--strict"] : [])) : undefined,
    graph: /\.(?:[as]def|sinc)$/.test(root) ? command("mk", "graph", root) : undefined,
  };
}
