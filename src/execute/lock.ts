import { once } from "node:events";
import { mkdirSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout } from "node:timers/promises";

const RETRY_MS = 50;

/**
 * Waits until no other build is using `folder`, and gives the function that releases it. The lock is a name in
 * Linux's abstract socket space: the kernel drops it with its owner, so not even `kill -9` leaves one behind.
 */
export async function lockFolder(
  folder: string,
  signal: AbortSignal,
  onWait: () => void,
): Promise<() => void> {
  mkdirSync(folder, { recursive: true });
  const { dev, ino } = statSync(folder, { bigint: true });
  for (let attempt = 0; ; attempt++) {
    const holder = createServer((visitor) => visitor.destroy()).unref();
    try {
      await once(holder.listen(`\0mktools-${dev}-${ino}`), "listening");
      return () => holder.close();
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== "EADDRINUSE") throw cause;
    }
    if (attempt === 0) onWait();
    await setTimeout(RETRY_MS, undefined, { signal });
  }
}
