// What may stand at the cursor, read from the same commands that parse the arguments.
import type { Argument, Command, Option } from "commander";
import { type Candidates, valuesFor, wordsOnly } from "./values.ts";

/** How far the words before the cursor have led. */
interface Position {
  command: Command;
  /** How many arguments `command` has had. */
  given: number;
  /** The option that the next word is the value of. */
  open?: Option;
  /** After `--`. */
  takesOptions: boolean;
  /** By the long name of the option. */
  readonly values: Map<string, string>;
}

/** `words` follow the name of the tool, and the last is the one being typed. */
export async function candidatesFor(tool: Command, words: readonly string[]): Promise<Candidates> {
  const position: Position = { command: tool, given: 0, takesOptions: true, values: new Map() };
  for (const word of words.slice(0, -1)) advance(position, word);
  const { command, given, open, takesOptions, values } = position;
  const typed = words.at(-1) ?? "";
  const option = open ?? (takesOptions && typed.includes("=") ? optionIn(command, typed) : undefined);
  if (option) return valuesFor(slotOf(option.flags, option), values);
  const help = command.createHelp();
  if (takesOptions && typed.startsWith("-")) {
    const shown = [...help.visibleOptions(command), ...inherited(command).filter(({ hidden }) => !hidden)];
    return wordsOnly(shown.map(({ long, short, description }) => [long ?? short ?? "", description]));
  }
  if (command.commands.length > 0) {
    return wordsOnly(
      given > 0 ? [] : help.visibleCommands(command).map((each) => [each.name(), each.description()]),
    );
  }
  const last = command.registeredArguments.at(-1);
  const argument = command.registeredArguments[given] ?? (last?.variadic ? last : undefined);
  return argument ? valuesFor(slotOf(`<${argument.name()}>`, argument), values) : wordsOnly([]);
}

function advance(position: Position, word: string): void {
  const { command, open, given, takesOptions, values } = position;
  position.open = undefined;
  if (open) values.set(open.name(), word);
  else if (takesOptions && word === "--") position.takesOptions = false;
  else if (takesOptions && /^-./.test(word)) {
    const option = optionIn(command, word);
    if (option?.required && [option.long, option.short].includes(word)) position.open = option;
    else if (option) values.set(option.name(), word.replace(/^[^=]*=/, ""));
  } else if (word !== "help" || command.commands.length === 0) {
    const inner =
      given === 0 && command.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
    if (inner) position.command = inner;
    else position.given++;
  }
}

function optionIn(command: Command, word: string): Option | undefined {
  const flag = word.replace(/=.*/s, "");
  return [...command.options, ...inherited(command)].find(
    ({ long, short }) => flag === long || flag === short,
  );
}

function inherited({ parent }: Command): Option[] {
  return parent ? [...parent.options, ...inherited(parent)] : [];
}

function slotOf(
  usage: string,
  { description, argChoices }: Option | Argument,
): Parameters<typeof valuesFor>[0] {
  return { usage, description, choices: argChoices };
}
