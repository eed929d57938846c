// The C of a model. It answers "go" with a hash of its work, "dump" with its state, and "load ..." by taking one on.
import {
  FILES,
  type Field,
  heapScalarsOf,
  type Model,
  type Routine,
  type Scalar,
  scalarsOf,
  type Variable,
} from "./model.ts";

const MAIN = (model: Model, files: readonly number[]) => `#include "shared.h"
struct ${model.structs.at(-1)?.name}* heap;
bool isVisiting;
static __typeof__(${model.routines[0].name})* held;
static const char* loaded;

long long Visit(const char* name, long long value) {
    char label[200];
    snprintf(label, sizeof label, " %s=", name);
    if (!loaded) printf("%s%lld", label, value);
    const char* found = loaded ? strstr(loaded, label) : NULL;
    return found ? atoll(found + strlen(label)) : value;
}

void Start(void) {
    heap = calloc(1, sizeof *heap);
    held = ${model.routines[0].name};
}

void Answer(const char* line) {
    if (*line == 'r') return;
    isVisiting = *line != 'g';
    loaded = *line == 'l' ? line : NULL;
    unsigned x = isVisiting ? 0 : held(${argumentsFor(model.routines[0], "1")}) + (held == ${model.routines[0].name});
    if (isVisiting) { ${heapScalarsOf(model).map(visit).join(" ")} }
    ${files.map((file) => `x = Run${file}(x);`).join(" ")}
    if (!isVisiting) printf("%u", x);
}
`;

/** Each changes `x`, or the scalar, or both. `read` and `write` are C. */
const FORMS: ((read: string, write: (value: string) => string, number: number) => string)[] = [
  (read, write, number) => write(`${read} + x + ${number}`),
  (read, _, number) => `x = x * ${2 * number + 1} + ${read};`,
  (read, _, number) => `x += (x + ${number}) / (${read} % 13 + 1);`,
  (read, _, number) => `x ^= (unsigned)(((unsigned long long)x << 20) / (${read} + ${number}ULL));`,
  (read, _, number) => `x += (unsigned)(${read} % 1000 * ${number}.25);`,
  (read, _, number) => `x += "text number ${number}"[${read} % 13] + strlen(__func__);`,
  (read, _, number) =>
    `{ char text[40]; x += snprintf(text, sizeof text, "%u-${number}", ${read}) + text[0]; }`,
  (read, write, number) => `if (x % 3 == ${number % 3}) { ${write("x >> 3")} } else x -= ${read};`,
  (read, _, number) => `x += __LINE__ * ${number} + ${read};`,
  (read, write, number) => {
    const cases = [`x += ${number};`, `x ^= ${read};`, "x *= 7;", write("x"), "x >>= 1;", "x = ~x;"];
    return `switch (x % 7) { ${cases.map((body, at) => `case ${at}: ${body} break;`).join(" ")} }`;
  },
];

export function sourcesOf(model: Model): Record<string, string> {
  const isUsed = (file: number) => [...model.variables, ...model.routines].some((each) => each.file === file);
  const files = Array.from({ length: FILES }, (_, file) => file).filter(isUsed);
  return {
    "shared.h": headerOf(model),
    "main.c": MAIN(model, files),
    ...Object.fromEntries(files.map((file) => [`file${file}.c`, fileOf(model, file)])),
  };
}

function headerOf({ structs, enumerators, variables, routines }: Model): string {
  const values = enumerators.toSorted((left, right) => left - right).map((each) => `VALUE${each}`);
  return [
    '#include "legato.h"',
    `typedef enum { ${enumerators.map((each) => `VALUE${each}`).join(", ")} } Mode_t;`,
    `#define MEANING(mode) (${values.map((value, at) => `(mode) == ${value} ? ${at} : `).join("")}-1)`,
    `#define MODE(meaning) (((const Mode_t[]){${values.join(", ")}})[meaning])`,
    ...structs.map(
      ({ name, fields }) => `struct ${name} { ${fields.map((each) => `${declare(each)};`).join(" ")} };`,
    ),
    ...variables.filter(({ storage }) => storage !== "static").map((each) => `extern ${define(each)};`),
    ...routines.filter(({ isStatic }) => !isStatic).map((each) => `${signatureOf(each)};`),
    ...Array.from({ length: FILES }, (_, file) => `unsigned Run${file}(unsigned x);`),
    `extern struct ${structs.at(-1)?.name}* heap;`,
    "extern bool isVisiting;",
    "long long Visit(const char* name, long long value);",
    "",
  ].join("\n");
}

