import type { App, Component, Model } from "./types.ts";

export function appsOf({ root }: Pick<Model, "root">): readonly App[] {
  if (root?.kind === "system") return root.system.apps;
  return root?.kind === "app" ? [root.app] : [];
}

/** Its `ldflags`, then the shared libraries of its `lib:` entries. */
export function linkWordsOf({ flags, libraries }: Component): string[] {
  const shared = libraries.filter(({ isStatic }) => !isStatic);
  return [...flags.link, ...shared.flatMap((library) => library.flags)];
}
