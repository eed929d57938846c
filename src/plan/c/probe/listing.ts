import { realpathSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import type { Command, TaskContext } from "../../../execute/step.ts";
import { assemblerDepfileFlags, depfileFlags, readDepfile } from "../depfile.ts";

/** How a compiler is made to list what it reads. */
export interface Listing {
  /** With these, its depfile gives each header by the path that it was found by. */
  readonly flags: readonly string[];
  readonly canAskAssembler: boolean;
}

/** Without it, gcc follows the links and '..' in a system header's path if that makes the path shorter. */
const AS_SPELT = "-fno-canonical-system-headers";

/** The best first. */
const LISTINGS: readonly Listing[] = [
  { flags: [AS_SPELT], canAskAssembler: true },
  { flags: [], canAskAssembler: true },
  { flags: [AS_SPELT], canAskAssembler: false },
  { flags: [], canAskAssembler: false },
];

/** These run the assembler on another machine, or not at all. */
const LAUNCHER = /^(?:s?ccache|distcc|icecc)$/;

export function isKnownLauncher(word: string): boolean {
  return LAUNCHER.test(basename(word));
}

const SOURCE = '#include <trial.h>\n__asm__(".include \\"trial.s\\"");\n';

/** Finds by trial compiles what this compiler and its assembler can tell. */
export async function tryListing(
  command: readonly string[],
  program: string | undefined,
  surroundings: Omit<Command, "args">,
  { attempt, scratch }: TaskContext,
): Promise<Listing | undefined> {
  const folder = scratch();
  const roundabout = `${folder}/../${basename(folder)}`;
  const words = program === undefined ? command : [realpathSync(program), ...command];
  const isLaunched = words.some(isKnownLauncher);
  const [headers, embedded] = [`${folder}/headers.d`, `${folder}/embedded.d`];
  for (const name of ["trial.h", "trial.s"]) writeFileSync(`${folder}/${name}`, "");

  for (const listing of LISTINGS.filter(({ canAskAssembler }) => !(isLaunched && canAskAssembler))) {
    const { flags, canAskAssembler } = listing;
    writeFileSync(`${folder}/trial.c`, canAskAssembler ? SOURCE : "#include <trial.h>\n");
    for (const list of [headers, embedded]) rmSync(list, { force: true });
    const asking = canAskAssembler ? ["-Xassembler", `-I${folder}`, ...assemblerDepfileFlags(embedded)] : [];
    const compile = [
      "-w",
      "-fno-lto",
      "-isystem",
      roundabout,
      "-c",
      `${folder}/trial.c`,
      "-o",
      `${folder}/trial.o`,
    ];
    const args = [...command, ...flags, ...asking, ...depfileFlags(headers), ...compile];
    const { failure } = await attempt({ ...surroundings, args });
    const listsHeader = readDepfile(headers)?.includes(`${roundabout}/trial.h`);
    const listsEmbedded = readDepfile(embedded)?.includes(`${folder}/trial.s`);
    if (!failure && listsHeader && (listsEmbedded || !canAskAssembler)) return listing;
  }
  return undefined;
}
