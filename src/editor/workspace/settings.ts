import { resolve } from "node:path";
import { applyPolicy, type Policy } from "../../check/policy.ts";
import type { Variables } from "../../host/variables.ts";
import { Failure } from "../../text/diagnostic.ts";

/** The key under which editors keep our settings. */
export const SETTINGS_SECTION = "mktools";

/** The editor's own, which win over a project file's. Paths are absolute. */
export interface Settings extends Policy {
  readonly target?: string;
  readonly interfaceSearch: readonly string[];
  readonly sourceSearch: readonly string[];
  /** Checked even when none of their files is open, and preferred as owners. */
  readonly systems: readonly string[];
  /** Where the build is run. Without it, each system or app is read from its own folder. */
  readonly buildFrom?: string;
  /** The environment, with the user's additions. */
  readonly variables: Variables;
}

interface Written {
  target: string;
  interfaceSearch: string[];
  sourceSearch: string[];
  systems: string[];
  buildFrom: string;
  variables: Record<string, string>;
  allow: string[];
  strict: boolean;
}

interface Form {
  readonly name: string;
  readonly fits: (value: unknown) => boolean;
}

const isText = (value: unknown): boolean => typeof value === "string";
const TEXT: Form = { name: "a string", fits: isText };
const LIST: Form = {
  name: "a list of strings",
  fits: (value) => Array.isArray(value) && value.every(isText),
};

export const SETTING_FORMS: Readonly<Record<keyof Written, Form>> = {
  target: TEXT,
  interfaceSearch: LIST,
  sourceSearch: LIST,
  systems: LIST,
  buildFrom: TEXT,
  variables: {
    name: "a table of strings",
    fits: (value) => typeof value === "object" && Object.values(Object(value)).every(isText),
  },
  allow: LIST,
  strict: { name: "true or false", fits: (value) => typeof value === "boolean" },
};

export interface ReadSettings {
  readonly settings: Settings;
  /** Each names a setting that was ignored. */
  readonly complaints: readonly string[];
}

/** Later layers win. Each is as the editor sent it: our settings, bare or under their key. */
export function readSettings(
  layers: readonly unknown[],
  folder: string,
  environment: Variables,
): ReadSettings {
  const written: Partial<Written> = {};
  const complaints: string[] = [];
  for (const layer of layers) {
    const values: Record<string, unknown> = Object(Object(layer)[SETTINGS_SECTION] ?? layer);
    for (const [key, form] of Object.entries(SETTING_FORMS)) {
      const value = values[key] ?? undefined;
      if (value === undefined) continue;
      if (form.fits(value)) Object.assign(written, { [key]: value });
      else complaints.push(`the setting '${key}' is ignored: it must be ${form.name}`);
    }
  }
  const absolute = (paths: readonly string[] = []): string[] => paths.map((path) => resolve(folder, path));
  const variables = { ...environment, ...written.variables };
  if (variables.LEGATO_ROOT) variables.LEGATO_ROOT = resolve(folder, variables.LEGATO_ROOT);
  const settings: Settings = {
    target: written.target || undefined,
    interfaceSearch: absolute(written.interfaceSearch),
    sourceSearch: absolute(written.sourceSearch),
    systems: absolute(written.systems),
    buildFrom: written.buildFrom ? resolve(folder, written.buildFrom) : undefined,
    variables,
    allow: written.allow?.filter((code) => isAllowable(code, complaints)),
    strict: written.strict,
  };
  return { settings, complaints };
}

/** A bad code would otherwise cost all diagnostics. */
function isAllowable(code: string, complaints: string[]): boolean {
  try {
    applyPolicy([], { allow: [code] });
    return true;
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
    complaints.push(`an entry of the setting 'allow' is ignored: ${cause.message}`);
    return false;
  }
}
