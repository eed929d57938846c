import type {
  App,
  AppSettings,
  Binding,
  Endpoint,
  FileMapping,
  Permissions,
  ProcessGroup,
  ProcessSettings,
} from "../../model/types.ts";
import type { Located } from "../../text/diagnostic.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";
import type { PackageLayout, Packed } from "./layout.ts";
import { block, Speller } from "./text.ts";

/** The definition in a binary package: the same app, with all that was compiled now bundled. */
export function packageDefinition(app: App, layout: PackageLayout, release: Release): string {
  const spell = new Speller(release);
  const tags = Array.from(app.tags, ([name, value]) => `${spell.string(name)}: ${spell.string(value)}`);
  // Legato's tools know `binary:` from 17.07.
  const { binaries, files } = isAtLeast(release, "17.07")
    ? layout
    : { binaries: [], files: [...layout.binaries, ...layout.files] };
  const lines = [
    `// Written by 'mkapp -b'. It describes the files around it, which make up the app ${app.name}.`,
    ...(app.version ? [`version: ${spell.word(app.version)}`] : []),
    ...settingLines(app.settings),
    ...block("groups", [...new Set(app.groups.map(({ value }) => value))]),
    ...block("tags", tags),
    ...block("bundles", [
      ...block("binary", packedLines(binaries, spell)),
      ...block("file", packedLines(files, spell)),
      ...block("dir", packedLines(layout.dirs, spell)),
    ]),
    ...block("requires", requirementLines(app, spell)),
    ...app.processGroups.flatMap((group) => block("processes", processLines(group, spell))),
    ...block("extern", interfaceLines(app, layout, spell)),
    ...block(
      "bindings",
      app.bindings.map((binding) => bindingLine(binding, app)),
    ),
  ];
  return `${lines.join("\n")}\n`;
}

function settingLines(settings: AppSettings | ProcessSettings): string[] {
  const entries: [string, Located<string | number | boolean> | undefined][] = Object.entries(settings);
  return entries.flatMap(([name, setting]) => {
    return setting ? [`${name}: ${setting.value === -1 ? "never" : setting.value}`] : [];
  });
}

function packedLines(items: readonly Packed[], spell: Speller): string[] {
  return items.map(({ path, mapping }) => mappingLine({ ...mapping, source: `./${path}` }, spell));
}

function mappingLine(
  { source, destination, permissions }: Omit<FileMapping, "span">,
  spell: Speller,
): string {
  return `${bracketed(permissions)}${spell.word(source)} ${spell.word(destination)}`;
}

function bracketed({ read, write, execute }: Permissions): string {
  const letters = `${read ? "r" : ""}${write ? "w" : ""}${execute ? "x" : ""}`;
  return letters && `[${letters}] `;
}

function requirementLines(app: App, spell: Speller): string[] {
  const owners = [...app.components, app].map(({ requires }) => requires);
  const mappings = (kind: "files" | "dirs" | "devices"): string[] => {
    return owners.flatMap((requires) => requires[kind]).map((mapping) => mappingLine(mapping, spell));
  };
  const trees = Array.from(
    app.configTrees,
    ([tree, access]) => `[${access === "write" ? "w" : "r"}] ${tree}`,
  );
  const modules = new Map(owners.flatMap(({ modules }) => modules).map((it) => [it.name, it.optional]));
  return [
    ...block("file", mappings("files")),
    ...block("dir", mappings("dirs")),
    ...block("device", mappings("devices")),
    ...block("configTree", trees),
    ...block(
      "kernelModules",
      Array.from(modules, ([name, optional]) => spell.word(name) + option(optional)),
    ),
  ];
}

function processLines({ settings, envVars, processes }: ProcessGroup, spell: Speller): string[] {
  const variables = Array.from(envVars, ([name, { value }]) => `${name} = ${spell.string(value)}`);
  const commands = processes.map(({ name, args }) => {
    const isImplied = name === args[0]?.value.split("/").at(-1);
    return `${isImplied ? "" : `${name} = `}( ${args.map(({ value }) => spell.literal(value)).join(" ")} )`;
  });
  return [...settingLines(settings), ...block("envVars", variables), ...block("run", commands)];
}

/**
 * Legato's own tools refuse a package that declares a client and leaves it unbound, even an optional one. So
 * what is not extern is declared only if it is bound.
 */
function interfaceLines(app: App, { apiPaths }: PackageLayout, spell: Speller): string[] {
  const bound = new Set(app.bindings.flatMap(({ clientName, serverName }) => [clientName, serverName]));
  const declared = app.endpoints.filter(({ name, isExtern, built }) => isExtern || !built || bound.has(name));
  const lines = (role: Endpoint["role"]): string[] => {
    return declared.flatMap((endpoint) => {
      const path = endpoint.role === role && endpoint.api && apiPaths.get(endpoint.api);
      return path ? [`${endpoint.name} = ${spell.beside(path)}${option(endpoint.optional)}`] : [];
    });
  };
  return [...block("requires", lines("client")), ...block("provides", lines("server"))];
}

function option(isOptional: boolean): string {
  return isOptional ? " [optional]" : "";
}

function bindingLine({ clientName, serverAgent: { kind, name }, serverName }: Binding, app: App): string {
  const ownInterface = (fullName: string): string => (fullName.includes(".") ? fullName : `*.${fullName}`);
  const isOwn = kind === "app" && name === app.name;
  const agent = kind === "user" ? `<${name}>` : name;
  return `${ownInterface(clientName)} -> ${isOwn ? ownInterface(serverName) : `${agent}.${serverName}`}`;
}
