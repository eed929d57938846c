import { type DocumentSymbol, type SymbolInformation, SymbolKind } from "vscode-languageserver";
import { asWord } from "../model/names.ts";
import { dottedText, type Section, type Word } from "../syntax/definition/tree.ts";
import { joinSpans, type Span } from "../text/diagnostic.ts";
import { type ApiSymbol, type Declared, declarationsOf, partsOf, topLevelOf } from "./declarations.ts";
import { signatureOf } from "./describe.ts";
import { rangeIn } from "./locations.ts";
import { apiAt, definitionAt, isInFile, onePerSpan, type Site, type View } from "./site.ts";

const MOST_FOUND = 1000;

const KINDS: Readonly<Record<Exclude<Declared["kind"], "symbol"> | ApiSymbol["kind"], SymbolKind>> = {
  app: SymbolKind.Package,
  executable: SymbolKind.Class,
  extern: SymbolKind.Interface,
  component: SymbolKind.Module,
  interface: SymbolKind.Interface,
  api: SymbolKind.File,
  variable: SymbolKind.Variable,
  define: SymbolKind.Constant,
  enum: SymbolKind.Enum,
  bitmask: SymbolKind.Enum,
  item: SymbolKind.EnumMember,
  reference: SymbolKind.Object,
  struct: SymbolKind.Struct,
  field: SymbolKind.Field,
  handler: SymbolKind.Method,
  function: SymbolKind.Function,
  event: SymbolKind.Event,
};

interface Node {
  readonly name: string;
  readonly kind: SymbolKind;
  /** Of its name. */
  readonly span: Span;
  /** Of its last word, if that is no child's. */
  readonly last?: Span;
  readonly detail?: string;
  readonly children?: readonly Node[];
}

/** The sections and entries, or the declarations, of one file. */
export function outline(site: Site): DocumentSymbol[] {
  const api = apiAt(site);
  if (api) {
    const nodeOf = (symbol: ApiSymbol): Node => {
      const { name, span, kind } = symbol;
      return {
        name,
        span,
        kind: KINDS[kind],
        detail: signatureOf(symbol, api),
        children: partsOf(symbol).map(nodeOf),
      };
    };
    return symbolsOf(topLevelOf(api).map(nodeOf), site);
  }
  return symbolsOf(definitionAt(site)?.sections.map(sectionNode) ?? [], site);
}

/** For editors that take no tree. */
export function flatten(
  symbols: readonly DocumentSymbol[],
  uri: string,
  containerName?: string,
): SymbolInformation[] {
  return symbols.flatMap(({ name, kind, range, children = [] }) => [
    { name, kind, containerName, location: { uri, range } },
    ...flatten(children, uri, name),
  ]);
}

/** Names that have the letters of `query` in order. Editors filter and rank them further. */
export function workspaceSymbols({ analyses, files, locations }: View, query: string): SymbolInformation[] {
  const letters = [...query.toLowerCase()];
  const matches = (name: string): boolean => {
    let next = 0;
    for (const letter of name.toLowerCase()) if (letter === letters[next]) next++;
    return next === letters.length;
  };
  const found = analyses
    .flatMap(({ project }) => declarationsOf(project.model))
    .filter(
      (declared) =>
        matches(declared.name) && !(declared.kind === "symbol" && declared.symbol.kind === "field"),
    );
  return onePerSpan(found, ({ span }) => span, files)
    .sort((left, right) => left.name.length - right.name.length)
    .slice(0, MOST_FOUND)
    .map((declared) => ({
      name: declared.name,
      kind: KINDS[declared.kind === "symbol" ? declared.symbol.kind : declared.kind],
      containerName: containerOf(declared),
      location: locations.location(declared.span),
    }));
}

function containerOf(declared: Declared): string | undefined {
  if (declared.kind === "symbol") return declared.api.name;
  if (declared.kind === "interface") return declared.component.name;
  return declared.kind === "extern" || declared.kind === "executable" ? declared.app.name : undefined;
}

/** Includes mix the nodes of several files. One from elsewhere gives way to its children. */
function symbolsOf(nodes: readonly Node[], site: Site): DocumentSymbol[] {
  return nodes.flatMap(({ name, kind, span, last = span, detail, children: inner = [] }) => {
    const children = symbolsOf(inner, site);
    if (!isInFile(span, site)) return children;
    const selectionRange = rangeIn(site.source, span);
    const ends = [rangeIn(site.source, joinSpans(span, last)).end, ...children.map(({ range }) => range.end)];
    const end = ends.reduce((latest, each) => {
      return (each.line - latest.line || each.character - latest.character) > 0 ? each : latest;
    }, selectionRange.end);
    return [{ name, kind, detail, selectionRange, range: { start: selectionRange.start, end }, children }];
  });
}

function sectionNode(section: Section): Node {
  const head = { name: section.name, span: section.nameSpan, last: section.span };
  if (section.shape === "value") return { ...head, kind: SymbolKind.Property, detail: section.value?.text };
  return {
    ...head,
    kind: SymbolKind.Namespace,
    children: [...entryNodes(section), ...section.sections.map(sectionNode)],
  };
}

function entryNodes(section: Section): Node[] {
  const node = ({ text, span }: Word, kind: SymbolKind, detail?: string, last?: Span): Node => {
    return { name: text, span, kind, detail, last };
  };
  switch (section.shape) {
    case "apps":
      return section.entries.map(({ path, block, overrides }) => {
        return { ...node(path, KINDS.app, undefined, block), children: overrides.map(sectionNode) };
      });
    case "paths":
      return section.entries.map(({ path }) => node(path, SymbolKind.File));
    case "apis":
      return section.entries.map(({ alias, path }) =>
        node(alias ?? path, KINDS.interface, path.text, path.span),
      );
    case "mappings":
      return section.entries.map(({ source, destination: to }) =>
        node(source, SymbolKind.File, to.text, to.span),
      );
    case "trees":
      return section.entries.map(({ name }) => node(name, SymbolKind.Key));
    case "assignments":
      return section.entries.map(({ name, value }) =>
        node(asWord(name), KINDS.variable, value.text, value.span),
      );
    case "pairs":
      return section.entries.map(({ name, value }) => node(name, SymbolKind.Key, value.text, value.span));
    case "calls":
      return section.entries.flatMap(({ name, words, span }) => {
        const title = name ?? words[0];
        return title ? [node(title, KINDS.executable, words.map(({ text }) => text).join(" "), span)] : [];
      });
    case "bindings":
      return section.entries.map(({ client, server }) => {
        return node(asWord(client), SymbolKind.Operator, `-> ${dottedText(server)}`, server.span);
      });
    case "commands":
      return section.entries.map(({ name, path }) => node(name, SymbolKind.Function, path.text, path.span));
    case "externs":
      return section.entries.map(({ alias, target }) => {
        return node(alias ?? asWord(target), KINDS.extern, alias && dottedText(target), target.span);
      });
    default:
      return [];
  }
}
