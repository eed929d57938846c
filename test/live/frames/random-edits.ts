// Writes cases (see cases/cases.h) whose functions are random, and differ between their versions by random edits.
import fc from "fast-check";

export interface RandomCase {
  readonly name: string;
  readonly source: string;
  /** It has an edit that cannot always be carried over. */
  readonly mayBeRefused: boolean;
}

const TYPES = ["signed char", "unsigned short", "unsigned", "unsigned long", "unsigned long long", "double"];

interface Variable {
  readonly declaration: string;
  /** Expressions that can be read and assigned. */
  readonly places: readonly string[];
}

class Writer {
  mayBeRefused = false;
  readonly #numbers: Iterator<number>;
  #names = 0;

  constructor(numbers: Iterator<number>) {
    this.#numbers = numbers;
  }

  below(limit: number): number {
    return this.#numbers.next().value % limit;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  some<Item>(least: number, most: number, make: () => Item): Item[] {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const rest = [...items];
    return items.flatMap(() => rest.splice(this.below(rest.length), 1));
  }

  variable(): Variable {
    const [name, type, value] = [`v${this.#names++}`, this.pick(TYPES), this.below(100)];
    const last = this.pick([1, 2, 6, 40, 700]);
    return this.pick<Variable>([
      { declaration: `${type} ${name} = ${value};`, places: [name] },
      { declaration: `${type} ${name} = ${value};`, places: [name] },
      {
        declaration: `${type} ${name}[${last + 1}] = {${value}, 1};`,
        places: [`${name}[0]`, `${name}[${last}]`, `${name}[n & 1]`],
      },
      {
        declaration: `struct { char a; ${type} b; } ${name} = {.b = ${value}};`,
        places: [`${name}.a`, `${name}.b`],
      },
      { declaration: `char ${name}[${last + 9}] = "text ${value}";`, places: [`${name}[5]`] },
      {
        declaration: `${type} ${name} = ${value}; ${type}* ${name}p = &${name};`,
        places: [name, `(*${name}p)`],
      },
    ]);
  }

  expression(places: readonly string[], depth = 2): string {
    if (depth === 0 || this.below(4) === 0)
      return `(unsigned)${this.pick([...places, "n", "Shared", `${this.below(50)}`])}`;
    const [left, right] = [this.expression(places, depth - 1), this.expression(places, depth - 1)];
    return this.pick([
      `(${left} ${this.pick(["+", "-", "*", "^"])} ${right})`,
      `Mix(${left}, ${right})`,
      `(${left} & 1 ? ${right} : 3)`,
    ]);
  }

  statement(targets: readonly string[], places: readonly string[]): string {
    const value = (): string => this.expression(places);
    // What is assigned fits every type.
    const assignment = `${this.pick(targets)} = ${value()} % 100;`;
    return this.pick([
      assignment,
      assignment,
      `Note(${value()});`,
      `if (${value()} & 1) { ${assignment} }`,
      `for (int k = 0; k < 2; k++) { ${assignment} }`,
      `{ char line[60]; snprintf(line, sizeof line, "%u %u %u %u %u", ${this.some(5, 5, value).join(", ")}); NoteText(line); }`,
    ]);
  }

  /** A local whose value comes from code before the call, with a use after it. */
  hazard(places: readonly string[]): [before: string, after: string] {
    const name = `v${this.#names++}`;
    const value = this.expression(places, 1);
    this.mayBeRefused = true;
    const before = this.pick([
      `unsigned ${name} = ${value};`,
      `unsigned ${name} = 1; if (${value} & 1) ${name} = 2;`,
      `unsigned ${name} = 1; ${name} += ${value};`,
      `unsigned ${name}; Set(&${name}, ${value});`,
      `unsigned ${name} = 5; unsigned* ${name}p = &${name}; *${name}p = ${value};`,
    ]);
    return [before, `Note(${name});`];
  }

  /** `callee` has the same parameters. */
  function(name: string, callee: string | undefined): string {
    const common = this.some(1, 5, () => this.variable());
    const shared = [...common.flatMap(({ places }) => places), "(*out)"];
    const versions = ["OLD", "NEW"].map((macro) => {
      const own = this.some(0, 3, () => this.variable());
      const places = [...shared, ...own.flatMap((it) => it.places)];
      const [before, after] = this.below(8) === 0 ? this.hazard(shared) : ["", ""];
      const only = (text: string): string => `${macro}(${text})`;
      return {
        declarations: only(
          this.shuffled([...common, ...own])
            .map((it) => it.declaration)
            .join(" "),
        ),
        edits: (isEarly: boolean) => {
          // To use a new local before the call would make it a doubtful one.
          const used = isEarly ? shared : places;
          return this.some(0, 2, () => only(`if (After) { ${this.statement(used, used)} }`));
        },
        before: only(before),
        after: only(after),
        ending: only(places.map((place) => `Note(${place});`).join(" ")),
      };
    });
    const block = (isEarly = true): string[] =>
      this.shuffled([
        ...this.some(0, 3, () => this.statement(shared, shared)),
        ...versions.flatMap((it) => it.edits(isEarly)),
      ]);

    const out = this.pick(["out", "&mine"]);
    const inner = callee ? `${callee}(n, ${out})` : "Pause(n)";
    const waiting = this.pick([inner, `(n > 0 ? ${name}(n - 1, ${out}) : ${inner})`]);
    const operands = this.shuffled([
      `(unsigned)${waiting}`,
      ...this.some(0, 2, () => this.expression(shared)),
    ]);
    const call = callee || this.below(2) === 0 ? `mine += ${operands.join(" + ")};` : "WAIT_IF(true);";
    const body = [
      ...block(),
      ...versions.map((it) => it.before),
      call,
      ...versions.map((it) => it.after),
      // A local that only one version reads after the call would be a doubtful one too.
      `Note(${shared.map((place) => `(unsigned)${place}`).join(" + ")});`,
      ...block(false),
    ];
    const opening = this.pick([
      "{",
      "for (int i = 0; i < 2; i++) {",
      "for (int i = 0;; i++) { if (i == 2) break;",
    ]);
    return [
      `static unsigned ${name}(int n, unsigned* out) {`,
      "unsigned mine = n;",
      ...versions.map((it) => it.declarations),
      ...block(),
      opening,
      ...body,
      "}",
      ...versions.map((it) => it.ending),
      "return mine + LATER(1);\n}\n",
    ].join("\n");
  }
}

export const RANDOM_PREAMBLE = `#include "cases.h"
unsigned Shared = 9;
static unsigned Mix(unsigned left, unsigned right) { return left * 3 + right; }
static inline void Set(unsigned* place, unsigned value) { *place = value; }
`;

export function randomCases(seed: number, count: number): RandomCase[] {
  const [numbers] = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed, numRuns: 1 });
  return Array.from({ length: count }, (_, index) => {
    const writer = new Writer(numbers as Iterator<number>);
    const name = `Random${index}`;
    const functions = writer.some(1, 3, () => "").map((_, level) => `${name}Level${level}`);
    const source = functions.map((it, level) => writer.function(it, functions[level - 1])).join("");
    const entry = `CASE(${name}) { unsigned out = 1; return ${functions.at(-1)}(2, &out) + out; }\n`;
    return { name, source: source + entry, mayBeRefused: writer.mayBeRefused };
  });
}
