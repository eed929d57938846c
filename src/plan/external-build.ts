import { mkdirSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { join as joinWords } from "shlex";
import type { Step, Task, TaskResult } from "../execute/step.ts";
import { packagePath } from "../host/locations.ts";
import { TICK_MS } from "../host/stamp.ts";
import type { Variables } from "../host/variables.ts";
import { hasTree } from "../toolchain/borrowed.ts";
import { aimsPkgConfig, pkgConfigVariables } from "../toolchain/pkg-config.ts";
import { spell } from "./c/arguments.ts";
import { planCompiler } from "./c/compiler.ts";
import { includePath, projectIncludeDirs, userFlags } from "./c/flags.ts";
import { type PlanContext, workPath } from "./context.ts";

/** A component or kernel module with commands of its own. */
export interface ExternallyBuilt {
  readonly name: string;
  readonly dir: string;
  readonly buildDir: string;
}

/** Nothing is known of these commands, but a build of a whole package is the usual thing. */
const GUESSED_MS = 5000;
const ABSOLUTE_PATH = /\/[^\s"'`;|&<>()=:,]+/g;

/** The commands run whenever anything at all has changed in the project or in a file that they name. */
export function planExternalBuild(
  context: PlanContext,
  { name, dir, buildDir }: ExternallyBuilt,
  commands: readonly string[],
  needs: readonly Step[],
): Step {
  const named = commands.flatMap((command) => command.match(ABSOLUTE_PATH) ?? []);
  for (const path of [context.settings.topDir, dir, ...named]) context.unseenInputs.add(resolve(path));
  const task: Task = {
    title: `Running the external build of ${name}`,
    inputs: [],
    outputs: [],
    recipe: commands,
    reuse: "never",
    async run({ run, show, disk }): Promise<TaskResult> {
      mkdirSync(buildDir, { recursive: true });
      const common = { ...crossVariables(context), ...makeStandIns(context), PWD: buildDir };
      const pkgConfig = pkgConfigVariables(context.toolchain, context.model.variables, context.files);
      for (const command of commands) {
        const variables = aimsPkgConfig(command) ? common : { ...common, ...pkgConfig };
        const { stdout, stderr } = await run({ args: ["/bin/sh", "-c", command], cwd: buildDir, variables });
        show(stdout + stderr);
      }
      // What it wrote a moment ago would look like an edit made while the next steps run.
      await setTimeout(TICK_MS);
      disk.refresh();
      return {};
    },
  };
  const prepare = (): Task | undefined => (context.skipsExternalBuilds() ? undefined : task);
  return { needs: [planCompiler(context, "c").step, ...needs], cost: GUESSED_MS, prepare };
}

/** A script may hold `rm -rf $LEGATO_BUILD/lib`, so without a Legato these name a folder that nobody will miss. */
function makeStandIns(context: PlanContext): Variables {
  const { sdk, model, toolchain } = context;
  if (hasTree(sdk)) return {};
  const root = workPath(context, "no-legato");
  const build = join(root, "build", toolchain.target);
  mkdirSync(build, { recursive: true });
  return { LEGATO_ROOT: root, LEGATO_BUILD: model.variables.LEGATO_BUILD || build, MK_STAND_IN_ROOT: root };
}

function crossVariables(context: PlanContext): Variables {
  const { toolchain, model, sdk, files } = context;
  const sysroot = toolchain.sysroot ? [`--sysroot=${toolchain.sysroot}`] : [];
  const includes = includePath(projectIncludeDirs(context));
  const flags = (kind: "c" | "cxx" | "link"): string => {
    return joinWords([
      ...sysroot,
      ...spell([...userFlags(context, kind), ...(kind === "link" ? [] : includes)]),
    ]);
  };
  // A Yocto toolchain lies in usr/bin/<target>, with its host tools around it.
  const { directory } = toolchain;
  const hostTools = ["usr/bin", "usr/sbin", "bin", "sbin"].map((tools) =>
    resolve(directory ?? "", "../../..", tools),
  );
  const toolDirs = directory ? [directory, ...hostTools.filter((it) => files.kind(it) === "directory")] : [];
  // Our own commands stay ahead of the original's.
  const path = [packagePath("bin"), join(sdk.root, "bin"), ...toolDirs, model.variables.PATH];
  return {
    ...model.variables,
    CFLAGS: flags("c"),
    CXXFLAGS: flags("cxx"),
    LDFLAGS: flags("link"),
    CPPFLAGS: joinWords(sysroot),
    PATH: path.filter(Boolean).join(delimiter),
  };
}
