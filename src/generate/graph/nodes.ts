import { basename } from "node:path";
import { sanitise } from "../../model/names.ts";
import { appsOf } from "../../model/parts.ts";
import { isSandboxed, startsAtBoot } from "../../model/runtime.ts";
import type { App, Model } from "../../model/types.ts";
import { Scope } from "../../syntax/definition/scope.ts";
import { type AppEntry, entriesOf, type Section, within } from "../../syntax/definition/tree.ts";
import { groupedBy } from "../../text/order.ts";
import type { Problems } from "./problems.ts";
import { type GraphNode, isError, type Problem } from "./types.ts";

export const MISSING = "missing";

/** The apps that were read, and those that the system lists in vain, each with the problems of its own text. */
export function appNodes(model: Model, problems: Problems): Map<string, GraphNode> {
  const apps = appsOf(model);
  const filesOf = fileFinder(model);
  const blamed = apps.flatMap((app) => {
    return filesOf(app).flatMap((file) => problems.inFile(file).map((problem) => ({ app, problem })));
  });
  const byApp = groupedBy(withoutBystanders(blamed), ({ app }) => app);
  const nodes = new Map(
    apps.map((app) => [app.name, nodeOf(app, byApp.get(app)?.map(({ problem }) => problem) ?? [])]),
  );

  const sections = systemSections(model);
  for (const entry of entriesOf(sections, "apps", "apps")) {
    const found = [entry.path.span, entry.block ?? []].flat().flatMap((span) => problems.within(span));
    const name = apps.find((app) => app.span === entry.path.span)?.name ?? listedName(entry, model);
    if (!nodes.has(name) && found.some(isError)) {
      nodes.set(name, { name, kind: "absent", traits: [MISSING], problems: [] });
    }
    blame(nodes, name, found);
  }
  for (const { path, block } of entriesOf(within(sections, "override"), "apps", "apps")) {
    blame(nodes, sanitise(path.text), block ? problems.within(block) : []);
  }
  for (const { app, path } of entriesOf(sections, "commands", "commands")) {
    blame(nodes, sanitise(app.text), problems.within(path.span));
  }
  return nodes;
}

export function blame(nodes: Map<string, GraphNode>, name: string, problems: readonly Problem[]): void {
  const node = nodes.get(name);
  if (node) nodes.set(name, { ...node, problems: [...new Set([...node.problems, ...problems])] });
}

/** With those of the files that it includes. None for a lone app. */
export function systemSections({ root, definitions }: Model): readonly Section[] {
  return root?.kind === "system" ? (definitions.find(({ kind }) => kind === "sdef")?.sections ?? []) : [];
}

function nodeOf(app: App, problems: readonly Problem[]): GraphNode {
  const traits = [
    !isSandboxed(app) && "unsandboxed",
    !startsAtBoot(app) && "manual start",
    app.preloaded && "preloaded",
  ];
  return {
    name: app.name,
    kind: "app",
    traits: traits.filter((trait) => typeof trait === "string"),
    problems,
  };
}

function listedName({ path }: AppEntry, { variables }: Model): string {
  const stem = basename(new Scope(variables, true).expand(path)).replace(
    /\.adef$|(?:\.[^.]+)?(?:\.signed)?\.app$/,
    "",
  );
  return sanitise(stem) || path.text;
}

/** Apps that share a component share its problems, unless a problem says which app it is about. */
function withoutBystanders<Blame extends { app: App; problem: Problem }>(blamed: readonly Blame[]): Blame[] {
  return [...groupedBy(blamed, ({ problem }) => problem).values()].flatMap((sharers) => {
    const named = sharers.filter(({ app, problem }) => problem.message.includes(`app '${app.name}'`));
    return named.length > 0 ? named : sharers;
  });
}

/** Gives the files that an app is made from: its own, its components', their interfaces' and its modules'. */
function fileFinder({ references, definitions }: Model): (app: App) => string[] {
  const included = new Map(
    definitions.map(({ path, includes }) => [path, includes.map((each) => each.path)]),
  );
  // An empty span stands for a whole file. A binding leads to another app, which is no part of this one.
  const toParts = references.filter(({ to }) => to.end === 0 && !to.file.endsWith(".adef"));
  const named = groupedBy(toParts, ({ from }) => from.file);
  return (app) => {
    const files = new Set([app.file, ...app.components.map(({ file }) => file)]);
    for (const { api } of app.endpoints) if (api) files.add(api.path);
    for (const file of files) {
      for (const path of included.get(file) ?? []) files.add(path);
      for (const { to } of named.get(file) ?? []) files.add(to.file);
    }
    return [...files];
  };
}
