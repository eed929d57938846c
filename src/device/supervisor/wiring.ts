import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { nameProblem } from "../../config/parse.ts";
import { isPresent, namesIn } from "../basics/disk.ts";
import type { Layout } from "../store/layout.ts";
import type { Binding } from "./settings.ts";

/** The app that serves le_avc on a module. */
const CONNECTOR_APP = "avcService";

/** The services that the device itself offers. */
export interface OwnServices {
  has(service: string): boolean;
  /** The socket on which the device serves `service` to this app alone, and so knows who calls. */
  socketFor(app: string, service: string): string;
  /** The sockets of the stand-ins for an app's clients, by client. */
  standInsFor(app: string): ReadonlyMap<string, string>;
  /** Closes the app's connections. */
  dismiss(app: string): void;
}

/** How every app's `LE_IPC_DIR` starts, on any run of this device. */
export function ipcPrefixOf(layout: Layout): string {
  return join(layout.run, "apps-");
}

export function isOwnService(
  binding: Binding,
  own: Pick<OwnServices, "has">,
  isInstalled: (app: string) => boolean,
): boolean {
  if (!own.has(binding.service)) return false;
  if ("user" in binding) return binding.user === "root";
  return binding.app === CONNECTOR_APP && !isInstalled(CONNECTOR_APP);
}

/** Turns bindings into the symlinks by which the built-in SDK finds a server. A client has no other way. */
export class Wiring {
  /** Named after the device's process, so that a late reaper cannot take a later device's apps for its own. */
  readonly appsFolder: string;

  constructor(
    private readonly layout: Layout,
    private readonly own: OwnServices,
    private readonly isInstalled: (app: string) => boolean,
  ) {
    this.appsFolder = ipcPrefixOf(layout) + process.pid;
  }

  appFolder(app: string): string {
    return join(this.appsFolder, app);
  }

  isOffered(binding: Binding): boolean {
    return this.isOwn(binding) || isPresent(this.serverSocket(binding));
  }

  connectApp(app: string, bindings: ReadonlyMap<string, Binding>): void {
    link(this.appFolder(app), bindings, (binding) => {
      return this.isOwn(binding) ? this.own.socketFor(app, binding.service) : this.serverSocket(binding);
    });
    for (const [client, socket] of this.own.standInsFor(app)) {
      const binding = bindings.get(client);
      if (binding && this.hasRealServer(binding)) continue;
      const path = join(this.appFolder(app), "clients", client);
      rmSync(path, { force: true });
      symlinkSync(socket, path);
    }
  }

  /** For a program that is no app; it is run with this folder as its `LE_IPC_DIR`. */
  connectUser(user: string, bindings: ReadonlyMap<string, Binding>): void {
    link(this.userFolder(user), bindings, (binding) => this.serverSocket(binding));
  }

  disconnectApp(app: string): void {
    this.own.dismiss(app);
    empty(join(this.appFolder(app), "servers"));
  }

  private isOwn(binding: Binding): boolean {
    return isOwnService(binding, this.own, this.isInstalled);
  }

  /** One may have come since the stand-ins were chosen. */
  private hasRealServer(binding: Binding): boolean {
    return "app" in binding ? this.isInstalled(binding.app) : isPresent(this.serverSocket(binding));
  }

  private userFolder(user: string): string {
    return join(this.layout.run, "users", user);
  }

  private serverSocket(binding: Binding): string {
    const folder = "app" in binding ? this.appFolder(binding.app) : this.userFolder(binding.user);
    return join(folder, "servers", binding.service);
  }
}

function link(
  folder: string,
  bindings: ReadonlyMap<string, Binding>,
  targetOf: (to: Binding) => string,
): void {
  for (const name of ["servers", "clients"]) mkdirSync(join(folder, name), { recursive: true });
  empty(join(folder, "clients"));
  for (const [client, binding] of bindings) {
    // A name such as `../x` would lead out of the device.
    const isWellNamed = Object.values(binding).every((name) => !nameProblem(name));
    if (isWellNamed) symlinkSync(targetOf(binding), join(folder, "clients", client));
  }
}

function empty(folder: string): void {
  for (const name of namesIn(folder)) rmSync(join(folder, name), { force: true });
}
