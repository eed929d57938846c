// Names for a unit's symbols that do not depend on the numbers that the compiler gives out.
import type { UnitSection, UnitSymbol } from "../description.ts";

export interface Unkeyed extends Pick<UnitSymbol, "name" | "binding" | "section" | "line"> {
  /** For a static inside a function, as the debug information has it. */
  readonly nameInSource?: string;
}

const NUMBERED = /\.\d+$/;

export function keysOf(symbols: readonly Unkeyed[], sections: readonly UnitSection[]): string[] {
  const keys = new Map<Unkeyed, string>();
  const counts = new Map<string, number>();
  const give = (symbol: Unkeyed, stem: string): void => {
    const count = (counts.get(stem) ?? 0) + 1;
    counts.set(stem, count);
    keys.set(symbol, count === 1 ? stem : `${stem}#${count}`);
  };
  const stemOf = ({ name }: Unkeyed): string => name.replace(NUMBERED, "");

  for (const symbol of symbols.toSorted((left, right) => (left.line ?? 0) - (right.line ?? 0))) {
    if (symbol.binding !== "local" || !NUMBERED.test(symbol.name)) give(symbol, symbol.name);
    else if (symbol.nameInSource !== undefined) give(symbol, symbol.nameInSource);
  }
  // This also visits those that get their key on the way.
  for (const [user, key] of keys) {
    if (keys.size === symbols.length) break;
    for (const { target } of sections[user.section]?.relocations ?? []) {
      const used = target.kind === "symbol" ? symbols[target.index] : undefined;
      if (used && !keys.has(used)) give(used, `${key}/${stemOf(used)}`);
    }
  }
  for (const symbol of symbols) if (!keys.has(symbol)) give(symbol, `/${stemOf(symbol)}`);
  return symbols.map((symbol) => keys.get(symbol) ?? symbol.name);
}
