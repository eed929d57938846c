import { readFileSync } from "node:fs";
import { packagePath } from "./locations.ts";

/** What mktools reads of its own package.json. */
interface OwnPackage {
  readonly version?: string;
  readonly bin?: Readonly<Record<string, string>>;
}

/** A build passes its own `read`, which makes it notice a new version. */
export function ownPackage(read: (path: string) => string | undefined = readText): OwnPackage {
  return JSON.parse(read(packagePath("package.json")) ?? "{}");
}

function readText(path: string): string {
  return readFileSync(path, "utf8");
}
