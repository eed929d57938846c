import { join } from "node:path";
import { ApiLoader } from "../../src/model/api/load.ts";
import { diskFiles } from "../../src/text/files.ts";
import { makeFolder } from "./project.ts";

/** Loads the first of `files`; the others are there to be imported. */
export function loadApi(files: Record<string, string | Uint8Array>, release = "master") {
  const loader = new ApiLoader(diskFiles(), release, []);
  const api = loader.load(join(makeFolder(files), Object.keys(files)[0]));
  return { api, loader, codes: loader.diagnostics.map(({ code }) => code) };
}

/** An entry of a component's `api:` section. */
export function apiUse(api, options = {}) {
  const plain = { manualStart: false, optional: false, async: false, direct: false };
  return { name: api.name, api, role: "client", ...plain, ...options };
}
