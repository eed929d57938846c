// What gcc is told after the user's own flags, in a live build.

/** Each function and variable can then be told from its neighbours. */
export const SECTION_FLAGS: readonly string[] = [
  "-ffunction-sections",
  "-fdata-sections",
  "-fno-section-anchors",
];

/** For a file with a function that can be on the stack at a manual update point. */
export const UNOPTIMISED_FLAGS: readonly string[] = [
  "-O0",
  "-fno-omit-frame-pointer",
  "-fstack-reuse=none",
  // The C library warns of it at -O0. Spelt like this, it also undoes a `-Wp,-D`.
  "-Wp,-U_FORTIFY_SOURCE",
];

/**
 * No function's code may count on what another one does, and no variable may go because of how it is used today.
 * Each list has the first version of gcc that knows it.
 */
const SEPARATION: readonly (readonly [version: number, features: string])[] = [
  [4, "inline-functions inline-small-functions inline-functions-called-once partial-inlining whole-program"],
  [4, "ipa-cp ipa-cp-clone ipa-sra ipa-pure-const ipa-reference ipa-profile ipa-pta"],
  [4, "reorder-blocks-and-partition merge-constants"],
  [5, "ipa-ra ipa-icf"],
  [7, "ipa-vrp ipa-bit-cp"],
  [9, "ipa-reference-addressable ipa-stack-alignment"],
  [11, "ipa-modref"],
];

/** For a C file that can be patched. `userFlags` are all that come before. */
export function patchableFlags(gccVersion: number, userFlags: readonly string[]): string[] {
  const features = SEPARATION.flatMap(([first, names]) => (gccVersion >= first ? names.split(" ") : []));
  // Before gcc 9, only this keeps a variable that is never read, or never written.
  if (gccVersion < 9) features.push("toplevel-reorder");
  return [...SECTION_FLAGS, ...features.map((name) => `-fno-${name}`), ...debugFlags(userFlags)];
}

export function asksForDebugData(flags: readonly string[]): boolean {
  const last = flags.findLast((flag) => /^-g(?:gdb)?\d?$|^-gdwarf(?:-\d)?$/.test(flag));
  return last !== undefined && !last.endsWith("0");
}

function debugFlags(userFlags: readonly string[]): string[] {
  const has = (pattern: RegExp): boolean => userFlags.some((flag) => pattern.test(flag));
  return [
    has(/^-g(?:gdb)?3$/) ? "-g3" : "-g2",
    // Following variables through optimised code takes time, and serves only a debugger.
    ...(asksForDebugData(userFlags) ? [] : ["-fno-var-tracking", "-fno-var-tracking-assignments"]),
    // Version 2 cannot say where a frame is in one expression.
    ...(has(/^-gdwarf-2$/) ? ["-gdwarf-3"] : []),
    ...(has(/^-gsplit-dwarf$/) ? ["-gno-split-dwarf"] : []),
    ...(has(/^-fdebug-types-section$/) ? ["-fno-debug-types-section"] : []),
    ...(has(/^-femit-struct-debug/) ? ["-femit-struct-debug-detailed=any"] : []),
  ];
}
