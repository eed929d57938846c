import type { App, Asset, AssetField } from "../model/types.ts";
import { inReadingOrder } from "./config/app.ts";
import { assetsById } from "./config/assets.ts";

const NAMESPACE = "http://www.sierrawireless.com/airvantage/application/1.0";
const TYPE_NAMES = { bool: "boolean", int: "int", float: "double", string: "string" } as const;
const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** `manifest.app`, which describes an app to AirVantage. The `av-pack` of 16.10 edits it line by line. */
export function appManifest(app: App): string {
  const nodes = assetsById(inReadingOrder(app)).flatMap(([id, asset]) => assetNode(id, asset));
  const assets = element("asset", { "default-label": "Application Objects", id: `le_${app.name}` }, nodes);
  const data = element("data", {}, element("encoding", { type: "LWM2M" }, assets));
  const identity = { "xmlns:app": NAMESPACE, name: app.name, type: "", revision: app.version || "unknown" };
  const application = element("app:application", identity, [
    ...element("application-manager", { use: "LWM2M_SW" }),
    ...element("capabilities", {}, [...element("communication", { use: "legato" }), ...data]),
  ]);
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...application, ""].join("\n");
}

function assetNode(id: number, { name, fields }: Asset): string[] {
  return element("node", { "default-label": name, path: String(id) }, fields.flatMap(fieldElement));
}

function fieldElement({ kind, name, type }: AssetField, id: number): string[] {
  return element(kind, { "default-label": name, path: String(id), ...(type && { type: TYPE_NAMES[type] }) });
}

function element(name: string, attributes: Readonly<Record<string, string>>, children?: string[]): string[] {
  const written = Object.entries(attributes).map(([key, value]) => {
    return ` ${key}="${value.replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character)}"`;
  });
  const tag = name + written.join("");
  return children ? [`<${tag}>`, ...children.map((line) => `  ${line}`), `</${name}>`] : [`<${tag}/>`];
}
