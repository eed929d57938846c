import { createHash } from "node:crypto";
import { type Content, chunksOf } from "../../host/content.ts";

export function hexDigest(algorithm: "md5" | "sha256", content: Content): string {
  const hash = createHash(algorithm);
  for (const chunk of chunksOf(content)) hash.update(chunk);
  return hash.digest("hex");
}

export type Hashed = { readonly path: string } & (
  | { readonly kind: "file"; readonly md5: string }
  | { readonly kind: "link"; readonly target: string }
  | { readonly kind: "folder" }
);

/** The md5 that names an app or system. `tree` is sorted by path, and starts with its root. */
export function treeMd5(tree: readonly Hashed[]): string {
  const hash = createHash("md5");
  for (const { path } of tree) hash.update(path === "" ? ".\0" : `./${path}\0`);
  for (const item of tree) if (item.kind === "file") hash.update(`${item.md5}  ./${item.path}\n`);
  for (const item of tree) if (item.kind === "link") hash.update(`${item.target}\n`);
  return hash.digest("hex");
}
