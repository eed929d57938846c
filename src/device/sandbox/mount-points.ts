import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { statInside } from "../basics/disk.ts";
import { isMountPoint, MOUNT_POINT_MODE } from "../supervisor/home.ts";
import { isFolder, type Mount } from "./mounts.ts";

/** The empty files and folders that a sandbox needs in an app's working directory while the app runs. */
export class MountPoints {
  /** Below `home`, each after the folder that holds it. */
  private readonly made = new Set<string>();
  private readonly links: string[] = [];

  constructor(private readonly home: string) {
    mkdirSync(home, { recursive: true });
  }

  make({ kind, path, source, target = "" }: Mount): void {
    const inner = path.slice(1);
    if (kind === "empty" || (kind !== "link" && isFolder(source))) {
      this.makeFolder(inner);
      return;
    }
    this.makeFolder(dirname(inner));
    if (!this.clear(inner)) return;
    if (kind === "link") {
      symlinkSync(target, join(this.home, inner));
      this.links.push(inner);
    } else {
      writeFileSync(join(this.home, inner), "", { mode: MOUNT_POINT_MODE });
      this.made.add(inner);
    }
  }

  /** A folder in which the app has put something stays. */
  remove(): void {
    for (const path of this.links.splice(0)) this.clear(path);
    for (const path of [...this.made].reverse()) {
      if (isMountPoint(this.home, path)) rmSync(join(this.home, path), { recursive: true });
    }
  }

  private makeFolder(path: string): void {
    if (path === ".") return;
    this.makeFolder(dirname(path));
    if (statInside(this.home, path)?.isDirectory() || !this.clear(path)) return;
    mkdirSync(join(this.home, path));
    this.made.add(path);
  }

  /** Removes what an earlier run has put there, with or without a sandbox. False if the app's data is there. */
  private clear(path: string): boolean {
    const stats = statInside(this.home, path);
    if (stats && !stats.isSymbolicLink() && !isMountPoint(this.home, path)) return false;
    if (stats) rmSync(join(this.home, path), { recursive: true });
    return true;
  }
}
