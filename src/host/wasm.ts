import { error, Failure } from "../text/diagnostic.ts";

/** A failure that says what to do if WebAssembly was denied memory; else `cause` itself. */
export function explainWasmMemory(cause: unknown, what: string, ...waysOut: string[]): unknown {
  if (!/out of memory|could not allocate|cannot allocate/i.test(String(cause))) return cause;
  const notes = [
    "it reserves about 10 GB of addresses, and uses few; raise 'ulimit -v' if that is set",
    ...waysOut,
  ];
  const message = `there is not enough memory to start the built-in ${what}`;
  return new Failure([
    error("limit-exceeded", message, undefined, { notes: notes.map((note) => ({ message: note })) }),
  ]);
}
