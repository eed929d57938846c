import { linkageOf } from "../elf/queries.ts";
import { placeContent } from "../execute/place.ts";
import { chore } from "./chore.ts";
import type { Product } from "./context.ts";

/**
 * A linker script that asks for what the components' libraries lack. Static archives go into the program, and a
 * linker that drops unused libraries would take nothing from them, since `main` refers to no component.
 */
export function planArchiveRequests(path: string, libraries: readonly Product[]): Product {
  const step = chore(
    libraries.map((library) => library.step),
    (disk) => {
      const linkages = libraries.flatMap((library) => linkageOf(library.path) ?? []);
      // Asking for a component's own symbol would have it loaded, and started, before `main`.
      const lacking = linkages
        .flatMap(({ imports }) => imports)
        .filter((symbol) => !linkages.some(({ exports }) => exports.has(symbol)));
      const requests = [...new Set(lacking)].sort().map((symbol) => `EXTERN("${symbol}")\n`);
      placeContent(disk, path, requests.join(""));
    },
  );
  return { path, step };
}
