import { Cache } from "../execute/cache.ts";
import { cacheFolder } from "../host/locations.ts";
import type { Variables } from "../host/variables.ts";
import { parseSize } from "../text/parse-size.ts";

export function openCache(variables: Variables, cwd: string): Cache {
  const { MK_CACHE_SIZE } = variables;
  return new Cache(cacheFolder(variables, cwd), MK_CACHE_SIZE ? parseSize(MK_CACHE_SIZE) : undefined);
}
