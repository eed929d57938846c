import { dirname, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { command } from "../../device/control/reach.ts";
import type { Requests } from "../../device/stand-ins/requests.ts";
import { fail } from "../../text/diagnostic.ts";
import { collect } from "../collect.ts";
import { printJson } from "../report.ts";
import { note, placeOf, printLines, subcommand } from "./mk-device-shared.ts";

interface AnswerFlags {
  readonly times?: number;
  readonly clear?: boolean;
}

export function addStandInCommands(device: Command): void {
  const summary = "Control the stand-ins for absent servers, while 'mk run' runs.";
  const group = subcommand(device, "stand-in", summary, "stand-in set le_gpioPin22 level=true");
  const add = (usage: string, description: string, example: string): Command => {
    return subcommand(group, usage, description, `stand-in ${example}`);
  };
  const addReport: typeof add = (...args) => add(...args).option("--json", "print JSON");

  addReport("list", "List the stand-ins and their clients.", "list").action(async (_flags, self) => {
    const all = await ask(self, "list");
    show(
      self,
      all,
      all.map(({ name, summary, clients }) => `${name} ${summary}, for ${clients.join(", ")}`),
    );
  });
  add("calls [name]", "List the latest calls and their answers, as JSON.", "calls le_sim")
    .option("--json", "print JSON, as it does anyway")
    .action(async (name, _flags, self) => printJson(await ask(self, "calls", name ?? null)));
  add(
    "answer <name> <function> [values...]",
    "Set the result and the outputs of a function.",
    "answer le_adc ReadValue LE_OK adcValue=1200",
  )
    .option("--times <count>", "for so many calls only", parseCount)
    .option("--clear", "take the answer back")
    .action((name, called, values: string[], { times, clear = false }: AnswerFlags, self) => {
      if (clear && values.length > 0) fail("bad-option", "--clear takes no values");
      return ask(self, "answer", name, called, clear ? null : values, times ?? null);
    });
  addReport(
    "fire <name> <event> [values...]",
    "Call the handlers of an event.",
    "fire le_sim NewState simState=ABSENT",
  )
    .option("--where <name=value>", "only handlers that were added with this argument (repeatable)", collect)
    .action(async (name, event, values, { where = [] }, self) => {
      const fired = await ask(self, "fire", name, event, values, where);
      if (fired.handlers === 0) note(`no app has such a handler for ${event}`);
      show(self, fired, []);
    });
  addReport("get <name>", "Show the state that a model or a script keeps.", "get le_pos").action(
    async (name, _flags, self) => {
      const state = await ask(self, "get", name);
      show(
        self,
        state,
        Object.entries(state).map(([key, value]) => `${key}: ${JSON.stringify(value)}`),
      );
    },
  );
  addReport("set <name> <values...>", "Change that state.", "set le_data connected=false").action(
    async (name, values, _flags, self) => {
      show(self, await ask(self, "set", name, values), []);
    },
  );
  add(
    "types <name>",
    "Print the types for a script. For an .api file in place of a name, no device is needed.",
    "types lamp.api > stand-ins/lamp.d.ts",
  )
    .option("-i, --interface-search <dir>", "look here for the files that it imports (repeatable)", collect)
    .action(async (name: string, { interfaceSearch = [] }, self) => {
      const isFile = name.endsWith(".api");
      process.stdout.write(await (isFile ? typesOfFile(name, interfaceSearch) : ask(self, "types", name)));
    });
}

function ask<Name extends keyof Requests>(
  self: Command,
  name: Name,
  ...args: Parameters<Requests[Name]>
): Promise<Awaited<ReturnType<Requests[Name]>>> {
  return command(placeOf(self), "standIns", name, args) as Promise<Awaited<ReturnType<Requests[Name]>>>;
}

function show(self: Command, report: unknown, lines: readonly string[]): void {
  if (self.opts().json) printJson(report);
  else printLines(lines);
}

function parseCount(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It takes a whole number from 1.");
}

async function typesOfFile(file: string, searchDirs: readonly string[]): Promise<string> {
  const { typingsOfFile } = await import("../../device/stand-ins/typings.ts");
  const { LEGATO_ROOT } = process.env;
  const folders = [dirname(file), ...searchDirs, ...(LEGATO_ROOT ? [`${LEGATO_ROOT}/interfaces`] : [])];
  return typingsOfFile(
    resolve(file),
    folders.map((folder) => resolve(folder)),
  );
}
