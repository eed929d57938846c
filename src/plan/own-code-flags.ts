import { wireFormat } from "../generate/c/marshaller.ts";
import { type Argument, parseFlags } from "./c/arguments.ts";
import { baseFlags, includePath, projectIncludeDirs } from "./c/flags.ts";
import { oncePerBuild, type PlanContext } from "./context.ts";
import { isLayoutFlag } from "./layout.ts";
import { type Flag, groupFlags, isForcedHeader, matching } from "./user-flags.ts";

// Which of the user's flags reach the code that we wrote. Warnings are off there: the user could mend none.

/** Our code is C, and keeps its own data in the machine's byte order. */
const isNeverPassed = matching(/^(?:-x|--language|-fsso-struct)/);

/** It would also pack the C library's structs. */
const isPacking = matching(/^-fpack-struct/);

/** These choose the machine, its C library or how functions are called, or instrument all code. */
const isMachineFlag = matching(
  /^(?:-m|-f(?:no-)?sanitize|--?target|--sysroot|-isysroot|--gcc-toolchain|-f(?:pcc|reg)-struct-return|-D ?_(?:TIME|FILE_OFFSET)_BITS)/,
);

const STANDARD = "-std=gnu99";

const sharedFlags: (context: PlanContext, kind: "c" | "link") => readonly Flag[] = oncePerBuild(
  (context, kind) => groupFlags(context, context.settings.flags[kind]).filter((flag) => !isNeverPassed(flag)),
);

/** Generated code then reads users' headers, and needs all that their own sources are given to read them. */
export function hasForcedHeader(context: PlanContext): boolean {
  return sharedFlags(context, "c").some(isForcedHeader);
}

/** `layout` is how the sources that it serves lay out their data. */
export function generatedCodeFlags(context: PlanContext, layout?: readonly Flag[]): Argument[] {
  const shared = sharedFlags(context, "c");
  const flags = layout ? [...shared.filter((flag) => !isLayoutFlag(flag)), ...layout] : shared;
  const surroundings = hasForcedHeader(context)
    ? [...includePath(projectIncludeDirs(context)), "-DMK_WITH_LEGATO_H"]
    : [STANDARD];
  return [...baseFlags(context), ...asArguments(context, flags), ...surroundings, "-w"];
}

/** It learns each layout from generated tables, and belongs to no component whose headers it could read. */
export function marshallerFlags(context: PlanContext): Argument[] {
  const flags = sharedFlags(context, "c").filter((flag) => !isForcedHeader(flag) && !isPacking(flag));
  const folders = includePath(context.sdk.interfaceDirs);
  // For size, gcc would copy and clear with x86's string instructions, which are slow to start.
  const own = ["-Os", "-fno-builtin-memcpy", "-fno-builtin-memset", ...wireFormat(context.sdk.release).flags];
  return [...baseFlags(context), ...asArguments(context, flags), ...own, ...folders, STANDARD, "-w"];
}

export function builtInSdkFlags(context: PlanContext, includeDir: string): Argument[] {
  const flags = machineFlags(context, "c");
  // Without the tables, a crash on ARM could not show its stack.
  const own = ["-O1", "-funwind-tables", STANDARD, "-w"];
  return [...baseFlags(context), ...flags, ...includePath([includeDir]), ...own];
}

export function machineFlags(context: PlanContext, kind: "c" | "link"): Argument[] {
  return asArguments(context, sharedFlags(context, kind).filter(isMachineFlag));
}

function asArguments({ settings }: PlanContext, flags: readonly Flag[]): Argument[] {
  return parseFlags(flags.flat(), settings.cwd);
}
