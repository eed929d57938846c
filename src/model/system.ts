import { basename, extname } from "node:path";
import { type Definition, entriesOf, type Section } from "../syntax/definition/tree.ts";
import { error, type Located, warning } from "../text/diagnostic.ts";
import { groupedBy, sortedBy } from "../text/order.ts";
import { isOn } from "../toolchain/settings.ts";
import { finishApp } from "./app.ts";
import { findComponent } from "./component.ts";
import type { Context } from "./context.ts";
import { readFlags } from "./flags.ts";
import { asWord, byName, identifier } from "./names.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import { pick, readPairs, readValues } from "./settings.ts";
import { SystemApps } from "./system-apps.ts";
import { wireSystem } from "./system-bindings.ts";
import { Changes, inOrder } from "./system-changes.ts";
import { readSystemModules } from "./system-modules.ts";
import { reportListedTwice } from "./system-repeats.ts";
import type { RpcLink, System, SystemCommand } from "./types.ts";

export function readSystem(definition: Definition, buildDir: string, context: Context): System {
  const { reader } = context;
  const { sections, path: file } = definition;
  for (const { name } of entriesOf(sections, "buildVars", "assignments"))
    identifier(asWord(name), "a variable", reader);
  const modules = readSystemModules(definition, context);
  const apps = new SystemApps(definition, context);
  const { userBindings, externs } = wireSystem(definition, apps, reader);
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
    modules: modules.all,
    commands: readCommands(definition, apps, reader),
    userBindings,
    flags: readFlags(sections, "removed", reader),
    externs,
    links: readLinks(definition, context),
    externalWatchdogKick: values.externalWatchdogKick?.value,
    systemVersions: readPairs(sections, "systemVersions", reader),
    droppedApps: apps.dropped,
    droppedModules: modules.dropped,
    isIncomplete: apps.isIncomplete || modules.isIncomplete,
  };
}

function readCommands(definition: Definition, apps: SystemApps, reader: Reader): SystemCommand[] {
  const entries = inOrder(definition.sections, (one) => {
    return entriesOf(one, "commands", "commands").map((entry) => {
      return { entry, key: entry.name.text, span: entry.name.span };
    });
  });
  const { kept } = new Changes(definition, "commands", entries, reader);
  const wanted = kept.filter(({ entry }) => !apps.goesWithApp(entry.app));
  return [...groupedBy(wanted, ({ key }) => key).values()].flatMap(([first, ...others]) => {
    for (const again of others)
      reportListedTwice({ list: "commands", first, again, isSameFile: false }, definition, reader);
    const { entry, key: name, span } = first;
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
