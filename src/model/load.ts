import { dirname, resolve } from "node:path";
import { kindOfFile } from "../syntax/definition/kinds.ts";
import { type Diagnostic, error, hasErrors } from "../text/diagnostic.ts";
import { findFile, type Search } from "../text/find.ts";
import { unmadeFiles } from "./absent-files.ts";
import { finishLoneApp, loadApp } from "./app.ts";
import { componentSearch, inLoadOrder, loadComponent } from "./component.ts";
import { type Context, createContext } from "./context.ts";
import { endpointsOf } from "./executables.ts";
import { refuseEmptySdkFolders } from "./external-builds.ts";
import { loadModule } from "./module.ts";
import { type ModelOptions, Reader } from "./reader.ts";
import { languageOf } from "./sources.ts";
import { readSystem } from "./system.ts";
import type { Component, Model, Root, SourceFile, Subject } from "./types.ts";

const LIBRARY = /\.(?:a|so(?:\.\d+)*)$/;

export interface Loaded {
  readonly model: Model;
  /** Of the text and its names. The rules of `check` come on top. */
  readonly diagnostics: readonly Diagnostic[];
}

interface Read {
  readonly root?: Root;
  readonly context: Context;
}

/** Reads `subject` and all that it names. Broken parts are reported and left out. */
export function loadModel(subject: Subject, options: ModelOptions): Loaded {
  const reader = new Reader(options);
  const { root, context } = readSubject(subject, reader);
  const components = [...context.components.done.values()].filter((component) => component !== undefined);
  const isStaged = subject.kind === "file";
  const unmade = isStaged ? unmadeFiles(root, components, context) : [];
  for (const problem of [...unmade, ...refuseEmptySdkFolders(reader)]) reader.report(problem);
  const { definitions, scope } = reader;
  const paths = definitions.flatMap(({ path, includes }) => [
    path,
    ...includes.map((include) => include.path),
  ]);
  const model: Model = {
    root,
    components,
    apis: context.apis.apis,
    definitionFiles: [...new Set(paths)],
    definitions,
    archives: context.archives,
    references: [...reader.references, ...context.apis.references],
    interfaceDirs: context.search.interfaces,
    searchPaths: context.search,
    variables: scope.all(),
    variablesRead: scope.read,
  };
  return { model, diagnostics: [...reader.diagnostics, ...context.apis.diagnostics] };
}

function readSubject(subject: Subject, reader: Reader): Read {
  const { cwd } = reader.options;
  if (subject.kind === "file") return readFile(resolve(cwd, subject.path), reader);
  const context = createContext(reader, cwd);
  if (subject.kind === "executable")
    return { context, root: readExecutable(subject.name, subject.contents, context) };
  const component = componentNamed(subject.path, context);
  return { context, root: component && { kind: "component", component } };
}

function readFile(path: string, reader: Reader): Read {
  const top = dirname(path);
  if (kindOfFile(path) !== "sdef") {
    const context = createContext(reader, top);
    return { context, root: readPart(path, context) };
  }
  const read = reader.read(path, "sdef", undefined, (definition, buildDir): Read => {
    const context = createContext(reader, top, definition.sections);
    return { context, root: { kind: "system", system: readSystem(definition, buildDir, context) } };
  });
  return read ?? { context: createContext(reader, top) };
}

function readPart(path: string, context: Context): Root | undefined {
  switch (kindOfFile(path)) {
    case "adef": {
      const draft = loadApp(path, undefined, context);
      return draft && { kind: "app", app: finishLoneApp(draft) };
    }
    case "cdef": {
      const component = loadComponent(path, undefined, context);
      return component && { kind: "component", component };
    }
    case "mdef": {
      const module = loadModule(path, undefined, context);
      return module && { kind: "module", module };
    }
    case "api": {
      const api = context.apis.load(path);
      return api && { kind: "api", api };
    }
    default:
      context.reader.report(
        error("unknown-file-kind", `'${path}' is not an .sdef, .sinc, .adef, .cdef, .mdef or .api file`),
      );
      return undefined;
  }
}

/** Something that the command line names. */
function findNamed(search: Search, { reader }: Context): string | undefined {
  const found = findFile(reader.files, search);
  if (typeof found === "string") return found;
  reader.report(found);
  return undefined;
}

function componentNamed(name: string, context: Context): Component | undefined {
  const file = findNamed({ ...componentSearch(undefined, context), name }, context);
  return file === undefined ? undefined : loadComponent(file, undefined, context);
}

function readExecutable(name: string, contents: readonly string[], context: Context): Root {
  const { reader, search } = context;
  const sources: SourceFile[] = [];
  const libraries: string[] = [];
  const listed: Component[] = [];
  for (const item of contents) {
    const language = languageOf(item);
    if (language) {
      const path = findNamed({ what: "source file", name: item, folders: search.sources }, context);
      if (path) sources.push({ path, language });
    } else if (LIBRARY.test(item)) libraries.push(resolve(reader.options.cwd, item));
    else {
      const component = componentNamed(item, context);
      if (component) listed.push(component);
    }
  }
  const components = inLoadOrder(listed);
  const hasSources = sources.length > 0 || components.some((component) => component.sources.length > 0);
  if (!hasSources && !hasErrors(reader.diagnostics)) {
    // Users' scripts look for this sentence.
    const notes = [{ message: "name a C or C++ file, or a component with 'sources:'" }];
    reader.report(
      error("no-sources", "Executable doesn't contain any source code files.", undefined, { notes }),
    );
  }
  // Outside an app, an interface goes by its plain name.
  const endpoints = endpointsOf(name, components).map((endpoint) => ({
    ...endpoint,
    name: endpoint.built?.use.name ?? endpoint.name,
  }));
  return { kind: "executable", executable: { name, components, sources, endpoints }, libraries };
}
