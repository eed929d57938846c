// V8 optimises a function soon after it gets busy, in threads that take the processors from the compilers. In a
// build, most such functions never repay that, so V8 is told to wait much longer.

import { setFlagsFromString } from "node:v8";

interface Flags {
  readonly usual: string;
  readonly patient: string;
}

/** By V8's version, since its flags come and go, and it complains of one that it does not know. */
const FLAGS: Readonly<Record<string, Flags>> = {
  "11.3": {
    usual: "--interrupt-budget=67584 --wasm-tiering-budget=1800000",
    patient: "--interrupt-budget=1000000 --wasm-tiering-budget=100000000",
  },
};

let inForce: Flags | undefined;

export function delayOptimiser(): void {
  inForce = FLAGS[process.versions.v8.split(".", 2).join(".")];
  if (inForce) setFlagsFromString(inForce.patient);
}

/** V8 refuses code that was compiled under other flags. That goes for Node's own modules too. */
export function withUsualFlags<T>(work: () => T): T {
  const flags = inForce;
  if (!flags) return work();
  inForce = undefined;
  setFlagsFromString(flags.usual);
  try {
    return work();
  } finally {
    setFlagsFromString(flags.patient);
    inForce = flags;
  }
}
