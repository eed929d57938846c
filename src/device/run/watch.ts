import { setTimeout } from "node:timers/promises";
import { stampOf, statOf } from "../../host/stamp.ts";

const POLL_MILLISECONDS = 200;
/** A file's times come from a coarser clock than ours, which may lag by this much. */
const CLOCK_SLACK_MILLISECONDS = 20;

/**
 * Resolves when one of the paths changes, appears or goes, or at once if one has changed since `readAt`; false
 * if aborted first. Polling, unlike notification, also sees a file that an editor or a container replaces.
 */
export async function untilChanged(
  paths: readonly string[],
  readAt: number,
  signal: AbortSignal,
): Promise<boolean> {
  const look = (): string => paths.map((path) => stampOf(statOf(path))).join();
  const before = look();
  const isStale = paths.some((path) => {
    const changedAt = statOf(path)?.ctimeMs ?? 0;
    return changedAt > readAt - CLOCK_SLACK_MILLISECONDS && changedAt <= Date.now();
  });
  while (!signal.aborted) {
    await setTimeout(POLL_MILLISECONDS);
    if (isStale || look() !== before) return !signal.aborted;
  }
  return false;
}
