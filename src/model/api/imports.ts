import type { Api } from "./types.ts";

/** Direct and indirect imports, each once, and each after its own. */
export function allImports(api: Api): Api[] {
  const found = new Set<Api>();
  const visit = ({ imports }: Api): void => {
    for (const { api: imported } of imports) {
      if (found.has(imported)) continue;
      visit(imported);
      found.add(imported);
    }
  };
  visit(api);
  return [...found];
}
