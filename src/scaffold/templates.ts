// The text that `mk new` writes. Every name is a C identifier, and so can stand anywhere.
import { TESTING_VARIABLE } from "../project/testing.ts";
import { sectionText } from "./placing.ts";

/** File names, with the text of each. */
export type Template = Readonly<Record<string, string>>;

export const SYSTEM_TEXT = `// A module also needs Legato's own services. For those, take the slashes from the next line.
// #include "$LEGATO_ROOT/default.sdef"
`;

export const APP_TEXT = "version: 1.0\n";

/** The test has a copy of the logic alone, so it goes on working when the component gains interfaces. */
export function componentFiles(name: string): Template {
  const guard = `${name.toUpperCase()}_LOGIC_H`;
  return {
    "Component.cdef": `${sectionText(["sources"], `${name}.c\n${name}Logic.c`)}\n`,
    [`${name}.c`]: `#include "legato.h"
#include "interfaces.h"
#include "${name}Logic.h"

// Runs once, as the process starts. It has to return, so that events can be handled.
COMPONENT_INIT
{
    LE_INFO("%s", ${name}_Greeting());
}
`,
    [`${name}Logic.h`]: `// What the component works out by itself. ${name}Test tests it.

#ifndef ${guard}
#define ${guard}

const char* ${name}_Greeting(void);

#endif
`,
    [`${name}Logic.c`]: `#include "${name}Logic.h"

const char* ${name}_Greeting(void)
{
    return "Hello from ${name}.";
}
`,
    [`${name}Test/Component.cdef`]: `${sectionText(["sources"], `${name}Test.c\n../${name}Logic.c`)}\n`,
    [`${name}Test/${name}Test.c`]: testSource(
      `"../${name}Logic.h"`,
      `LE_TEST_OK(strstr(${name}_Greeting(), "${name}") != NULL, "the greeting names the component");`,
    ),
  };
}

export const API_TEXT = `/**
 * Adds two numbers.
 */
FUNCTION int64 Add
(
    int32 left IN,
    int32 right IN
);
`;

export function serverSource(name: string): string {
  return `// Serves ${name}.api.

#include "legato.h"
#include "interfaces.h"

int64_t ${name}_Add(int32_t left, int32_t right)
{
    return (int64_t)left + right;
}
`;
}

/** A client. `api` is how its Component.cdef names the file. */
export function apiTestFiles(name: string, api: string): Template {
  return {
    "Component.cdef": `${sectionText(["sources"], `${name}ApiTest.c`)}\n\n${sectionText(["requires", "api"], api)}\n`,
    [`${name}ApiTest.c`]: testSource(
      '"interfaces.h"',
      `LE_TEST_OK(${name}_Add(2, 3) == 5, "the server adds");`,
    ),
  };
}

/** For an .adef. The test is left out of what is shipped. */
export function testBlock(test: string, component: string, binding?: string): string {
  return [
    `// 'mk run --test' sets this variable.`,
    `#if "\${${TESTING_VARIABLE}}" = 1`,
    `executables: { ${test} = ( ${component} ) }`,
    `processes: { run: { ( ${test} ) } }`,
    ...(binding ? [`bindings: { ${binding} }`] : []),
    "#endif",
  ].join("\n");
}

function testSource(header: string, claim: string): string {
  return `#include "legato.h"
#include ${header}

COMPONENT_INIT
{
    LE_TEST_PLAN(1);
    ${claim}
    LE_TEST_EXIT;
}
`;
}
