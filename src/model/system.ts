import { basename, extname } from "node:path";
import { type Definition, entriesOf, type Section } from "../syntax/definition/tree.ts";
import { error, type Located, warning } from "../text/diagnostic.ts";
import { sortedBy } from "../text/order.ts";
import { isOn } from "../toolchain/settings.ts";
import { finishApp } from "./app.ts";
import { findComponent } from "./component.ts";
import type { Context } from "./context.ts";
import { readFlags } from "./flags.ts";
import { findModule, moduleEntries } from "./module.ts";
import { asWord, byName, identifier, withoutRepeats } from "./names.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import { pick, readPairs, readValues } from "./settings.ts";
import { SystemApps } from "./system-apps.ts";
import { wireSystem } from "./system-bindings.ts";
import type { RpcLink, System, SystemCommand } from "./types.ts";

export function readSystem(definition: Definition, buildDir: string, context: Context): System {
  const { reader } = context;
  const { sections, path: file } = definition;
  for (const { name } of entriesOf(sections, "buildVars", "assignments"))
    identifier(asWord(name), "a variable", reader);
  const listed = moduleEntries(sections, reader).map((entry) => findModule(entry, context));
  const modules = listed.filter((module) => module !== undefined);
  const apps = new SystemApps(definition, context);
  const { userBindings, externs } = wireSystem(sections, apps, reader);
  const hasLostBindings = mayHaveLost(definition, "bindings", "extern");
  const finished = apps.all
    .map(finishApp)
    .map((app) => ({ ...app, mayLackBindings: app.mayLackBindings || hasLostBindings }));
  const values = pick<{ externalWatchdogKick?: Located<number> }>(readValues(sections, reader), {
    externalWatchdogKick: true,
  });
  checkRpc(sections, reader);
  return {
    name: basename(file, extname(file)),
    file,
    buildDir,
    apps: sortedBy(finished, (app) => app.name),
    modules: sortedBy(withoutRepeats(modules, "kernel module", reader), (module) => module.name),
    commands: readCommands(sections, apps, reader),
    userBindings,
    flags: readFlags(sections, "removed", reader),
    externs,
    links: readLinks(definition, context),
    externalWatchdogKick: values.externalWatchdogKick?.value,
    systemVersions: readPairs(sections, "systemVersions", reader),
    isIncomplete:
      apps.isIncomplete ||
      listed.includes(undefined) ||
      mayHaveLost(definition, "kernelModules", "kernelModule"),
  };
}

function readCommands(sections: readonly Section[], apps: SystemApps, reader: Reader): SystemCommand[] {
  const entries = entriesOf(sections, "commands", "commands").map((entry) => {
    return { entry, name: entry.name.text, span: entry.name.span };
  });
  return withoutRepeats(entries, "command", reader).flatMap(({ entry, name, span }) => {
    const app = apps.find(entry.app);
    const path = { value: reader.scope.unquote(entry.path.text), span: entry.path.span };
    const isAbsolute = path.value.startsWith("/");
    if (!isAbsolute) {
      const message = `a command's path starts at the app's root, as in /bin/${basename(path.value)}`;
      reader.report(error("invalid-path", message, path.span));
    }
    return app && isAbsolute ? [{ name: { value: name, span }, app: app.facts.name, path }] : [];
  });
}

function readLinks({ sections, path: file }: Definition, context: Context): RpcLink[] {
  const { reader } = context;
  const links = entriesOf(sections, "links", "calls").flatMap(({ name, words: [first, ...rest], span }) => {
    if (!name || !first)
      reader.report(error("syntax-error", "write a link as 'name = ( component arguments... )'", span));
    const component = first && findComponent(first, file, context);
    if (!name || typeof component !== "object") return [];
    return [{ name: name.text, component, args: rest.map((word) => reader.scope.unquote(word.text)) }];
  });
  // Of equal names the first counts.
  return sortedBy(byName(links.toReversed()).values(), (link) => link.name);
}

function checkRpc(sections: readonly Section[], reader: Reader): void {
  if (isOn(reader.scope.get("LE_CONFIG_RPC"))) return;
  for (const { name, nameSpan } of sections.filter((section) => ["links", "extern"].includes(section.name))) {
    reader.report(
      warning("rpc-disabled", `'${name}:' is for RPC, which this SDK was built without`, nameSpan),
    );
  }
}
