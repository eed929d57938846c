import { readFileSync } from "node:fs";
import { packagePath } from "./locations.ts";

let id: string | undefined;

/** Differs whenever the code of mktools does, so that no result outlives the code that made it. */
export function buildId(): string {
  id ??= readFileSync(packagePath("dist", "build-id"), "latin1");
  return id;
}
