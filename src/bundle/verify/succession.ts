import { type Diagnostic, error } from "../../text/diagnostic.ts";
import type { Bundle, Part } from "../contents/inspector.ts";
import { cpuOfBundle, sdkOf, systemOf } from "../contents/queries.ts";

/** Without any one of these, Legato does not start, or takes no further update. */
const VITAL_FILES = [
  "bin/startSystem",
  "bin/supervisor",
  "bin/serviceDirectory",
  "bin/logCtrlDaemon",
  "bin/configTree",
  "bin/updateDaemon",
  "bin/watchdog",
  "bin/sdir",
  "lib/liblegato.so",
];

/** Whether the programs of a bundle can run on a device that runs `base`. */
export function checkSuccession(bundle: Bundle, base: Bundle): Diagnostic[] {
  return [...checkSameCpu(bundle, base), ...checkFramework(bundle, base)];
}

/** A system replaces the framework with whatever it holds, and a device installs it without a look. */
export function checkFramework(bundle: Bundle, base: Bundle): Diagnostic[] {
  const system = systemOf(bundle);
  const baseSdk = sdkOf(base);
  const report = (code: string, message: string, ...notes: string[]): Diagnostic[] => [
    error(code, message, undefined, { notes: notes.map((note) => ({ message: note })) }),
  ];
  const effect = "a module would install it, and Legato would then stay down";
  if (sdkOf(bundle)?.kind === "built-in" && baseSdk?.kind === "legato") {
    const message = `${bundle.file} is built on the built-in SDK, but ${base.file} on Legato ${baseSdk.release}`;
    const wayOut = "set LEGATO_ROOT, and build it again";
    return system
      ? report("lost-framework", message, `it has no Legato framework: ${effect}`, wayOut)
      : report("wrong-sdk", message, "the app cannot reach Legato's services", wayOut);
  }
  const lost = VITAL_FILES.filter((path) => system && holds(systemOf(base), path) && !holds(system, path));
  if (lost.length === 0) return [];
  const message = `${bundle.file} has lost parts of Legato's framework that ${base.file} has: ${lost.join(", ")}`;
  return report(
    "lost-framework",
    message,
    effect,
    "make all of Legato for this target, and build the system again",
  );
}

function checkSameCpu(bundle: Bundle, base: Bundle): Diagnostic[] {
  const [cpu, baseCpu] = [cpuOfBundle(bundle), cpuOfBundle(base)];
  if (!cpu || !baseCpu || cpu === baseCpu) return [];
  return [error("mixed-cpu", `${bundle.file} is built for ${cpu}, but ${base.file} for ${baseCpu}`)];
}

/** An empty file is what a link that was interrupted leaves. */
function holds(system: Part | undefined, path: string): boolean {
  const item = system?.items.get(path);
  return item !== undefined && (item.kind === "link" || item.size > 0);
}
