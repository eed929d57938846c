import { type ConfigNode, childrenOf } from "../../config/tree.ts";
import { fail } from "../../text/diagnostic.ts";
import { flagOf, nodeAt, textOf } from "./nodes.ts";
import { type Address, parseAddress } from "./path.ts";
import type { Mode } from "./transaction.ts";

export const SYSTEM_TREE = "system";

/** An unsandboxed app runs as root on a module, and so shares root's tree and rights. */
function runsAsRoot(system: ConfigNode, app: string): boolean {
  return flagOf(nodeAt(system, "apps", app, "sandboxed")) === false;
}

/** The trees that the app's .adef names, each with "read" or "write". */
export function grantsOf(system: ConfigNode, app: string): ReadonlyMap<string, ConfigNode> {
  return childrenOf(nodeAt(system, "apps", app, "configLimits", "acl"));
}

/** What `app` means by `path`, provided that it may use that tree. */
export function permittedAddress(system: ConfigNode, app: string, path: string, mode: Mode): Address {
  if (runsAsRoot(system, app)) return parseAddress(path, SYSTEM_TREE);
  const address = parseAddress(path, app);
  const grant = textOf(grantsOf(system, app).get(address.tree));
  const mayRead = address.tree === app || grant === "read";
  if (grant !== "write" && !(mode === "read" && mayRead)) {
    const entry = `[${mode === "write" ? "w" : "r"}] ${address.tree === app ? "." : address.tree}`;
    fail(
      "config-access",
      `app '${app}' may not ${mode} the config tree '${address.tree}'`,
      `to allow it, add to the .adef: requires: { configTree: { ${entry} } }`,
    );
  }
  return address;
}
