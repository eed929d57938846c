import { basename, extname } from "node:path";
import { sortedBy } from "../../text/order.ts";
import type { Bundle, Item } from "../contents/inspector.ts";
import { APP_CONFIG } from "../contents/queries.ts";
import type { Header } from "../format/header.ts";
import { isKeptOnDevice, SYSTEM } from "./format.ts";
import type { Source } from "./steps.ts";

export type OldFile = Item & Source;

export function sectionOf(header: Header): string {
  return "name" in header ? header.name : SYSTEM;
}

/** The files of the old bundle that a patch may lean on. The bundle comes from an inspector with a spool. */
export class Sources {
  readonly #byPlace = new Map<string, OldFile>();
  readonly #byTrait = new Map<string, OldFile[]>();

  constructor({ parts }: Bundle) {
    for (const { header, items } of parts) {
      const section = sectionOf(header);
      for (const { content, ...item } of items.values()) {
        if (item.kind !== "file" || !content || !isKeptOnDevice(section, item.path)) continue;
        const file = { ...item, section, content };
        this.#byPlace.set(`${section}/${item.path}`, file);
        for (const trait of traitsOf(section, item)) {
          const alike = this.#byTrait.get(trait) ?? [];
          alike.push(file);
          this.#byTrait.set(trait, alike);
        }
      }
    }
  }

  at(section: string, path: string): OldFile | undefined {
    return this.#byPlace.get(`${section}/${path}`);
  }

  /** The old file that a new one is likeliest to resemble. */
  bestFor(section: string, item: Item): OldFile | undefined {
    const same = this.at(section, item.path);
    if (same?.md5 === item.md5) return same;
    const [twins, ...others] = traitsOf(section, item).map((trait) => this.#byTrait.get(trait));
    return twins?.[0] ?? same ?? nearestInSize(others.find(Boolean) ?? [], item.size);
  }

  /** In the order of a system's apps.cfg. */
  appConfigs(): OldFile[] {
    const configs = [...this.#byPlace.values()].filter(({ path }) => path === APP_CONFIG);
    return sortedBy(configs, ({ section }) => section);
  }
}

/** What files that resemble each other tend to share, the surest sign first. */
function traitsOf(section: string, { md5, path, cpu = "data" }: Item): string[] {
  const type = `${cpu} ${extname(path)}`;
  return [`md5 ${md5}`, `name ${basename(path)}`, `neighbour ${section} ${type}`, `type ${type}`];
}

/** A guess is not worth the time that it takes to search a much larger file. */
function nearestInSize(files: readonly OldFile[], size: number): OldFile | undefined {
  const distance = (file: OldFile | undefined): number =>
    file ? Math.abs(file.size - size) : 8 * size + 65_536;
  return files.reduce<OldFile | undefined>(
    (best, file) => (distance(file) < distance(best) ? file : best),
    undefined,
  );
}
