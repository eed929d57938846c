import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { unshareArguments } from "./private-directory.js";
import { build, inputs, LENIENT, MAKERS, type Maker, runWith } from "./tools.ts";

const ANSWERS = [
  "described: A name of all 24 letters in 6",
  "refused: 1",
  "booked: 0 4999999983",
  "printed: 4999999983",
  "heard: 4999999983 context",
];

const APP_OF = { ledger: "vault", relay: "counter", teller: "counter", visitor: "counter" };
type Program = keyof typeof APP_OF;
const LEDGER = "ledger";

const workDirs: Partial<Record<Maker, string>> = {};

beforeAll(async () => {
  for (const maker of MAKERS) workDirs[maker] = (await build(maker, "bank.sdef", LENIENT, inputs)).workDir;
});

/** What the last program prints. */
async function run(programs: [Maker, Program][], bindings: Record<string, string>, flag = "") {
  const paths = programs.map(([maker, name]) => {
    return join(workDirs[maker] as string, "app", APP_OF[name], "staging/read-only/bin", name);
  });
  const args = unshareArguments(paths, bindings, flag);
  const { exitCode, stdout, all } = await runWith(
    "ours",
    "unshare",
    args,
    process.env.MK_TEST_SCRATCH as string,
  );
  expect(exitCode, all).toBe(0);
  return stdout.split("\n");
}

describe.for(MAKERS)("through the real service directory, with a server by %s", (server) => {
  const direct = { "teller.teller.bank": LEDGER };

  test.for(MAKERS)("a client by %s gets its answers and events", async (client) => {
    expect(
      await run(
        [
          [server, "ledger"],
          [client, "teller"],
        ],
        direct,
      ),
    ).toEqual(ANSWERS);
  });

  test.for(MAKERS.flatMap((relay) => MAKERS.map((client) => [relay, client])))(
    "so it does through an asynchronous relay by %s, for a client by %s",
    async ([relay, client]) => {
      const bindings = { "teller.teller.bank": "relay.relay.front", back: LEDGER };
      expect(
        await run(
          [
            [server, "ledger"],
            [relay, "relay"],
            [client, "teller"],
          ],
          bindings,
        ),
      ).toEqual(ANSWERS);
    },
  );

  // The original's client does not survive this.
  test("our client outlives it, and connects again", async () => {
    const printed = await run(
      [
        [server, "ledger"],
        ["ours", "teller"],
      ],
      direct,
      "crash",
    );
    expect(printed).toEqual([...ANSWERS, "opened again: 1"]);
  });
});

test.for(MAKERS)(
  "an optional client by %s starts without a binding, and without its server",
  async (client) => {
    expect(await run([[client, "visitor"]], {})).toEqual(["LE_NOT_PERMITTED"]);
    expect(await run([[client, "visitor"]], { "visitor.visitor.bank": LEDGER })).toEqual(["LE_UNAVAILABLE"]);
  },
);
