// Each function adds one kind of part to the draft, and gives the outermost file that it wrote in.
import { basename, dirname, join, relative } from "node:path";
import { findNodeAtLocation, parseTree } from "jsonc-parser";
import { COMPONENT_FILE } from "../model/component.ts";
import { sanitise } from "../model/names.ts";
import type { Endpoint } from "../model/types.ts";
import { findProjectFile } from "../project/file/find.ts";
import { fail } from "../text/diagnostic.ts";
import { textOf } from "../text/files.ts";
import { pathIn, type Site } from "./site.ts";
import * as templates from "./templates.ts";

/** `stem` is the path of the new file or folder, without a suffix. */
export type AddPart = (site: Site, stem: string, parent?: string) => Promise<string>;

export const addSystem: AddPart = async (site, stem) => {
  const system = `${stem}.sdef`;
  site.draft.create(system, templates.SYSTEM_TEXT);
  listInProjectFile(site, system);
  return addApp(site, stem, system);
};

export const addApp: AddPart = async (site, stem, system) => {
  const app = await addComponent(site, stem);
  if (system && !(await site.reads(system, app)))
    site.addEntry(system, ["apps"], pathIn(system, app, "$CURDIR/"));
  return system ?? app;
};

/** It gets a process of its own, so that it cannot disturb those that are there. */
export const addComponent: AddPart = async (site, folder, parent) => {
  const name = basename(folder);
  const app = parent ?? newApp(site, folder);
  createAll(site, folder, templates.componentFiles(name));
  if (!(await site.reads(app, join(folder, COMPONENT_FILE)))) runComponent(site, app, folder);
  site.addBlock(app, templates.testBlock(`${name}Test`, pathIn(app, join(folder, `${name}Test`))));
  return app;
};

/** The component serves it, the app offers it to other apps, and the test is its first client. */
export const addApi: AddPart = async (site, stem, parent) => {
  const [name, api] = [basename(stem), `${stem}.api`];
  site.draft.create(api, templates.API_TEXT);
  const newOwner = parent ? undefined : await addComponent(site, stem);
  const component = parent ?? join(stem, COMPONENT_FILE);
  const folder = dirname(component);
  site.draft.create(join(folder, `${name}Server.c`), templates.serverSource(name));
  site.addEntry(component, ["sources"], `${name}Server.c`);
  site.addEntry(component, ["provides", "api"], pathIn(component, api, "$CURDIR/"));

  let owner = newOwner ?? (await site.ownerOf(component))?.path;
  if (!owner) {
    owner = newApp(site, folder);
    runComponent(site, owner, folder);
  }
  const { app, server } = await serverIn(site, owner, api);
  const test = `${name}ApiTest`;
  const testFolder = join(folder, test);
  createAll(
    site,
    testFolder,
    templates.apiTestFiles(name, pathIn(join(testFolder, COMPONENT_FILE), api, "$CURDIR/")),
  );
  site.addEntry(app, ["extern"], `${name} = ${server}`);
  site.addBlock(
    app,
    templates.testBlock(test, pathIn(app, testFolder), `${test}.${test}.${name} -> ${server}`),
  );
  return owner;
};

/** The first executable that serves `api`, as a binding names it, and the file of its app. */
async function serverIn(site: Site, owner: string, api: string): Promise<{ app: string; server: string }> {
  const { root } = (await site.load(owner)).model;
  const { realPath } = site.draft.files;
  const serves = (endpoint: Endpoint): boolean =>
    endpoint.role === "server" && realPath(endpoint.api?.path ?? "") === realPath(api);
  for (const { file, endpoints } of root?.kind === "system"
    ? root.system.apps
    : root?.kind === "app"
      ? [root.app]
      : []) {
    const built = endpoints.find(serves)?.built;
    if (built) return { app: file, server: `${built.executable}.${built.component.name}.${built.use.name}` };
  }
  const hint = "nothing was written; list the component in an app's 'executables:' first";
  return fail("broken-parent", `no executable of '${owner}' could serve '${api}'`, hint);
}

function newApp(site: Site, stem: string): string {
  site.draft.create(`${stem}.adef`, templates.APP_TEXT);
  return `${stem}.adef`;
}

function runComponent(site: Site, app: string, folder: string): void {
  const name = sanitise(basename(folder));
  site.addEntry(app, ["executables"], `${name} = ( ${pathIn(app, folder)} )`);
  site.addEntry(app, ["processes", "run"], `( ${name} )`);
}

function createAll({ draft }: Site, folder: string, files: templates.Template): void {
  for (const [name, text] of Object.entries(files)) draft.create(join(folder, name), text);
}

/** A project file that lists no systems stands for all of them. */
function listInProjectFile({ draft }: Site, system: string): void {
  const { path } = findProjectFile([system], draft.files);
  const tree = path && parseTree(textOf(path, draft.files) ?? "");
  const last = tree && findNodeAtLocation(tree, ["systems"])?.children?.at(-1);
  if (!path || !last) return;
  const entry = JSON.stringify(relative(dirname(path), system).replaceAll("$", "$$$$"));
  draft.insert(path, (text) => {
    const gap = /(?:\r\n?|\n)[ \t]*$/.exec(text.slice(0, last.offset))?.[0] ?? " ";
    return { offset: last.offset + last.length, text: `,${gap}${entry}` };
  });
}
