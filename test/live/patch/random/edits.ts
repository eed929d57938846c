import {
  type Chance,
  FILES,
  type Field,
  type Model,
  randomField,
  randomRoutine,
  randomStatement,
  randomType,
  randomVariable,
} from "./model.ts";

/** It changes the model, and tells whether the patch may be refused for it. */
type Edit = (model: Model, chance: Chance) => boolean;

const harmless =
  (edit: (model: Model, chance: Chance) => unknown): Edit =>
  (model, chance) => {
    edit(model, chance);
    return false;
  };

const risky =
  (edit: (model: Model, chance: Chance) => unknown): Edit =>
  (model, chance) => {
    edit(model, chance);
    return true;
  };

/** Only a struct that variables hold, and the heap does not, is sure to be converted. */
const ofFields =
  (edit: (fields: Field[], chance: Chance, earlier: Model["structs"]) => unknown): Edit =>
  (model, chance) => {
    const at = chance.below(model.structs.length);
    const { name, fields } = model.structs[at];
    const isOnHeap = at === model.structs.length - 1;
    edit(fields, chance, isOnHeap ? [] : model.structs.slice(0, at));
    return isOnHeap || model.variables.every(({ type }) => type.kind !== "struct" || type.name !== name);
  };

function insert<T>(items: T[], item: T, chance: Chance, first = 0): void {
  items.splice(first + chance.below(items.length + 1 - first), 0, item);
}

/** The last stays. */
function remove<T>(items: T[], chance: Chance): T | undefined {
  return items.length > 1 ? items.splice(chance.below(items.length), 1)[0] : undefined;
}

export const EDITS: Record<string, Edit> = {
  "change a number": harmless(({ routines }, chance) => chance.of(chance.of(routines).statements).number++),
  "change a table": harmless(({ routines }, chance) => chance.of(routines).table[chance.below(3)]++),
  "add a statement": harmless((model, chance) => {
    const routine = chance.of(model.routines);
    insert(routine.statements, randomStatement(chance, model, routine), chance);
  }),
  "remove a statement": harmless(({ routines }, chance) => remove(chance.of(routines).statements, chance)),
  "add a blank line": harmless((model) => model.blankLines++),
  "add a function": harmless((model, chance) =>
    insert(model.routines, randomRoutine(chance, model), chance, 1),
  ),
  "remove a function": harmless(({ routines }, chance) => {
    if (routines.length > 3) routines.splice(1 + chance.below(routines.length - 1), 1);
  }),
  "move a function": harmless(({ routines }, chance) => {
    chance.of(routines).file = chance.below(FILES);
  }),
  "change a signature": ({ routines }, chance) => {
    const routine = chance.of(routines);
    routine.parameters = 1 + ((routine.parameters + chance.below(5)) % 6);
    return routine === routines[0];
  },
  "add a static": harmless(({ routines }, chance) => {
    insert(chance.of(routines).statics, chance.name("inner"), chance);
  }),
  "add a variable": harmless((model, chance) => {
    insert(model.variables, randomVariable(chance, model), chance);
    const routine = chance.of(model.routines);
    routine.statements.push(randomStatement(chance, model, routine));
  }),
  "remove a variable": harmless(({ variables }, chance) => variables.length > 4 && remove(variables, chance)),
  "move a variable": harmless(({ variables }, chance) => {
    const variable = chance.of(variables);
    variable.file = chance.below(FILES);
    if (variable.storage !== "thread") variable.storage = chance.of(["static", "global"] as const);
  }),
  "change an initialiser": ({ variables }, chance) => {
    const variable = chance.of(variables);
    variable.initial++;
    // An array may grow in the same patch.
    return Boolean(variable.count);
  },
  "resize an array": ({ variables }, chance) => {
    const variable = chance.of(variables.filter(({ count }) => count));
    const before = variable?.count ?? 0;
    if (variable) variable.count = 1 + chance.below(4);
    return (variable?.count ?? 0) < before || variable?.storage === "thread";
  },
  "add a field": ofFields((fields, chance, earlier) => insert(fields, randomField(chance, earlier), chance)),
  "remove a field": ofFields((fields, chance) => remove(fields, chance)),
  "reorder fields": ofFields((fields, chance) => {
    const field = remove(fields, chance);
    if (field) insert(fields, field, chance);
  }),
  "retype a field": risky(({ structs }, chance) => {
    chance.of(chance.of(structs).fields).type = randomType(chance, []);
  }),
  "append to the enum": harmless(({ enumerators }) => enumerators.push(enumerators.length)),
  "renumber the enum": risky(({ enumerators }, chance) => insert(enumerators, enumerators.length, chance)),
};
