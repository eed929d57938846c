declare module "libbzip2-wasm" {
  export interface Libbzip2 {
    compressBZ2(
      data: Uint8Array,
      blockSize: number,
      workFactor: number,
    ): { readonly error: number; readonly output: Uint8Array; delete(): void };
    _free(address: number): void;
  }

  export default function load(): { then(ready: (library: Libbzip2) => void): void };
}
