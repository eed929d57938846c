import { type ConfigChild, type ConfigStem, list, stem } from "../../config/tree.ts";
import type { Asset, AssetField, AssetType, Component } from "../../model/types.ts";

// An app's assets under Legato 16.10. Its config and its AirVantage manifest must number them alike.

const standard = (name: string, fields: Readonly<Record<string, AssetType>>): Asset => ({
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ kind: "variable", name: field, type })),
});

/** Every app has these, and the framework fills them in. */
const STANDARD_ASSETS: readonly Asset[] = [
  standard("Application Object", { Version: "string", Name: "string", State: "int", StartMode: "int" }),
  standard("Process Object", {
    Name: "string",
    ExecName: "string",
    State: "int",
    FaultAction: "int",
    FaultCount: "int",
    FaultLogs: "string",
  }),
];

const FIRST_OWN_ID = 1000;

/** What the app may do with a field. */
const ACCESS = { setting: "r", variable: "rw", command: "x" } as const;

export function assetsById(components: readonly Component[]): [id: number, asset: Asset][] {
  const own = components.flatMap(({ assets }) => assets);
  return [
    ...STANDARD_ASSETS.entries(),
    ...own.map((asset, index): [number, Asset] => [FIRST_OWN_ID + index, asset]),
  ];
}

export function assetsConfig(components: readonly Component[]): ConfigStem {
  return stem(
    assetsById(components).map(([id, { name, fields }]) => {
      const described = fields.map(id < FIRST_OWN_ID ? standardField : ownField);
      return [String(id), stem({ name, fields: list(described) })] as const;
    }),
  );
}

function standardField({ name, type }: AssetField): ConfigStem {
  return stem({ name, type, access: "w" });
}

function ownField(field: AssetField): ConfigStem {
  return stem({ name: field.name, access: ACCESS[field.kind], type: field.type, default: defaultOf(field) });
}

function defaultOf({ type, value }: AssetField): ConfigChild {
  if (type !== "float" || value === undefined) return value;
  return { type, value: Number(value), written: String(value) };
}
