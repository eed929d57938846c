import { expect, test } from "vitest";
import { DRIVER, patchOf, start, versions } from "./support.ts";

const source = (types: string, transformers: string, shown: string) => `#include "hcu_headers.h"
#include "legato.h"
${types}
static Node_t* list;
${transformers}
void Start(void) {
    for (int i = 1; i <= 2; i++) {
        Node_t* node = malloc(sizeof *node);
        *node = (Node_t){.value = i, .next = list};
        list = node;
    }
    sensor.level = 25;
    sensor.id = 7;
}
void Answer(const char* line) {
    for (Node_t* node = list; node; node = node->next) printf("%d ", node->value);
    printf("%d %g ${shown}", sensor.id, (double)sensor.level);
}
`;

const FIRST_TYPES = `typedef struct Node { int value; struct Node* next; } Node_t;
static struct { int level; int id; } sensor;`;
const SECOND_TYPES = `typedef struct Node { long long stamp; struct Node* next; int value; } Node_t;
static struct { int id; float level; } sensor;`;
const TRANSFORMERS = `struct OldSensor { int level; int id; };
HCU_TRANSFORM(sensor, const struct OldSensor* old) { sensor.level = old->level / 10.0; }
struct OldNode { int value; void* next; };
HCU_TRANSFORM_TYPE(Node_t) {
    LE_DEBUG("converting");
    for (Node_t** link = &list; *link; link = &(*link)->next) {
        struct OldNode* old = (void*)*link;
        *link = calloc(1, sizeof **link);
        **link = (Node_t){.value = 10 * old->value, .next = old->next};
        free(old);
    }
}`;

test("transformers run once, in the patch that they were written for", async () => {
  const build = versions();
  const version = (...parts: Parameters<typeof source>) =>
    build({ "main.c": source(...parts), "driver.c": DRIVER });
  const first = await version(FIRST_TYPES, "", "a");
  const { ask, request } = await start(first);
  const apply = async (old: string, next: string) => {
    const { patch, diagnostics } = patchOf(old, next);
    expect(diagnostics).toEqual([]);
    expect(await request({ verb: "apply", patch: patch?.bytes ?? Buffer.alloc(0) })).toMatchObject({
      ok: true,
    });
    return patch?.report.programs[0];
  };

  const second = await version(SECOND_TYPES, TRANSFORMERS, "b");
  expect(await apply(first, second)).toMatchObject({ isRevertible: false });
  expect(await ask("go")).toBe("20 10 7 2.5 b");
  expect(await request({ verb: "revert" })).toMatchObject({ ok: false, code: "unsupported" });

  // They move down a line, which changes the code of the one that logs.
  const third = await version(`\n${SECOND_TYPES}`, TRANSFORMERS, "c");
  expect(await apply(second, third)).toMatchObject({ isRevertible: true });
  expect(await ask("go")).toBe("20 10 7 2.5 c");
});