function fileOf(model: Model, file: number): string {
  const variables = model.variables.filter((each) => each.file === file);
  const routines = model.routines.filter((each) => each.file === file);
  const scalars = variables.flatMap((variable) => scalarsOf(model, variable));
  return [
    `#include "shared.h"${file === 0 ? "\n".repeat(model.blankLines) : ""}`,
    ...variables.map((variable) => `${define(variable)} = ${initialiserOf(model, variable)};`),
    ...routines.map((routine) => routineOf(model, routine)),
    `unsigned Run${file}(unsigned x) {`,
    `    if (isVisiting) { ${scalars.map(visit).join(" ")} }`,
    ...routines.map((routine) => `    x = ${routine.name}(${argumentsFor(routine, "x")});`),
    "    return x;\n}\n",
  ].join("\n");
}

function routineOf(model: Model, routine: Routine): string {
  const { file, isStatic, parameters, statics, table, statements } = routine;
  const variables = model.variables.filter((each) => each.storage !== "static" || each.file === file);
  const scalars = [...variables.flatMap((variable) => scalarsOf(model, variable)), ...heapScalarsOf(model)];
  const earlier = model.routines.slice(0, model.routines.indexOf(routine));
  const lines = statements.flatMap(({ form, number, subject }) => {
    const callee = earlier.find((each) => each.name === subject && (!each.isStatic || each.file === file));
    if (callee) return `x = ${callee.name}(${argumentsFor(callee, `x + ${number}`)});`;
    const scalar = scalars.find(({ path }) => path === subject);
    return scalar ? FORMS[form % FORMS.length](read(scalar), (value) => write(scalar, value), number) : [];
  });
  const body = [
    `static const unsigned table[] = {${table.join(", ")}};`,
    ...statics.map((name) => `static unsigned ${name};`),
    `if (isVisiting) { ${statics.map((name) => `${name} = Visit("${name}", ${name});`).join(" ")} return 0; }`,
    `x += table[x % 3]${Array.from({ length: parameters - 1 }, (_, at) => ` + more${at} * ${at + 2}`).join("")};`,
    ...statics.map((name) => `x += ${name} += x;`),
    ...lines,
    "return x;",
  ];
  return `${isStatic ? "static " : ""}${signatureOf(routine)} {\n    ${body.join("\n    ")}\n}`;
}

function signatureOf({ name, parameters }: Routine): string {
  const more = Array.from({ length: parameters - 1 }, (_, at) => `, unsigned more${at}`);
  return `unsigned ${name}(unsigned x${more.join("")})`;
}

function argumentsFor({ parameters }: Routine, first: string): string {
  return [first, ...Array.from({ length: parameters - 1 }, (_, at) => at + 5)].join(", ");
}

function declare({ name, type, count }: Field): string {
  if (type.kind === "bits") return `unsigned ${name} : ${type.width}`;
  const spelt = type.kind === "enum" ? "Mode_t" : type.kind === "struct" ? `struct ${type.name}` : type.name;
  return `${spelt} ${name}${count ? `[${count}]` : ""}`;
}

function define(variable: Variable): string {
  return { static: "static ", global: "", thread: "__thread " }[variable.storage] + declare(variable);
}

/** Nothing but 0 and 1 fits every bit-field. */
function initialiserOf(model: Model, variable: Variable): string {
  const values = scalarsOf(model, variable).map(({ path, type }) => {
    const number = type.kind === "bits" ? variable.initial % 2 : variable.initial;
    const value = type.kind === "enum" ? `VALUE${variable.initial % 3}` : number;
    return path === variable.name ? value : `${path.slice(variable.name.length)} = ${value}`;
  });
  return `{${values.join(", ")}}`;
}

function read({ path, type }: Scalar): string {
  return `(unsigned)${type.kind === "enum" ? `MEANING(${path})` : path}`;
}

/** Small enough for a float to hold exactly. */
function write({ path, type }: Scalar, value: string): string {
  return type.kind === "enum" ? `${path} = MODE((${value}) % 3);` : `${path} = (${value}) % 30011;`;
}

function visit({ path, type }: Scalar): string {
  if (type.kind === "enum") return `${path} = MODE(Visit("${path}", MEANING(${path})));`;
  return `${path} = Visit("${path}", ${path});`;
}
