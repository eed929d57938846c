import { join } from "node:path";

/** In a system's folder: its payload exactly as it came. */
export const SHIPPED = "shipped";
/** In a system's folder: the md5 that `shipped` must have. */
export const SHIPPED_MD5 = "shipped.md5";
export const WRITEABLE = "appsWriteable";
/** The name that `apps` and `systems` keep for work in progress. */
export const UNPACK = "unpack";

/** The places in a device's folder, which stands for a module's `/legato`. */
export class Layout {
  readonly format: string;
  readonly apps: string;
  /** For each app's md5, the md5 that its files must have. They differ if the pack used another recipe. */
  readonly hashes: string;
  readonly systems: string;
  readonly current: string;
  readonly config: string;
  /** Where an update is put together. Nothing in it counts until the journal names it. */
  readonly staging: string;
  readonly journal: string;
  /** Folders are renamed to here before they are deleted, so that none is ever seen half gone. */
  readonly trash: string;
  readonly avc: string;
  readonly log: string;
  /** Sockets, and whatever else means nothing once the device has stopped. */
  readonly run: string;

  constructor(readonly root: string) {
    this.format = join(root, "device.json");
    this.apps = join(root, "apps");
    this.hashes = join(root, "hashes");
    this.systems = join(root, "systems");
    this.current = join(this.systems, "current");
    this.config = join(this.current, "config");
    this.staging = join(this.systems, UNPACK);
    this.journal = join(root, "journal.json");
    this.trash = join(root, "trash");
    this.avc = join(root, "avc");
    this.log = join(root, "log");
    this.run = join(root, "run");
  }

  app(md5: string): string {
    return join(this.apps, md5);
  }

  /** An app's working directory. */
  writeable(app: string): string {
    return join(this.current, WRITEABLE, app);
  }
}
