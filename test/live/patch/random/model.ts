// A small C program as data, so that edits to it always compile.
import fc from "fast-check";

export type FieldType =
  | { kind: "scalar"; name: string }
  | { kind: "bits"; width: number }
  | { kind: "enum" }
  | { kind: "struct"; name: string };

export interface Field {
  name: string;
  type: FieldType;
  /** It is an array. */
  count?: number;
}

export interface Variable extends Field {
  file: number;
  storage: "static" | "global" | "thread";
  initial: number;
}

/** It is left out while what it names is gone, or out of sight. */
export interface Statement {
  form: number;
  number: number;
  /** A variable's scalar part, or a function. */
  subject: string;
}

export interface Routine {
  name: string;
  file: number;
  isStatic: boolean;
  parameters: number;
  statics: string[];
  table: number[];
  statements: Statement[];
}

export interface Model {
  /** Each may hold those before it. The heap holds the last. */
  structs: { name: string; fields: Field[] }[];
  /** Each stands for the same thing in every version, whatever its number. */
  enumerators: number[];
  variables: Variable[];
  /** Each may call those before it. A pointer holds the first. */
  routines: Routine[];
  blankLines: number;
}

export const FILES = 4;

const SCALARS = ["unsigned char", "short", "int", "unsigned", "long long", "float", "double"];

export class Chance {
  readonly #numbers: Iterator<number>;
  #names = 0;

  constructor(seed: number) {
    [this.#numbers] = fc.sample(fc.noBias(fc.infiniteStream(fc.nat())), { seed, numRuns: 1 });
  }

  below(limit: number): number {
    return this.#numbers.next().value % limit;
  }

  of<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Never the same twice, so that nothing new is taken for something old. */
  name(prefix: string): string {
    return `${prefix}${this.#names++}`;
  }
}

export function randomType(chance: Chance, structs: Model["structs"]): FieldType {
  const choice = chance.below(10);
  if (choice < 4 && structs.length > 0) return { kind: "struct", name: chance.of(structs).name };
  return choice === 4 ? { kind: "enum" } : { kind: "scalar", name: chance.of(SCALARS) };
}

export function randomField(chance: Chance, structs: Model["structs"]): Field {
  const name = chance.name("field");
  if (chance.below(4) === 0) return { name, type: { kind: "bits", width: 1 + chance.below(13) } };
  const type = randomType(chance, structs.slice(0, 1));
  return { name, type, count: chance.below(4) === 0 ? 2 + chance.below(2) : undefined };
}

export function randomVariable(chance: Chance, { structs }: Model): Variable {
  return {
    name: chance.name("variable"),
    type: randomType(chance, structs.slice(0, -1)),
    count: chance.below(4) === 0 ? 2 : undefined,
    file: chance.below(FILES),
    storage: chance.of(["static", "static", "global", "global"] as const),
    initial: chance.below(2) * chance.below(100),
  };
}

export function randomStatement(chance: Chance, model: Model, routine: Pick<Routine, "file">): Statement {
  const visible = model.variables.filter(
    ({ storage, file }) => storage !== "static" || file === routine.file,
  );
  const subjects = chance
    .of([
      visible.flatMap((variable) => scalarsOf(model, variable)),
      visible.flatMap((variable) => scalarsOf(model, variable)),
      heapScalarsOf(model),
    ])
    .map(({ path }) => path);
  const callees = model.routines.map(({ name }) => name);
  const subject = chance.of(chance.below(4) === 0 ? callees : subjects) ?? "";
  return { form: chance.below(1000), number: 1 + chance.below(200), subject };
}

export function randomRoutine(chance: Chance, model: Model): Routine {
  const file = chance.below(FILES);
  return {
    name: chance.name("Routine"),
    file,
    isStatic: model.routines.length > 0 && chance.below(2) === 0,
    parameters: 1 + chance.below(2),
    statics: chance.below(2) === 0 ? [chance.name("inner")] : [],
    table: Array.from({ length: 3 }, () => chance.below(1000)),
    statements: Array.from({ length: 3 + chance.below(4) }, () => randomStatement(chance, model, { file })),
  };
}

export function randomModel(chance: Chance): Model {
  const model: Model = { structs: [], enumerators: [0, 1, 2], variables: [], routines: [], blankLines: 0 };
  for (let count = 0; count < 4; count++) {
    const fields = Array.from({ length: 3 }, () => randomField(chance, count === 3 ? [] : model.structs));
    model.structs.push({ name: chance.name("Struct"), fields });
  }
  for (const { name } of model.structs.slice(0, -1)) {
    model.variables.push({ ...randomVariable(chance, model), type: { kind: "struct", name } });
  }
  for (let count = 0; count < 3; count++) model.variables.push(randomVariable(chance, model));
  model.variables.push({
    ...randomVariable(chance, model),
    type: { kind: "scalar", name: "int" },
    storage: "thread",
  });
  for (let count = 0; count < 6; count++) model.routines.push(randomRoutine(chance, model));
  return model;
}

export interface Scalar {
  /** As C spells it. */
  readonly path: string;
  readonly type: FieldType;
}

export function scalarsOf(model: Model, { name, type, count }: Field, prefix = ""): Scalar[] {
  const paths = count ? Array.from({ length: count }, (_, at) => `${prefix}${name}[${at}]`) : [prefix + name];
  const fields = type.kind === "struct" && model.structs.find((each) => each.name === type.name)?.fields;
  return paths.flatMap((path) => {
    return fields ? fields.flatMap((field) => scalarsOf(model, field, `${path}.`)) : { path, type };
  });
}

export function heapScalarsOf(model: Model): Scalar[] {
  return (model.structs.at(-1)?.fields ?? []).flatMap((field) => scalarsOf(model, field, "heap->"));
}
