import { beforeAll, describe, expect, test } from "vitest";
import type { LiveAnswer, LiveRequest } from "../../../src/live/control.ts";
import type { LivePatch } from "../../../src/live/patch/make.ts";
import { converseWith } from "../runtime/support.ts";
import { targets } from "../support.ts";
import { RANDOM_PREAMBLE, randomCases } from "./random-edits.ts";
import {
  askBriefly,
  type Built,
  buildCases,
  type Conversation,
  caseFile,
  casesIn,
  patchBetween,
  runCase,
} from "./support.ts";

// For a longer run, set MK_FRAMES_SEED and MK_FRAMES_CASES. MK_FRAMES_CFLAGS tries other flags of the compiler.
const seed = Number(process.env.MK_FRAMES_SEED ?? 1);
const count = Number(process.env.MK_FRAMES_CASES ?? 4);

const refusals = Array.from(
  caseFile("refused.c").matchAll(/^\/\/ (.*)\nCASE\((\w+)\)/gm),
  ([, words = "", name = ""]) => ({ name, words }),
);

const settings = [
  { target: targets.x86, cflags: "-fstack-protector-strong" },
  { target: targets.thumb, cflags: "-fstack-protector-strong" },
  { target: targets.arm, cflags: "" },
];

/** Runs a case in each version, and from each version into the other. */
async function runBothWays(program: Conversation, name: string, patch: LivePatch) {
  const refusals: string[] = [];
  const runUpdated = async (request: LiveRequest) => {
    let answer: LiveAnswer | undefined;
    const result = await runCase(program, name, async () => {
      answer = await askBriefly(program, request);
    });
    if (answer?.ok !== false) return result;
    refusals.push(`${answer.code}: ${answer.message}`);
    await program.must(request);
    return `refused, then ${result}`;
  };
  const old = await runCase(program, name);
  const applied = await runUpdated({ verb: "apply", patch: patch.bytes });
  const next = await runCase(program, name);
  const reverted = await runUpdated({ verb: "revert" });
  return { old, next, applied, reverted, refusals };
}

for (const [index, { target, cflags }] of settings.entries()) {
  describe.skipIf(target.isMissing)(target.name, () => {
    const random = randomCases(seed * settings.length + index, count);
    let old: Built;
    let patch: LivePatch;

    beforeAll(async () => {
      const sources = {
        ...Object.fromEntries(
          ["carried.c", "refused.c", "optimised.c"].map((name) => [name, caseFile(name)]),
        ),
        "random.c": RANDOM_PREAMBLE + random.map(({ source }) => source).join("\n"),
      };
      const flags = process.env.MK_FRAMES_CFLAGS ?? cflags;
      const [first, second] = await buildCases(sources, 2, target, flags);
      old = first;
      patch = patchBetween(first, second);
    });

    test("frames go on in the new version, and after a revert in the old one", async () => {
      const program = await converseWith(old.command);
      for (const name of casesIn(caseFile("carried.c"))) {
        const { old, next, applied, reverted, refusals } = await runBothWays(program, name, patch);
        const expected = {
          applied: next,
          reverted: name.startsWith("Grown") ? `refused, then ${next}` : old,
        };
        expect.soft({ applied, reverted }, `${name} ${refusals}`).toEqual(expected);
        expect.soft(next, name).not.toBe(old);
      }
      await program.finish();
    });

    test("what cannot be shown safe is refused, and goes on as it was", async () => {
      const program = await converseWith(old.command);
      expect(refusals.map(({ name }) => name)).toEqual(casesIn(caseFile("refused.c")));
      for (const { name, words } of refusals) {
        const before = await runCase(program, name);
        let answer: LiveAnswer | undefined;
        const after = await runCase(program, name, async () => {
          answer = await askBriefly(program, { verb: "apply", patch: patch.bytes });
        });
        if (answer?.ok) await program.must({ verb: "revert" });
        expect
          .soft(answer, name)
          .toEqual({ ok: false, code: "frame", message: expect.stringContaining(words) });
        expect.soft(after, name).toBe(before);
      }
      await program.finish();
    });

    test("a random edit gives the other build's result, unless it is a doubtful one and is refused", async () => {
      const program = await converseWith(old.command);
      for (const { name, source, mayBeRefused } of random) {
        const { old, next, applied, reverted, refusals } = await runBothWays(program, name, patch);
        const context = `${refusals.join("\n")}\n${source}`;
        expect.soft([next, `refused, then ${old}`], context).toContain(applied);
        expect.soft([old, `refused, then ${next}`], context).toContain(reverted);
        const allowed = mayBeRefused
          ? /^frame: .*(needs a value from code|move apart)/
          : /^frame: .*move apart/;
        for (const refusal of refusals) expect.soft(refusal, context).toMatch(allowed);
      }
      await program.finish();
    });
  });
}
