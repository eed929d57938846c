import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { adopt, undoAdoption } from "../../src/adopt/adopt.ts";
import { makeFolder } from "../support/project.ts";
import { listTree, makeTree } from "./tree.ts";

/** Once `left` changes of the disk are made, all further ones fail, as if the process had been killed. */
const disk = vi.hoisted(() => ({ left: Number.POSITIVE_INFINITY }));

vi.mock("node:fs", async (load) => {
  const real = await load<Record<string, (...args: unknown[]) => unknown>>();
  const names = [
    "linkSync",
    "mkdirSync",
    "renameSync",
    "rmSync",
    "rmdirSync",
    "symlinkSync",
    "writeFileSync",
  ];
  // To stop at a call that changes nothing would only repeat a state.
  const changesNothing = (name: string, path: unknown) => {
    if (name !== "mkdirSync" && name !== "rmSync") return false;
    return Boolean(real.lstatSync(path, { throwIfNoEntry: false })) === (name === "mkdirSync");
  };
  const counted = names.map((name) => [
    name,
    (...args: unknown[]) => {
      if (!changesNothing(name, args[0]) && disk.left-- <= 0) throw new Error("killed");
      return real[name](...args);
    },
  ]);
  return { ...real, ...Object.fromEntries(counted) };
});

// No process has this number, so drafts look like those of one that has ended.
vi.spyOn(process, "pid", "get").mockReturnValue(2 ** 23);

async function isStoppedAfter(steps: number, work: () => Promise<unknown>) {
  disk.left = steps;
  try {
    await work();
    return false;
  } catch (cause) {
    expect(String(cause)).toContain("killed");
    return true;
  } finally {
    disk.left = Number.POSITIVE_INFINITY;
  }
}

const withoutTimes = (root: string) => listTree(root).map((line) => line.replace(/ \d{13}\S*/, ""));

test.for(["in place", "as a stand-in"])(
  "stopped at any step %s, it can be finished or undone",
  async (kind) => {
    const root = makeTree();
    const into = kind === "in place" ? undefined : join(makeFolder(), "new");
    const options = { cwd: "/", variables: { LEGATO_ROOT: root }, into };
    const before = listTree(root);
    await adopt(options);
    const adopted = withoutTimes(into ?? root);
    await undoAdoption(options);

    let steps = 0;
    for (let wasStopped = true; wasStopped; steps++) {
      wasStopped = await isStoppedAfter(steps, () => adopt(options));
      await undoAdoption(options);
      expect(listTree(root), `undone after ${steps}`).toEqual(before);
      if (into && existsSync(into)) expect(listTree(into)).toEqual([]);

      await isStoppedAfter(steps, () => adopt(options));
      await adopt(options);
      const state = withoutTimes(into ?? root).filter((line) => !line.includes("keep-folder"));
      expect(state, `finished after ${steps}`).toEqual(adopted);

      await isStoppedAfter(steps, () => undoAdoption(options));
      await undoAdoption(options);
      expect(listTree(root), `undone again after ${steps}`).toEqual(before);
    }
    expect(steps).toBeGreaterThan(20);
  },
);
