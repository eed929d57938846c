import { delimiter, join } from "node:path";
import { USE_ORIGINAL } from "../adopt/launcher.ts";
import { findWhoseMksys } from "../adopt/whose.ts";
import { runCommand } from "../execute/process.ts";
import type { CommandOutput } from "../execute/step.ts";
import { Failure, fail } from "../text/diagnostic.ts";
import { commandHintIn } from "../text/shell.ts";
import { findEnvironment } from "../toolchain/environment.ts";
import type { Surroundings } from "../toolchain/find.ts";
import { sdkProblems } from "../toolchain/sdk.ts";

export type RunOriginal = (
  tool: string,
  args: readonly string[],
  signal: AbortSignal,
) => Promise<CommandOutput>;

/** Fails unless the tree in `LEGATO_ROOT`, adopted or not, has tools of its own. */
export function findOriginalTools(surroundings: Surroundings): RunOriginal {
  const { sdk } = findEnvironment(surroundings);
  if (sdk.kind !== "legato")
    fail(
      "invalid-sdk",
      "LEGATO_ROOT is not set, so there are no other tools to compare with",
      "point it at a built Legato tree",
    );
  const problems = sdkProblems(sdk, surroundings);
  if (problems.length > 0) throw new Failure(problems);

  const bin = join(sdk.root, "bin");
  const { tree } = findWhoseMksys(sdk, surroundings);
  if (!tree || (tree.owner === "mktools" && !tree.isAdopted))
    fail(
      "invalid-sdk",
      `Legato's own mksys is not in '${bin}'`,
      `run ${commandHintIn(sdk.root, "make", "tools")}`,
    );
  // The tools that these start, such as ifgen, must be Legato's own too.
  const PATH = [bin, surroundings.variables.PATH].filter(Boolean).join(delimiter);
  const variables = { ...surroundings.variables, LEGATO_ROOT: sdk.root, PATH, [USE_ORIGINAL]: "1" };
  return (tool, args, signal) => {
    return runCommand({ args: [join(bin, tool), ...args], cwd: surroundings.cwd, variables }, signal);
  };
}
