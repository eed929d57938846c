import { basename } from "node:path";
import { nameProblem } from "../config/parse.ts";
import { isIdentifier } from "../model/names.ts";
import { processesOf } from "../model/runtime.ts";
import type { App, Component } from "../model/types.ts";
import { type Diagnostic, error, type Span, startOf, warning } from "../text/diagnostic.ts";
import { groupedBy } from "../text/order.ts";
import type { Checked } from "./rule.ts";

/** In bytes. */
const LONGEST = {
  app: 47,
  process: 47,
  component: 47,
  interface: 127,
  user: 57,
  group: 57,
  variable: 31,
} as const;

const SANITISING =
  "a first character that is no letter is dropped, and each later one that is no letter or digit becomes '_'";

/** Apps and components are named after their files and folders. */
export function sanitisedNames({ apps, model }: Checked): Diagnostic[] {
  return [...apps.flatMap(sanitisedApp), ...model.components.flatMap(sanitisedComponent)];
}

function sanitisedApp({ name, file, span }: App): Diagnostic[] {
  const written = basename(file, ".adef");
  if (name === written) return [];
  const notes = [{ message: `${SANITISING}; rename the file` }];
  return name === ""
    ? [error("invalid-name", `'${written}.adef' leaves its app without a name`, span, { notes })]
    : [warning("sanitised-name", `app '${written}' is called '${name}' on a device`, span, { notes })];
}

function sanitisedComponent({ name, dir, file, sources, interfaces }: Component): Diagnostic[] {
  const written = basename(dir);
  if (name === written || sources.length === 0) return [];
  const notes = [{ message: `${SANITISING}; rename the folder` }];
  if (!isIdentifier(name)) {
    const message = `folder '${written}' gives its component the name '${name}', which cannot stand in C`;
    return [error("invalid-name", message, startOf(file), { notes })];
  }
  // A hyphen that turns into '_' surprises only those who have to write the name in a binding.
  if (/^[A-Za-z]/.test(written) && interfaces.every(({ role }) => role === "types")) return [];
  const message = `component '${written}' is called '${name}' in bindings and logs`;
  return [warning("sanitised-name", message, startOf(file), { notes })];
}

/** A component's library and C symbols are named after it. */
export function collidingComponents({ apps, model: { root } }: Checked): Diagnostic[] {
  const owners = root?.kind === "executable" ? [root.executable] : apps;
  return owners.flatMap((owner) => {
    const compiled = owner.components.filter((component) => component.sources.length > 0);
    return [...groupedBy(compiled, (component) => component.name)].flatMap(([name, [first, ...others]]) => {
      return others.map((other) => {
        const message = `'${owner.name}' has two components called '${name}': '${first.dir}' and '${other.dir}'`;
        const notes = [{ message: "their libraries would have the same name; rename one of the folders" }];
        return error("name-collision", message, placeOf(other, owner), { notes });
      });
    });
  });
}

function placeOf(
  component: Component,
  owner: Pick<App, "components"> & Partial<Pick<App, "executables">>,
): Span {
  const requirement = owner.components
    .flatMap((each) => each.subComponents)
    .find((sub) => sub.component === component);
  const executable = owner.executables?.find(({ components }) => components.includes(component));
  return requirement?.span ?? executable?.span ?? startOf(component.file);
}

/** These become names in the device's config tree, which refuses the whole file over a bad one. */
export function invalidNodeNames({ apps, system }: Checked): Diagnostic[] {
  const check = (what: string, name: string, span: Span): Diagnostic[] => {
    const problem = nameProblem(name);
    const notes = [{ message: `it is stored in the config tree, where ${problem}` }];
    return problem ? [error("invalid-name", `'${name}' cannot name ${what}`, span, { notes })] : [];
  };
  const ofApps = apps.flatMap((app) => [
    ...processesOf(app)
      .filter(({ name }) => Buffer.byteLength(name) <= LONGEST.process)
      .flatMap(({ name, span }) => check("a process", name, span)),
    ...[...app.tags.keys()].flatMap((name) => check("a tag", name, startOf(app.file))),
  ]);
  const versions = system
    ? [...system.systemVersions.keys()].flatMap((name) => check("a version", name, startOf(system.file)))
    : [];
  return [...ofApps, ...versions];
}

export function longNames({ apps, connections, model }: Checked): Diagnostic[] {
  const found: Diagnostic[] = [];
  const check = (what: keyof typeof LONGEST, name: string, span: Span, wayOut = "shorten it"): void => {
    const bytes = Buffer.byteLength(name);
    if (bytes <= LONGEST[what]) return;
    const message = `the ${what} name '${name}' has ${bytes} bytes, but a device allows ${LONGEST[what]}`;
    const diagnose = what === "component" ? warning : error;
    found.push(diagnose("name-too-long", message, span, { notes: [{ message: wayOut }] }));
  };
  for (const app of apps) {
    check("app", app.name, app.span, "rename its file");
    for (const { name, span } of processesOf(app))
      check("process", name, span, "write 'shortName = ( program )'");
    for (const { name, span } of app.endpoints)
      check("interface", name, span, "give it a short alias in 'extern:'");
    for (const { value, span } of app.groups) check("group", value, span);
    for (const { envVars } of app.processGroups) {
      for (const [name, { span }] of envVars) check("variable", name, span);
    }
  }
  for (const { name, file, sources } of model.components) {
    if (sources.length > 0)
      check("component", name, startOf(file), "its log level cannot be set; rename its folder");
  }
  for (const { binding, clientAgent, client, server } of connections) {
    if (!client) {
      check("user", clientAgent.name, binding.span);
      check("interface", binding.clientName, binding.span);
    }
    if (binding.serverAgent.kind === "user") check("user", binding.serverAgent.name, binding.serverSpan);
    if (!server) check("interface", binding.serverName, binding.serverSpan);
  }
  return found;
}
