import { expect, test } from "vitest";
import { makeFolder } from "../../support/project.ts";
import { componentFiles, runLiveBuild } from "../support.ts";

const SOURCE = `#include "hcu_headers.h"
#include "legato.h"
#define FRAMEWORK dynreplace_version_table_entry_t* e, redirection_state_t r, rule_evaluation_call_state_t c
struct Pair { int left, right; };
int Fine(const char* text, double level) { return 0; }
void Fine_adaptation_handler(FRAMEWORK, char* text, double level) {}
void Varying(int count, ...) {}
void Varying_adaptation_handler(FRAMEWORK, int count) {}
void ByValue(struct Pair pair) {}
void ByValue_adaptation_handler(FRAMEWORK, struct Pair pair) {}
struct Pair Returning(void) { return (struct Pair){0}; }
void Returning_adaptation_handler(FRAMEWORK) {}
void Short(int one, int two) {}
void Short_adaptation_handler(FRAMEWORK, int one) {}
void Other(float level) {}
void Other_adaptation_handler(FRAMEWORK, int level) {}
COMPONENT_INIT {}
`;

test("a handler that would get wrong arguments is refused, so no patch can bring one", async () => {
  const { exitCode, stderr } = await runLiveBuild(makeFolder(componentFiles({ "main.c": SOURCE })));
  expect(exitCode).toBe(1);
  expect(String(stderr).match(/(?<=cannot handle ).*(?= \[)/g)).toEqual([
    "'Varying': that takes a varying number of arguments",
    "'ByValue': that takes struct Pair by value",
    "'Returning': that returns struct Pair",
    "'Short': it must have 3 + 2 parameters, and has 4",
    "'Other': its parameter 4 cannot be int",
  ]);
});
