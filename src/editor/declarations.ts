import type { Api, Declaration, EnumItem, Field } from "../model/api/types.ts";
import { appsOf } from "../model/parts.ts";
import type { ApiUse, App, Component, Endpoint, Executable, Model } from "../model/types.ts";
import { dottedText, entriesOf } from "../syntax/definition/tree.ts";
import { type Span, startOf } from "../text/diagnostic.ts";

export type ApiSymbol =
  Declaration | (EnumItem & { readonly kind: "item" }) | (Field & { readonly kind: "field" });

/** Something that has a name. Those that are whole files stand at the start of their file. */
export type Declared = { readonly name: string; readonly span: Span } & (
  | { readonly kind: "app"; readonly app: App }
  | { readonly kind: "executable"; readonly app: App; readonly executable: Executable }
  /** An entry of `extern:`. */
  | { readonly kind: "extern"; readonly app: App; readonly endpoint: Endpoint }
  | { readonly kind: "component"; readonly component: Component }
  /** An entry of a component's `api:`. */
  | { readonly kind: "interface"; readonly component: Component; readonly use: ApiUse }
  | { readonly kind: "api"; readonly api: Api }
  | { readonly kind: "symbol"; readonly api: Api; readonly symbol: ApiSymbol }
  | { readonly kind: "variable" }
);

const known = new WeakMap<Model, Declared[]>();

export function declarationsOf(model: Model): readonly Declared[] {
  const all = known.get(model) ?? [
    ...appsOf(model).flatMap(declaredByApp),
    ...model.components.flatMap(declaredByComponent),
    ...model.apis.flatMap(declaredByApi),
    ...variablesOf(model),
  ];
  known.set(model, all);
  return all;
}

/** As written: without the type and functions that an event stands for. */
export function topLevelOf(api: Api): Declaration[] {
  const isWritten = ({ span }: Declaration): boolean => !api.events.some((event) => event.span === span);
  const all = [...api.definitions, ...[...api.types, ...api.functions].filter(isWritten), ...api.events];
  return all.sort((left, right) => left.span.start - right.span.start);
}

/** Its items, members or parameters. */
export function partsOf(symbol: ApiSymbol): ApiSymbol[] {
  if ("items" in symbol) return symbol.items.map((item) => ({ kind: "item", ...item }));
  const fields = "members" in symbol ? symbol.members : "parameters" in symbol ? symbol.parameters : [];
  return fields.map((field) => ({ kind: "field", ...field }));
}

function declaredByApp(app: App): Declared[] {
  const executables = app.executables.flatMap((executable): Declared[] => {
    const { name, span } = executable;
    return span ? [{ kind: "executable", name, span, app, executable }] : [];
  });
  const externs = app.endpoints
    .filter((endpoint) => endpoint.isExtern || !endpoint.built)
    .map(
      (endpoint): Declared => ({ kind: "extern", name: endpoint.name, span: endpoint.span, app, endpoint }),
    );
  return [{ kind: "app", name: app.name, span: startOf(app.file), app }, ...executables, ...externs];
}

function declaredByComponent(component: Component): Declared[] {
  return [
    { kind: "component", name: component.name, span: startOf(component.file), component },
    ...component.interfaces.map((use): Declared => {
      return { kind: "interface", name: use.name, span: use.span, component, use };
    }),
  ];
}

function declaredByApi(api: Api): Declared[] {
  const symbols = topLevelOf(api).flatMap((symbol) => [symbol, ...partsOf(symbol)]);
  return [
    { kind: "api", name: api.name, span: startOf(api.path), api },
    ...symbols.map(
      (symbol): Declared => ({ kind: "symbol", name: symbol.name, span: symbol.span, api, symbol }),
    ),
  ];
}

function variablesOf({ definitions }: Model): Declared[] {
  const entries = definitions.flatMap(({ sections }) => entriesOf(sections, "buildVars", "assignments"));
  return entries.map(({ name }) => ({ kind: "variable", name: dottedText(name), span: name.span }));
}
