import { spawn } from "node:child_process";
import type { Writable } from "node:stream";
import { packagePath } from "../../host/locations.ts";

/** Sees to it that no process of an app survives the device, however the device ends. */
export class Reaper {
  private readonly input: Writable;
  private readonly gone: Promise<unknown>;

  constructor(ipcPrefix: string) {
    const child = spawn(process.execPath, [packagePath("dist/reaper.worker.js"), ipcPrefix], {
      detached: true,
      env: {},
      stdio: ["pipe", "ignore", "ignore"],
    });
    this.gone = new Promise((resolve) => child.on("exit", resolve).on("error", resolve));
    // The device can do without a reaper that someone has killed.
    this.input = child.stdin.on("error", () => {});
  }

  add(session: number): void {
    this.input.write(`${session}\n`);
  }

  remove(session: number): void {
    this.input.write(`-${session}\n`);
  }

  async dismiss(): Promise<void> {
    this.input.end();
    await this.gone;
  }
}
