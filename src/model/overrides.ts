import {
  appSettings,
  PRIORITIES,
  processSettings,
  watchdogSettings,
} from "../syntax/definition/sections/common.ts";
import { PRELOADED_WORDS } from "../syntax/definition/sections/sdef.ts";
import { type AppEntry, type Section, valuesOf, type Word } from "../syntax/definition/tree.ts";
import { type Located, warning } from "../text/diagnostic.ts";
import { type AppDraft, readGroups } from "./app.ts";
import type { Reader } from "./reader.ts";
import { BOOLEANS, pick, readValues, rejectWord } from "./settings.ts";
import type { AppSettings, Preloaded, ProcessSettings } from "./types.ts";

/** The settings of an app's entries in `apps:` and `override:`. Each replaces the same of an earlier entry. */
export function latestSettings(entries: readonly AppEntry[]): Section[] {
  return entries.flatMap(({ overrides }, index) => {
    const later = entries.slice(index + 1).flatMap((entry) => entry.overrides);
    return overrides.filter(({ name }) => !later.some((section) => section.name === name));
  });
}

/** The app with the system's settings laid over its own. */
export function applyOverrides(draft: AppDraft, overrides: readonly Section[], reader: Reader): AppDraft {
  if (overrides.length === 0) return draft;
  const { facts } = draft;
  const values = readValues(overrides, reader);
  const { maxPriority } = pick<{ maxPriority?: Located<string> }>(values, { maxPriority: true });
  const preloaded = valuesOf(overrides, "preloaded").at(-1);
  const processGroups = facts.processGroups.map((group) => {
    const settings = { ...group.settings, ...pick<ProcessSettings>(values, processSettings) };
    return { ...group, settings: { ...settings, priority: capped(settings.priority, maxPriority, reader) } };
  });
  return {
    ...draft,
    facts: {
      ...facts,
      settings: { ...facts.settings, ...pick<AppSettings>(values, appSettings, watchdogSettings) },
      groups: overrides.some((section) => section.name === "groups")
        ? readGroups(overrides, reader)
        : facts.groups,
      processGroups,
      preloaded: preloaded && readPreloaded(preloaded, reader),
    },
  };
}

/** A ceiling never raises a priority, and leaves an unset one unset. */
function capped(
  priority: Located<string> | undefined,
  ceiling: Located<string> | undefined,
  reader: Reader,
): Located<string> | undefined {
  if (!priority || !ceiling || PRIORITIES.indexOf(priority.value) <= PRIORITIES.indexOf(ceiling.value))
    return priority;
  const message = `this lowers the priority '${priority.value}' to '${ceiling.value}'`;
  reader.report(
    warning("priority-lowered", message, ceiling.span, {
      notes: [{ message: "asked for here", span: priority.span }],
    }),
  );
  return ceiling;
}

function readPreloaded(word: Word, reader: Reader): Preloaded | undefined {
  const { text, span } = word;
  if (/^[0-9a-f]{32}$/.test(text)) return { kind: "pinned", md5: text, span };
  if (text === "anyVersion" || text === "buildVersion") return { kind: text, span };
  if (BOOLEANS.has(text)) return BOOLEANS.get(text) ? { kind: "buildVersion", span } : undefined;
  return rejectWord("preloaded", word, [...PRELOADED_WORDS, "an MD5 hash in lower case"], reader);
}
