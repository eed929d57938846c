import { byName } from "../model/names.ts";
import { appsOf } from "../model/parts.ts";
import type { Model, Reference } from "../model/types.ts";
import { entriesOf } from "../syntax/definition/tree.ts";
import { startOf } from "../text/diagnostic.ts";

/** The model's references, and those that a build has no need to follow. Some may be there twice. */
export function linksOf(model: Model): Reference[] {
  return [...model.references, ...programLinks(model), ...poolLinks(model), ...serverLinks(model)];
}

/** From `alias` to `interface`, in `alias = executable.component.interface`. */
export function aliasLinks({ definitions }: Model): Reference[] {
  const entries = definitions.flatMap(({ sections }) => entriesOf(sections, "extern", "externs"));
  return entries.flatMap(({ alias, target }) => {
    const last = target.parts.at(-1);
    return alias && last ? [{ from: alias.span, to: last.span }] : [];
  });
}

/** From each `run:` entry to its executable. */
function programLinks(model: Model): Reference[] {
  return appsOf(model).flatMap(({ processGroups, executables }) => {
    const programs = processGroups
      .flatMap(({ processes }) => processes)
      .flatMap(({ args }) => args.slice(0, 1));
    return programs.flatMap(({ value, span }) => {
      const to = executables.find(({ name }) => name === value)?.span;
      return to ? [{ from: span, to }] : [];
    });
  });
}

/** From `interface.pool` to the interface. */
function poolLinks({ components, definitions }: Model): Reference[] {
  return definitions.flatMap(({ path, sections }) => {
    return entriesOf(sections, "pools", "assignments").flatMap(({ name: { parts } }) => {
      const interfaces = components.find(({ file }) => file === path)?.interfaces;
      const use = parts.length > 1 ? interfaces?.find(({ name }) => name === parts[0].text) : undefined;
      return use ? [{ from: parts[0].span, to: use.span }] : [];
    });
  });
}

/** From `-> app.name`, even where the system replaces or drops that binding. */
function serverLinks(model: Model): Reference[] {
  const apps = byName(appsOf(model));
  const entries = model.definitions.flatMap(({ sections }) => entriesOf(sections, "bindings", "bindings"));
  return entries.flatMap(({ server: { parts } }) => {
    const [agent, name] = parts;
    const app = parts.length === 2 ? apps.get(agent.text) : undefined;
    const server = app?.endpoints.find((each) => each.role === "server" && each.name === name?.text);
    if (!app || !name || !server) return [];
    return [
      { from: agent.span, to: startOf(app.file) },
      { from: name.span, to: server.span },
    ];
  });
}
