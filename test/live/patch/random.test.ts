// Random edits, one patch on top of another. The new build itself says what is right: it is started afresh, is given
// the patched process's earlier state by name, and must then do just what that process does.
// MK_LIVE_EDITS=100 runs that many patches for each CPU and level, and MK_LIVE_SEED picks another series.
import { expect, test } from "vitest";
import { type LiveOptions, targets } from "../support.ts";
import { EDITS } from "./random/edits.ts";
import { Chance, randomModel } from "./random/model.ts";
import { sourcesOf } from "./random/sources.ts";
import { DRIVER, patchOf, start, versions } from "./support.ts";

const count = Number(process.env.MK_LIVE_EDITS ?? 0);
const seed = Number(process.env.MK_LIVE_SEED ?? 1);
const QUICK = { builds: [{ target: targets.x86, cflags: "-O2" }], count: 2 };
const ALL = Object.values(targets).flatMap((target) => ["-O0", "-O2"].map((cflags) => ({ target, cflags })));

async function runSeries(options: LiveOptions, chance: Chance, patches: number) {
  const model = randomModel(chance);
  const build = versions(options);
  const buildModel = () => build({ ...sourcesOf(model), "driver.c": DRIVER });
  let old = await buildModel();
  let running = await start(old, options);
  const outcomes: string[] = [];
  for (let step = 0; step < patches; step++) {
    const edits = Array.from({ length: 1 + chance.below(3) }, () => chance.of(Object.keys(EDITS)));
    const mayBeRefused = edits.map((name) => EDITS[name](model, chance)).includes(true);
    const context = `patch ${step}: ${edits.join(", ")}`;
    const next = await buildModel();
    await running.ask("go");
    const state = await running.ask("dump");
    const fresh = await start(next, options);
    await fresh.ask(`load${state}`);

    const { patch, diagnostics } = patchOf(old, next);
    if (!patch) expect(mayBeRefused, `${context}: ${diagnostics[0]?.message}`).toBe(true);
    const apply = patch && ({ verb: "apply", patch: patch.bytes, lazy: chance.below(2) === 0 } as const);
    const isNeeded = patch?.report.programs.length !== 0;
    let answer = apply && isNeeded ? await running.request(apply) : undefined;
    if (apply && answer?.ok && chance.below(4) === 0 && (await running.request({ verb: "revert" })).ok) {
      expect(await running.ask("dump"), context).toBe(state);
      answer = await running.request(apply);
    }
    // The search for pointers may take a stale word for one.
    if (answer && !answer.ok) expect(answer, context).toMatchObject({ code: "pointer" });

    if (patch && answer?.ok !== false) {
      for (const question of ["dump", "go", "go", "dump"]) {
        expect(await running.ask(question), context).toBe(await fresh.ask(question));
      }
      outcomes.push("applied");
      await fresh.stop();
    } else {
      expect(await running.ask("dump"), context).toBe(state);
      outcomes.push(patch ? "pointer" : diagnostics[0].code);
      await running.stop();
      running = fresh;
    }
    old = next;
  }
  return outcomes;
}

for (const [index, options] of (count ? ALL : QUICK.builds).entries()) {
  const title = `${options.target.name} ${options.cflags}`;
  const limit = count ? 60_000 * count : undefined;
  test.skipIf(options.target.isMissing)(
    `each edit is refused, or gives the new build's results: ${title}`,
    async () => {
      const outcomes = await runSeries(options, new Chance(100 * seed + index), count || QUICK.count);
      expect(outcomes).toContain("applied");
      const tally = [...new Set(outcomes)].map(
        (name) => `${outcomes.filter((each) => each === name).length} ${name}`,
      );
      if (count) console.log(`${title}: ${tally.join(", ")}`);
    },
    limit,
  );
}
