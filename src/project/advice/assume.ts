import { hasErrors } from "../../text/diagnostic.ts";
import { displayPath } from "../../text/paths.ts";
import type { Project, ProjectOptions } from "../types.ts";

// An app that is run by itself lacks the search folders and variables that its makefile or system would give it.

/** Each round finds what the files that the last one reached are missing. */
const MOST_ROUNDS = 6;

interface Assumed {
  readonly options: ProjectOptions;
  /** As a user would type them. */
  readonly settings: readonly string[];
}

/** Loads the project again with each setting that is the only cure for one of its errors. */
export async function withAssumptions(
  first: Project,
  given: ProjectOptions,
  load: (options: ProjectOptions) => Promise<Project>,
): Promise<Project> {
  let project = first;
  let assumed: Assumed = { options: given, settings: [] };
  for (let round = 0; round < MOST_ROUNDS && hasErrors(project.diagnostics); round++) {
    const next = assume(project, assumed);
    if (next.settings.length === assumed.settings.length) break;
    assumed = next;
    project = await load(assumed.options);
  }
  return { ...project, assumed: assumed.settings };
}

/** Variables first: much that seems to need a folder is found once they are right. */
function assume({ diagnostics, sdk }: Project, before: Assumed): Assumed {
  const sure = diagnostics.flatMap(({ cause }) => (cause?.setting?.values.length === 1 ? cause.setting : []));
  const variables = sure.filter(({ name }) => name.startsWith("$"));
  let { options } = before;
  const settings = new Set(before.settings);
  for (const { name, values } of variables.length > 0 ? variables : sure) {
    const [written = ""] = values;
    const value = written.replace(/^\$LEGATO_ROOT\b/, () => sdk.root);
    const shown = written === value ? displayPath(value, options.cwd) : written;
    if (name === "interfaceSearch" || name === "sourceSearch") {
      settings.add(`${name === "interfaceSearch" ? "-i" : "-s"} ${shown}`);
      options = { ...options, [name]: [...new Set([...(options[name] ?? []), value])] };
    } else if (name.startsWith("$") && options.variables[name.slice(1)] === undefined) {
      settings.add(`${name.slice(1)}=${value}`);
      options = { ...options, variables: { ...options.variables, [name.slice(1)]: value } };
    }
  }
  return { options, settings: [...settings] };
}
