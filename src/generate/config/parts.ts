import { type ConfigChild, type ConfigStem, list, stem } from "../../config/tree.ts";
import type { Binding, FileMapping, ModuleRequirement } from "../../model/types.ts";
import { sortedBy } from "../../text/order.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";

export function sortedStem(children: Iterable<readonly [string, ConfigChild]>): ConfigStem {
  return stem(sortedBy(children, ([name]) => name));
}

/** Flags are written only when set. */
export function ifTrue(flag: boolean): true | undefined {
  return flag || undefined;
}

export function requiredItems(mappings: readonly FileMapping[]): ConfigStem {
  return list(mappings.map((mapping) => item(mapping.source, mapping)));
}

/** Inside an app, a bundled file lies at its destination already. */
export function bundledItems(mappings: readonly FileMapping[]): ConfigStem {
  return list(mappings.map((mapping) => item(mapping.destination.replace(/^\//, ""), mapping)));
}

function item(src: string, { destination, permissions }: FileMapping): ConfigStem {
  return stem({
    src,
    dest: destination,
    isReadable: ifTrue(permissions.read),
    isWritable: ifTrue(permissions.write),
    isExecutable: ifTrue(permissions.execute),
  });
}

export function bindingEntry(
  binding: Pick<Binding, "clientName" | "serverAgent" | "serverName">,
): [string, ConfigStem] {
  const { clientName, serverAgent, serverName } = binding;
  return [clientName, stem({ [serverAgent.kind]: serverAgent.name, interface: serverName })];
}

/** `lists` has the requirements of each owner. */
export function requiredModules(
  lists: readonly (readonly ModuleRequirement[])[],
  release: Release,
): ConfigStem {
  const requirements = lists.flatMap((list) => sortedBy(list, ({ name }) => name));
  const files = requirements.flatMap(({ objects, optional }) => {
    return objects.map((object) => ({ file: `${object}.ko`, optional }));
  });
  if (!isAtLeast(release, "18.08"))
    return stem(files.map(({ file }, index) => [`kernelModule${index + 1}`, file] as const));
  return stem(files.map(({ file, optional }) => [file, stem({ isOptional: optional })] as const));
}
