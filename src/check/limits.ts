import { isSandboxed } from "../model/runtime.ts";
import type { AppSettings, ProcessSettings } from "../model/types.ts";
import { DEFAULTS } from "../syntax/definition/sections/common.ts";
import { type Diagnostic, type Located, warning } from "../text/diagnostic.ts";
import type { Checked } from "./rule.ts";

const MOST_FILE_DESCRIPTORS = 1024;
const NEVER = -1;

/** Each limit, one that it cannot pass, and what that one is worth where it is not written. */
const CEILINGS = [
  ["maxLockedMemoryBytes", "maxMemoryBytes", DEFAULTS.maxMemoryBytes],
  ["maxStackBytes", "maxMemoryBytes", DEFAULTS.maxMemoryBytes],
  ["maxCoreDumpFileBytes", "maxFileBytes", DEFAULTS.maxFileBytes],
  ["maxCoreDumpFileBytes", "maxFileSystemBytes", undefined],
  ["maxFileBytes", "maxFileSystemBytes", undefined],
  ["watchdogTimeout", "maxWatchdogTimeout", undefined],
] as const;

/** Only a limit that was asked for is reported: nobody relies on a default being reached. */
export function conflictingLimits({ apps }: Checked): Diagnostic[] {
  return apps.flatMap((app) => {
    const own = isSandboxed(app) ? app.settings : { ...app.settings, maxFileSystemBytes: undefined };
    return app.processGroups.flatMap((group) => conflictsIn({ ...own, ...group.settings }));
  });
}

function conflictsIn(settings: AppSettings & ProcessSettings): Diagnostic[] {
  const reported = new Set<string>();
  return CEILINGS.flatMap(([name, ceilingName, fallback]) => {
    const limit = settings[name];
    const ceiling = settings[ceilingName];
    const most = ceiling?.value ?? fallback;
    if (!limit || most === undefined || reported.has(name) || sizeOf(limit) <= most) return [];
    reported.add(name);
    const asked = limit.value === NEVER ? "never" : limit.value;
    const message = `${name} (${asked}) is more than ${ceilingName} (${most}${ceiling ? "" : " by default"})`;
    const notes = [{ message: `lower it, or raise ${ceilingName}`, span: ceiling?.span }];
    return warning("conflicting-limits", message, limit.span, { notes });
  });
}

function sizeOf({ value }: Located<number>): number {
  return value === NEVER ? Number.POSITIVE_INFINITY : value;
}

export function ineffectiveLimits({ apps }: Checked): Diagnostic[] {
  return apps.flatMap((app) => {
    const found = app.processGroups.flatMap(({ settings: { maxFileDescriptors: limit } }) => {
      if (!limit || limit.value <= MOST_FILE_DESCRIPTORS) return [];
      const message = `a device allows a process ${MOST_FILE_DESCRIPTORS} file descriptors, not ${limit.value}`;
      const replacement = String(MOST_FILE_DESCRIPTORS);
      const fix = { title: `Change to ${replacement}`, span: limit.span, replacement };
      return warning("ineffective-limit", message, limit.span, { fix });
    });
    const { maxFileSystemBytes, sandboxed } = app.settings;
    if (!maxFileSystemBytes || isSandboxed(app)) return found;
    const message = `maxFileSystemBytes has no effect, as app '${app.name}' is not sandboxed`;
    const notes = [{ message: "remove it, or sandbox the app", span: sandboxed?.span }];
    return [...found, warning("ineffective-limit", message, maxFileSystemBytes.span, { notes })];
  });
}
