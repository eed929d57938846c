import { type Command, InvalidArgumentError } from "commander";
import { type Comparison, compare, type Maker } from "../../compare/compare.ts";
import { describeComparison, isSame } from "../../compare/report.ts";
import { fail } from "../../text/diagnostic.ts";
import { toRecords } from "../../text/record.ts";
import {
  addBuildFlags,
  addBundleFlags,
  type BuildFlags,
  noPieOption,
  osTypeOption,
  requestOf,
} from "../build-command.ts";
import { collect } from "../collect.ts";
import { interruptibly } from "../interrupt.ts";
import { showProgress } from "../progress.ts";
import { printJson } from "../report.ts";

interface Flags extends BuildFlags {
  readonly appendToVersion?: string[];
  readonly binPack?: boolean;
  readonly keep?: boolean;
}

/** The flags that go to Legato's tools too. They lack the others, or get them from `compare`. */
const SHARED_FLAGS = ["-i", "-s", "-c", "-C", "-X", "-L", "-j", "-a", "-b", "-p", "-S", "-K", "-P"];

const NOTES = `
Both builds go to a scratch folder, whatever -w, -o and -d say. The exit code is 1 if they differ or one fails.

Example:
  mk compare system.sdef -t wp85 -i interfaces`;

export function define(command: Command): void {
  addBundleFlags(addBuildFlags(command))
    .argument("<file>", "an .sdef or .adef", parseFile)
    .option("-a, --append-to-version <text>", "add this to an app's version, after a dot", collect)
    .option("-b, --bin-pack", "also write an app's binary package")
    .addOption(noPieOption())
    .addOption(osTypeOption())
    .option("--keep", "leave both builds in the scratch folder")
    .addHelpText("after", NOTES);
  const originalFlags: string[] = [];
  for (const option of command.options) {
    const { short = "" } = option;
    if (["-g", "-n"].includes(short)) option.hideHelp();
    if (!SHARED_FLAGS.includes(short)) continue;
    command.on(`option:${option.name()}`, (value?: string) => {
      originalFlags.push(short, ...(value === undefined ? [] : [value]));
    });
  }
  command.action((path: string, flags: Flags) => run(path, flags, originalFlags));
}

function parseFile(path: string): string {
  if (/\.[sa]def$/.test(path)) return path;
  throw new InvalidArgumentError("Its name must end in .sdef or .adef.");
}

async function run(path: string, flags: Flags, originalFlags: readonly string[]): Promise<void> {
  const startUpSeconds = process.uptime();
  const request = {
    ...requestOf(flags),
    versionSuffix: flags.appendToVersion?.join(""),
    binaryPackage: flags.binPack,
  };
  if (request.generateOnly) fail("bad-option", "-g and -n make no bundle to compare", "leave them out");
  if (
    path.endsWith(".sdef") &&
    (request.versionSuffix !== undefined || request.binaryPackage || request.noPie)
  )
    fail("bad-option", "-a, -b and -p are for an .adef", "leave them out");
  // The modes in a bundle by Legato's tools follow the umask, and ours do not.
  process.umask(0o022);

  const cwd = process.cwd();
  const progress = showProgress({ verbose: flags.verbose ?? false, explain: flags.explain ?? false });
  const build = {
    ...request,
    subject: { kind: "file", path } as const,
    cwd,
    variables: { ...process.env },
    jobs: flags.jobs || undefined,
    colour: progress.hasColour,
    onEvent: progress.onEvent,
  };
  const onStart = (maker: Maker): void => {
    progress.onEvent({
      kind: "note",
      text: `building with ${maker === "original" ? "Legato's tools" : maker}`,
    });
  };
  const measured = await interruptibly((signal) => {
    return compare({ build, originalFlags, keep: flags.keep ?? false, signal, onStart }).finally(
      progress.close,
    );
  });
  // A build of ours by itself would have had to start Node too.
  const comparison = {
    ...measured,
    mktools: { ...measured.mktools, seconds: measured.mktools.seconds + startUpSeconds },
  };
  if (!isSame(comparison)) process.exitCode = 1;
  show(comparison, flags, cwd);
}

function show(comparison: Comparison, { json }: Flags, cwd: string): void {
  const { original, mktools } = comparison;
  if (json) {
    const diagnostics = toRecords(mktools.diagnostics, cwd);
    printJson({ isSame: isSame(comparison), ...comparison, mktools: { ...mktools, diagnostics } });
    return;
  }
  if (original.output) process.stderr.write(`note: Legato's tools printed:\n${original.output}`);
  process.stdout.write(describeComparison(comparison));
}
