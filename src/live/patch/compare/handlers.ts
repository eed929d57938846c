// One thunk in the runtime passes the arguments of any call on to a handler. These are the calls that it can pass.
import { bareOf, sibling, spell, type Type } from "../../types/type.ts";
import { caution, type Finding, refusal } from "../findings.ts";
import { type Definition, type Program, placeOf, titleOf, typeOf } from "../program.ts";

export const HANDLER_SUFFIX = "_adaptation_handler";
const FRAMEWORK_PARAMETERS = 3;
const MAX_PARAMETERS = 16;
const MAX_FLOATING_PARAMETERS = 8;
const WIDEST_BYTES = 8;

export interface Handler {
  readonly handler: Definition;
  readonly handled?: Definition;
}

interface Signature {
  readonly result: Type;
  readonly parameters: readonly Type[];
  readonly isVariadic: boolean;
}

/** As the runtime pairs them: in the same file, or else the only function of that name in the component. */
export function handlersOf({ definitions }: Program): Handler[] {
  const functions = definitions.filter(({ kind }) => kind === "function");
  return functions
    .filter(({ name }) => name.endsWith(HANDLER_SUFFIX))
    .map((handler) => {
      const named = functions.filter(({ name, unit }) => {
        return name + HANDLER_SUFFIX === handler.name && unit.component === handler.unit.component;
      });
      const handled =
        named.find(({ unit }) => unit === handler.unit) ?? (named.length === 1 ? named[0] : undefined);
      return { handler, handled };
    });
}

export function checkHandler({ handler, handled }: Handler): Finding[] {
  if (!handled) {
    const message = `'${handler.name}' will not run: its component has no one function '${handler.name.slice(0, -HANDLER_SUFFIX.length)}'`;
    return [caution("live-idle-handler", message, placeOf(handler), "put it in the file of its function")];
  }
  const problem = problemOf(handler, handled);
  if (!problem) return [];
  const message = `'${handler.name}' cannot handle '${titleOf(handled)}': ${problem}`;
  const found = refusal("live-bad-handler", message, placeOf(handler));
  const shape =
    "a handler takes dynreplace_version_table_entry_t*, redirection_state_t, rule_evaluation_call_state_t, " +
    "and then its function's parameters, which are numbers or pointers";
  return [{ ...found, notes: [{ message: shape }] }];
}

function problemOf(handler: Definition, handled: Definition): string | undefined {
  if (handled.unit.fixed) return `that is ${handled.unit.fixed === "c++" ? "C++" : "generated code"}`;
  const [own, theirs] = [signatureOf(handler), signatureOf(handled)];
  if (!own || !theirs) return "one of them is not written in C";
  const { result, parameters, isVariadic } = theirs;
  if (isVariadic) return "that takes a varying number of arguments";
  if (bareOf(result).kind !== "void" && !classOf(result)) return `that returns ${spell(result)}`;
  const awkward = parameters.find((parameter) => !classOf(parameter));
  if (awkward) return `that takes ${spell(awkward)} by value`;
  if (parameters.length > MAX_PARAMETERS) return `that has more than ${MAX_PARAMETERS} parameters`;
  if (parameters.filter((each) => classOf(each)?.startsWith("float")).length > MAX_FLOATING_PARAMETERS) {
    return `that has more than ${MAX_FLOATING_PARAMETERS} floating parameters`;
  }
  const expected = ["pointer", "integer 4", "integer 8", ...parameters.map(classOf)];
  if (own.parameters.length !== expected.length || own.isVariadic) {
    return `it must have ${FRAMEWORK_PARAMETERS} + ${parameters.length} parameters, and has ${own.parameters.length}`;
  }
  const wrong = own.parameters.findIndex((parameter, at) => classOf(parameter) !== expected[at]);
  const parameter = own.parameters[wrong];
  return parameter && `its parameter ${wrong + 1} cannot be ${spell(parameter)}`;
}

function signatureOf(definition: Definition): Signature | undefined {
  const type = typeOf(definition);
  const bare = type && bareOf(type);
  if (!type || bare?.kind !== "function") return undefined;
  const parameters = bare.parameters.map((index) => sibling(type, index));
  return { result: sibling(type, bare.result), parameters, isVariadic: bare.isVariadic };
}

/** How a value is passed. There is none for what the thunk cannot pass. */
function classOf(type: Type): string | undefined {
  const bare = bareOf(type);
  if (bare.kind === "pointer") return "pointer";
  if (bare.kind === "enum") return `integer ${bare.size}`;
  if (bare.kind !== "base" || bare.size > WIDEST_BYTES) return undefined;
  if (bare.encoding === "complex" || bare.encoding === "other") return undefined;
  return `${bare.encoding === "float" ? "float" : "integer"} ${bare.size}`;
}
