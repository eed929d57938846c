import { join } from "node:path";
import { execa } from "execa";
import fg from "fast-glob";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { makeFolder, runTool } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { buildProgram, start } from "./support.ts";

const strictly = ["-fsyntax-only", "-Wall", "-Wextra", "-Werror", "-I", packagePath("runtime/sdk/include")];

for (const [compiler, standard] of [["gcc", "gnu99"] as const, ["clang", "gnu11"] as const]) {
  test.skipIf(lacks(compiler))(
    `the library is free of warnings under ${compiler} -std=${standard}`,
    async () => {
      const sources = fg.sync("runtime/sdk/src/*.c", { cwd: packagePath(), absolute: true });
      expect(
        (await execa(compiler, [...strictly, `-std=${standard}`, ...sources], { reject: false })).stderr,
      ).toBe("");
    },
  );
}

const usesMacros = `#include "legato.h"
#include "le_print.h"
typedef struct { int number; le_dls_Link_t link; } Item;
LE_MEM_DEFINE_STATIC_POOL(Items, 1, sizeof(Item));
static le_dls_List_t list = LE_DLS_LIST_INIT;
COMPONENT_INIT {
    Item* item = (Item*)le_mem_Alloc(le_mem_InitStaticPool(Items, 1, sizeof(Item)));
    LE_TEST_PLAN(1);
    item->number = 4;
    item->link = LE_DLS_LINK_INIT;
    le_dls_Queue(&list, &item->link);
    LE_PRINT_ARRAY("%d", 1, &item->number);
    LE_DLS_FOREACH(&list, item, Item, link) LE_TEST(item->number == 4);
    LE_TEST_EXIT;
}
`;

// gcc 4.9 defaults to the first two.
for (const [compiler, standard] of [
  ["gcc", "gnu89"],
  ["g++", "gnu++98"],
  ["clang++", "c++17"],
] as const) {
  test.skipIf(lacks(compiler))(`the headers suit ${compiler} -std=${standard}`, async () => {
    const language = compiler === "gcc" ? "c" : "c++";
    const args = [...strictly, `-std=${standard}`, "-x", language, "-"];
    expect((await execa(compiler, args, { input: usesMacros, reject: false })).stderr).toBe("");
  });
}

test.skipIf(lacks("g++"))("a C++ component runs", async () => {
  const folder = makeFolder({ "part/Component.cdef": "sources: { a.cpp }", "part/a.cpp": usesMacros });
  expect(await start(await buildProgram([join(folder, "part")]))).toMatchObject({ exitCode: 0 });
});

test.for([
  ["a call", "COMPONENT_INIT { le_proc_Execute(0); }", "le_proc"],
  ["a type", "le_rbtree_Tree_t tree;\nCOMPONENT_INIT {}", "le_rbtree"],
  ["a macro", "int fds = LE_PROC_NO_FDS;\nCOMPONENT_INIT {}", "le_proc"],
  ["a header", '#include "le_redBlackTree.h"', "le_rbtree"],
  ["a declared function", "void le_comm_Delete(int);\nCOMPONENT_INIT { le_comm_Delete(0); }", "le_comm"],
  ["a slip", "COMPONENT_INIT { le_timer_Strat(0); /* le_proc_Execute */ }", undefined],
])("a build error says whether %s needs real Legato", async ([, code, part]) => {
  const cwd = makeFolder({
    "part/Component.cdef": "sources: { a.c }",
    "part/a.c": `#include "legato.h"\n${code}\n`,
  });
  const { exitCode, stderr } = await runTool("mkexe", ["-o", "program", "part"], { cwd });
  expect(exitCode).toBe(1);
  expect(String(stderr).match(/real Legato is needed: the built-in SDK has no (\w+)/)?.[1]).toBe(part);
});
