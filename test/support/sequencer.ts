import { BaseSequencer, type TestSpecification } from "vitest/node";

/** Each takes 20 seconds or more. One that started late would run alone at the end, on one processor. */
const LONGEST = [
  "package/install",
  "build/never-stale",
  "plan/kernel-modules",
  "runtime/scenarios",
  "build/reproducible",
  "device/debugging",
  "generate/c/ipc",
  "device/services",
  "bundle/stripped",
  "device/run",
];

/** Files that run no program, or few. They end the run, so that all workers finish together. */
const QUICK = /\/test\/(?:config|docs|elf|execute|grammars|model|syntax|text|toolchain)\//;

function rankOf({ moduleId, project }: TestSpecification) {
  // It needs a new worker, and the files after it would have to load their modules again.
  if (project.name === "mocking") return LONGEST.length + 2;
  const at = LONGEST.findIndex((name) => moduleId.endsWith(`/test/${name}.test.ts`));
  if (at >= 0) return at;
  return LONGEST.length + (QUICK.test(moduleId) ? 1 : 0);
}

/** In a new checkout Vitest knows no durations, and goes by the size of each file, which says little here. */
export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).toSorted((left, right) => rankOf(left) - rankOf(right));
  }
}
