import type { Variables } from "../host/variables.ts";

export const HOST_TARGET = "localhost";

export interface Setting {
  readonly variable: string;
  readonly value: string;
}

/** In the order tried: `WP85_CC`, `wp85_CC`, `CC`. */
export function spellingsOf(name: string, target: string): string[] {
  return [...new Set([`${target.toUpperCase().replaceAll("-", "_")}_${name}`, `${target}_${name}`, name])];
}

export function findSetting(name: string, target: string, variables: Variables): Setting | undefined {
  const variable = spellingsOf(name, target).find((spelling) => variables[spelling]);
  return variable === undefined ? undefined : { variable, value: variables[variable] ?? "" };
}

/** A KConfig switch. */
export function isOn(value: string | undefined): boolean {
  return /^[y1]/.test(value ?? "");
}
