import { beforeAll, describe, expect, test } from "vitest";
import type { LiveRequest } from "../../../src/live/control.ts";
import { patchExecutables } from "../../../src/live/patch/make.ts";
import { converseWith, settingsOr } from "../runtime/support.ts";
import { askBriefly, type Built, buildCases, caseFile, patchBetween, runCase } from "./support.ts";

const RESULTS = { first: "13 0", second: "93 0", third: "213 0" };

const settings = settingsOr("x86").filter(({ isMissing }) => !isMissing);

describe.for(settings)("a frame that waits through several patches, on $name", (target) => {
  let builds: Built[];
  let requests: Record<"second" | "third" | "revert", LiveRequest>;

  beforeAll(async () => {
    const sources = { "successive.c": caseFile("successive.c") };
    // Only the runtime may have sanitizers, since a frame with red zones cannot be carried over.
    const cflags = `${target.cflags ?? ""} -fno-sanitize=all`;
    const [first, second, third = second] = await buildCases(sources, 3, target, cflags);
    builds = [first, second, third];
    requests = {
      second: { verb: "apply", patch: patchBetween(first, second).bytes },
      third: { verb: "apply", patch: patchBetween(second, third).bytes },
      revert: { verb: "revert" },
    };
  });

  test.for([
    ["second, third", "third"],
    ["lazy second, third", "third"],
    ["lazy second", "first"],
    ["lazy second, revert", "first"],
    ["second, lazy revert", "second"],
    ["second, lazy revert, second", "second"],
    ["lazy second, lazy revert, lazy second, third, revert", "second"],
    ["second, third, revert, revert", "first"],
  ] as const)("after %s, it returns through the %s version", async ([steps, version]) => {
    const program = await converseWith(builds[0]?.command ?? []);
    const result = await runCase(program, "Successive", async () => {
      for (const step of steps.split(", ")) {
        const request = requests[step.replace("lazy ", "") as keyof typeof requests];
        await program.must({ ...request, lazy: step.startsWith("lazy") } as LiveRequest);
      }
    });
    expect(result).toBe(RESULTS[version]);
    await program.finish();
  });

  test("a local whose address the kernel may hold does not move", async () => {
    const program = await converseWith(builds[0]?.command ?? []);
    const result = await runCase(program, "AddressInTheKernel", async () => {
      const message = expect.stringMatching(/^'kept' of 'AddressInTheKernel' .* through epoll_ctl$/);
      expect(await askBriefly(program, requests.second)).toEqual({ ok: false, code: "frame", message });
    });
    expect(result).toBe("5 0");
  });

  test("an endless loop that cannot go on refuses the patch when it is made, unless that is for lazy use", () => {
    const [, second = [], third = []] = builds.map(({ executables }) => executables);
    const message = expect.stringMatching(
      /^comp\/successive.c:45: .* 'Endless' .* 'start' \(line 43\) needs a value/,
    );
    const refused = patchExecutables(second, third);
    expect(refused).toEqual({
      diagnostics: [expect.objectContaining({ severity: "error", code: "live-frame", message })],
    });
    const { patch, diagnostics } = patchExecutables(second, third, { lazy: true });
    expect(diagnostics).toMatchObject([{ severity: "warning", message }]);
    expect(patch?.report.programs[0]?.notes).toContain(
      "in an active frame of 'Count', 'third' starts from its initialiser",
    );
  });
});
