import { spawnSync } from "node:child_process";
import type { Variables } from "../../host/variables.ts";
import { fail } from "../../text/diagnostic.ts";
import { textIn } from "../basics/disk.ts";
import { requireTool } from "../supervisor/tools.ts";
import type { Mount } from "./mounts.ts";

/** Root needs no user namespace, unless a container has taken its right to mount. */
const WAYS: readonly (readonly string[])[] = [[], ["--unshare-user"]];

/** Each with the value at which it keeps ordinary users from having namespaces. */
const FORBIDDING_SETTINGS: Readonly<Record<string, string>> = {
  "user.max_user_namespaces": "0",
  "kernel.unprivileged_userns_clone": "0",
  "kernel.apparmor_restrict_unprivileged_userns": "1",
};

/** The start of a bubblewrap command that works here. */
export function findBubblewrap(variables: Variables): string[] {
  const tool = requireTool("bwrap", "bubblewrap", variables);
  let complaint = "";
  for (const way of WAYS) {
    const trial = [...way, "--dev-bind", "/", "/", "--", tool, "--version"];
    const { status, stderr, error } = spawnSync(tool, trial, { encoding: "utf8" });
    if (status === 0) return [tool, ...way];
    complaint = error?.message ?? stderr.trim();
  }
  return fail(
    "no-namespaces",
    `bubblewrap cannot give an app its own root here (${complaint})`,
    likelyCause(),
  );
}

export function mountOptions(mounts: readonly Mount[]): string[] {
  return mounts.flatMap(({ kind, path, source, target = "" }) => {
    if (kind === "empty") return ["--tmpfs", path];
    if (kind === "link") return ["--symlink", target, path];
    // A file of the host may go while the app runs, and a process that restarts then does without it.
    return [kind === "read-only" ? "--ro-bind-try" : "--dev-bind-try", source, path];
  });
}

function likelyCause(): string {
  for (const [name, value] of Object.entries(FORBIDDING_SETTINGS)) {
    if (textIn(`/proc/sys/${name.replace(".", "/")}`)?.trim() !== value) continue;
    return `it needs user namespaces, which this machine limits with the sysctl ${name}=${value}`;
  }
  return "it needs user and mount namespaces, which containers and chroots often forbid";
}
