import { readlinkSync, realpathSync, type Stats, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { isWithin } from "../../text/paths.ts";
import { ifPresent, namesIn, statInside } from "../basics/disk.ts";

export interface Mount {
  /** A `scratch` folder is the device's own, so mount points may be made in it. */
  readonly kind: "read-only" | "writable" | "scratch" | "empty" | "link";
  /** As the app sees it. */
  readonly path: string;
  /** On this machine. For a `link`, the symlink to copy. */
  readonly source: string;
  /** What a `link` holds. */
  readonly target?: string;
}

const WHOLE_PROC = "/proc/.whole";

/**
 * Orders mounts so that each finds a mount point, without one ever being made in a folder of the host: such a
 * folder is replaced by an empty one, into which its entries are mounted. Of two at one path, the first counts.
 */
export function arrange(wanted: readonly Mount[]): Mount[] {
  const distinct = new Map(wanted.toReversed().map((mount) => [mount.path, mount]));
  const mounts = new Map<string, Mount>();
  for (const mount of outermostFirst(distinct.values())) {
    for (let hasRoom = false; !hasRoom; ) hasRoom = makeRoom(mounts, mount);
    mounts.set(mount.path, mount);
  }
  return outermostFirst(mounts.values());
}

/** The innermost of the mounts that hold `path`. */
export function holderOf(mounts: Iterable<Mount>, path: string): Mount | undefined {
  return outermostFirst([...mounts].filter((mount) => isWithin(mount.path, path))).at(-1);
}

export function isFolder(path: string): boolean {
  return ifPresent(() => statSync(path))?.isDirectory() ?? false;
}

function outermostFirst(mounts: Iterable<Mount>): Mount[] {
  return [...mounts].sort((one, other) => one.path.length - other.path.length);
}

/** Until it returns true, each call takes one step towards a mount point for `mount`. */
function makeRoom(mounts: Map<string, Mount>, mount: Mount): boolean {
  let above = mount.path;
  while (above !== "/" && !mounts.has(above)) above = dirname(above);
  const holder = mounts.get(above);
  if (!holder || holder.path === mount.path || holder.kind === "empty" || holder.kind === "scratch")
    return true;
  if (!isFolder(holder.source)) {
    mounts.delete(holder.path);
    return false;
  }
  if (holder.kind === "link") {
    mounts.set(holder.path, { ...holder, kind: "writable" });
    return false;
  }

  const real = realpathSync(holder.source);
  const statAt = (path: string): Stats | undefined => statInside(real, relative(holder.path, path));
  const there = statAt(mount.path);
  if (there && !there.isSymbolicLink() && there.isDirectory() === isFolder(mount.source)) return true;

  let folder = dirname(mount.path);
  while (!statAt(folder)?.isDirectory()) folder = dirname(folder);
  for (const entry of entriesOf(holder.kind, folder, join(real, relative(holder.path, folder)))) {
    if (!mounts.has(entry.path)) mounts.set(entry.path, entry);
  }
  mounts.set(folder, { kind: "empty", path: folder, source: "" });
  return false;
}

function entriesOf(kind: Mount["kind"], path: string, folder: string): Mount[] {
  const mountFor = (name: string): Mount => mountOf(kind, join(path, name), join(folder, name));
  if (path !== "/proc") return namesIn(folder).map(mountFor);
  // The process that will look for itself there does not exist yet.
  const entries = namesIn(folder).flatMap((name) => {
    if (name.endsWith("self")) return { ...mountFor(name), target: join(WHOLE_PROC, name) };
    return /^\d+$/.test(name) ? [] : mountFor(name);
  });
  return [{ kind, path: WHOLE_PROC, source: folder }, ...entries];
}

/** A symlink stays one. */
export function mountOf(kind: Mount["kind"], path: string, source: string): Mount {
  const isLink = statInside(source, "")?.isSymbolicLink();
  return isLink ? { kind: "link", path, source, target: readlinkSync(source) } : { kind, path, source };
}
