import { closeSync, openSync } from "node:fs";

/** A socket's address holds 107 bytes. By way of an open folder, any depth fits. */
export class SocketFolder {
  private readonly descriptor: number;

  constructor(readonly path: string) {
    this.descriptor = openSync(path, "r");
  }

  address(name: string): string {
    return `/proc/self/fd/${this.descriptor}/${name}`;
  }

  /** Only after its servers have closed: each deletes its socket by the address that it was given. */
  close(): void {
    closeSync(this.descriptor);
  }
}
