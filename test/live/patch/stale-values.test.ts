import { expect, test } from "vitest";
import { describeReport } from "../../../src/live/patch/report-text.ts";
import { targets } from "../support.ts";
import { DRIVER, patchOf, start, versions } from "./support.ts";

const PARTS = {
  names: 'static const char* names[] = {"idle", "busy"};',
  sensors: "static const Sensor_t sensors[] = {{1}, {2}};",
  state: "typedef struct { int count; } State_t;",
  level: "level",
  period: "5",
  root: "input",
};

const source = (edits: Partial<typeof PARTS>) => {
  const { names, sensors, state, level, period, root } = { ...PARTS, ...edits };
  return `#include "hcu_headers.h"
#include "legato.h"
#include <math.h>
typedef struct { int pin; } Sensor_t;
${names}
${sensors}
${state}
static State_t state;
static int ${level} = 3;
static double input = 16;
static const int steps[] = {1, 2, ${period}};
static void* contexts[4];

void Keep(void) {
    contexts[0] = (void*)&sensors[1];
    contexts[1] = &state;
    contexts[2] = &${level};
    // As the address of a string that follows it would be.
    contexts[3] = (void*)(steps + 3);
}
void Start(void) { Keep(); }
void Loop(void) {
    int period = ${period};
    for (;;) { sleep(period); HCU_MANUAL_UPDATE_POINT(); }
}
void Answer(const char* line) {
    const Sensor_t* sensor = contexts[0];
    State_t* held = contexts[1];
    int* heldLevel = contexts[2];
    printf("%s %d %d %d %g", names[1], sensor->pin, held->count, *heldLevel, ${root});
}
`;
};

test("an edit does not leave old values behind in silence", async () => {
  const build = versions();
  const version = (edits: Partial<typeof PARTS>) => build({ "main.c": source(edits), "driver.c": DRIVER });
  const old = await version({});
  const { ask, request } = await start(old);
  const patchFor = async (edits: Partial<typeof PARTS>) => patchOf(old, await version(edits));
  const apply = ({ patch, diagnostics }: ReturnType<typeof patchOf>) =>
    request({ verb: "apply", patch: patch?.bytes ?? expect.fail(diagnostics[0]?.message) });

  const mixed = await patchFor({ names: 'static const char* names[] = {"idle", "starting", "busy"};' });
  expect(mixed.diagnostics).toMatchObject([{ code: "live-mixed-table", line: 5 }]);

  const heldAsContext = {
    sensors: "static const Sensor_t sensors[] = {{1}, {20}};",
    state: "typedef struct { int gained, count; } State_t; HCU_TRANSFORM_TYPE(State_t) {}",
    level: "renamed",
  };
  for (const [name, edit] of Object.entries(heldAsContext)) {
    expect(await apply(await patchFor({ [name]: edit }))).toMatchObject({
      code: "pointer",
      message: expect.stringMatching(new RegExp(`^'${name}'.*'contexts'`)),
    });
  }
  expect(await ask("go")).toBe("busy 2 0 3 16");

  // The old build has not loaded the library of sqrt.
  const names = 'static const char* const names[] = {"idle", "starting", "busy"};';
  const accepted = await patchFor({ names, period: "6", root: "sqrt(input)" });
  expect(await apply(accepted)).toMatchObject({ ok: true });
  expect(await ask("go")).toBe("starting 2 0 3 4");
  expect(describeReport(accepted.patch?.report ?? expect.fail()).join("\n")).toContain(
    "'period' keeps its value, though its initialiser changes",
  );
});

const allocating = (bytes: number) => `#include "legato.h"
#define BYTES ${bytes}
void* blocks[4];
void Later(void) { blocks[0] = malloc(BYTES + 1); }
void Briefly(void) { char* line = malloc(BYTES); puts(fgets(line, BYTES, stdin)); free(line); }
COMPONENT_INIT {
    blocks[1] = le_mem_CreatePool("same", 500);
    blocks[2] = le_mem_CreatePool("lines", BYTES);
    blocks[3] = calloc(BYTES, 4);
}
`;

for (const options of [
  { target: targets.x86, cflags: "-O2" },
  { target: targets.thumb, cflags: "-O0" },
]) {
  test.skipIf(options.target.isMissing)(
    `a block that is kept cannot grow: ${options.target.name}`,
    async () => {
      const build = versions(options);
      const [small, large] = [
        await build({ "main.c": allocating(32) }),
        await build({ "main.c": allocating(300) }),
      ];
      expect(
        patchOf(small, large)
          .diagnostics.map(({ severity, message }) => `${severity} ${message.split(",")[0]}`)
          .sort(),
      ).toEqual([
        "error comp/main.c:6: 'COMPONENT_INIT' asks calloc() for 1200 bytes instead of 128",
        "error comp/main.c:6: 'COMPONENT_INIT' asks le_mem_CreatePool() for 300 bytes instead of 32",
        "warning comp/main.c:4: 'Later' asks malloc() for 301 bytes instead of 33",
      ]);
      expect(patchOf(large, small).diagnostics).toEqual([]);
    },
  );
}

test("the first constant of a library changes, though the loader keeps that address", async () => {
  const build = versions();
  const source = (first: number) => `#include <stdio.h>
static const int steps[] = {${first}, 2};
void Start(void) {}
void Answer(const char* line) { const int* step = steps; printf("%d", *step); }
`;
  const version = (first: number) => build({ "a.c": source(first), "driver.c": DRIVER });
  const old = await version(1);
  const { ask, request } = await start(old);
  const { patch } = patchOf(old, await version(7));
  expect(await request({ verb: "apply", patch: patch?.bytes ?? expect.fail() })).toMatchObject({ ok: true });
  expect(await ask("go")).toBe("7");
  expect(await request({ verb: "revert" })).toMatchObject({ ok: true });
  expect(await ask("go")).toBe("1");
});
