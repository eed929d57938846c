import { dirname } from "node:path";
import type { Command } from "commander";
import { Inspector } from "../../bundle/contents/inspector.ts";
import { unpackFile } from "../../bundle/contents/unpack-sections.ts";
import { formatSize } from "../../bundle/format/size.ts";
import { applyUpdate, isPatch } from "../../bundle/patch/apply.ts";
import { type PatchOptions, writePatch } from "../../bundle/patch/create.ts";
import { VERSIONS, type Version } from "../../bundle/patch/format.ts";
import { type ReleaseOptions, type Saving, writeDelta } from "../../bundle/release/delta.ts";
import { signatureFileFor, signFile } from "../../bundle/release/signature.ts";
import {
  describeDifference,
  describeSaving,
  describeSdk,
  describeSummary,
} from "../../bundle/reports/as-text.ts";
import { diffBundles } from "../../bundle/reports/difference.ts";
import { summarize } from "../../bundle/reports/summary.ts";
import { examineFile } from "../../bundle/reports/verify-file.ts";
import { removeOrphanedDrafts } from "../../host/whole.ts";
import { fail, hasErrors } from "../../text/diagnostic.ts";
import { parseSize } from "../../text/parse-size.ts";
import { takeJsonAnywhere } from "../json-option.ts";
import { printDiagnostics, printJson, printUntrusted } from "../report.ts";

interface Reporting {
  readonly json?: boolean;
}

type Writing = Reporting & ReleaseOptions & { readonly output: string };

interface Verifying extends Reporting {
  readonly base?: string[];
  readonly maxSize?: number;
  readonly key?: string;
  readonly signature?: string;
}

export function define(bundle: Command): void {
  takeJsonAnywhere(bundle);
  bundle.addHelpText(
    "after",
    "\nExample:\n  mk bundle delta v1/plant.wp85.update v2/plant.wp85.update -o v1-v2.update",
  );
  const add = (usage: string, summary: string, example: string): Command =>
    bundle
      .command(usage)
      .description(summary)
      .option("--json", "print JSON")
      .addHelpText("after", `\nExample:\n  mk bundle ${example}`);
  const addWriter = (usage: string, summary: string, example: string): Command =>
    add(usage, summary, example)
      .requiredOption("-o, --output <file>", "the file to write")
      .option("--allow-rename", "accept bundles whose systems have different names")
      .hook("preAction", (command) => removeOrphanedDrafts(dirname(command.opts<Writing>().output)));

  add(
    "list <bundle>",
    "Show each app: version, md5, size, and whether it starts at boot.",
    "list plant.wp85.update",
  ).action(list);
  add(
    "extract <bundle> [names...]",
    "Unpack the named apps or 'system', or else all.",
    "extract plant.wp85.update thermostat -o unpacked",
  )
    .option("-o, --output <folder>", "where the folder of each is made", ".")
    .action(extract);
  add(
    "diff <old> <new>",
    "Show the apps, files, config values and bindings that changed.",
    "diff v1.update v2.update",
  ).action(diff);
  add(
    "verify <file>",
    "Check a bundle, a delta or a patch.",
    "verify v1-v2.update --base v1.update --max-size 2M",
  )
    .option("--base <bundle>", "prove that it suits a device that runs this bundle (repeatable)", append)
    .option("--max-size <size>", "fail if the file is larger: 500000, 800K, 1.5MB", parseSize)
    .option("--key <file>", "check the detached signature with this Ed25519 public key")
    .option("--signature <file>", "where the signature is (default: <file>.sig)")
    .action(verify);
  addWriter(
    "delta <bundles...>",
    "Write a delta that a stock device installs.",
    "delta v1.update v2.update v3.update -o to-v3.update",
  )
    .usage("[options] <old...> <new>")
    .action(delta);
  addWriter(
    "patch <old> <new>",
    "Write a patch of binary differences, for devices that have mkpatch.",
    "patch v1.update v2.update -o v1-v2.patch",
  )
    .option(
      "--patch-version <n>",
      "the latest format that devices read (default: that of <old>'s mkpatch)",
      parseVersion,
    )
    .option(
      "--unstripped",
      "make it smaller, but only for devices that were not flashed with a stripped image",
    )
    .action(patch);
  addWriter(
    "apply <old> <delta-or-patch>",
    "Make the full new bundle again.",
    "apply v1.update v1-v2.patch -o v2.update",
  ).action(apply);
  add(
    "sign <file>",
    "Write a detached Ed25519 signature of a bundle or a patch.",
    "sign v1-v2.patch --key release.key",
  )
    .requiredOption("--key <file>", "the private key, in PEM format")
    .option("-o, --output <file>", "where the signature goes (default: <file>.sig)")
    .action(sign);
}

async function list(file: string, options: Reporting): Promise<void> {
  const summary = summarize(await new Inspector().inspect(file));
  report(options, summary, describeSummary(summary));
}

async function extract(file: string, names: string[], options: Writing): Promise<void> {
  const folders = await unpackFile(file, names, options.output);
  report(options, { folders }, folders);
}

async function diff(oldFile: string, newFile: string, options: Reporting): Promise<void> {
  const inspector = new Inspector();
  const difference = diffBundles(await inspector.inspect(oldFile), await inspector.inspect(newFile));
  report(options, difference, describeDifference(difference));
}

async function verify(file: string, options: Verifying): Promise<void> {
  const { base: bases = [], maxSize: maxBytes, key: publicKeyFile, signature: signatureFile } = options;
  const { diagnostics, sdk } = await examineFile(file, { bases, maxBytes, publicKeyFile, signatureFile });
  const ok = !hasErrors(diagnostics);
  if (!ok) process.exitCode = 1;
  if (!options.json) printDiagnostics(diagnostics);
  const proven = (): string[] => [
    bases.length === 0 && isPatch(file) ? "whole (add --base to check what it gives)" : "verified",
    ...(sdk && bases.length === 0 ? [`built for ${describeSdk(sdk)}`] : []),
    ...bases.map((base) => `suits ${base}`),
    ...(publicKeyFile ? [`signed for ${publicKeyFile}`] : []),
  ];
  report(options, { file, ok, sdk, diagnostics }, ok ? [`${file}: ${proven().join(", ")}`] : []);
}

async function delta(files: string[], options: Writing): Promise<void> {
  const newFile = files.pop();
  if (!newFile || files.length === 0) fail("usage", "give one or more old bundles, and then the new one");
  reportSaving(options, await writeDelta(files, newFile, options.output, options));
}

async function patch(oldFile: string, newFile: string, options: Writing & PatchOptions): Promise<void> {
  reportSaving(options, await writePatch(oldFile, newFile, options.output, options));
}

async function apply(oldFile: string, updateFile: string, options: Writing): Promise<void> {
  const applied = await applyUpdate(oldFile, updateFile, options.output, options);
  const { file, size, sha256, isIdentical } = applied;
  const likeness = isIdentical ? ", byte for byte the new bundle" : ", file for file the new bundle";
  report(options, applied, [
    `${file}: ${formatSize(size)}${isIdentical === undefined ? "" : likeness}`,
    `SHA-256 ${sha256}`,
  ]);
}

function sign(file: string, options: Reporting & { key: string; output?: string }): void {
  const signature = options.output ?? signatureFileFor(file);
  const sha256 = signFile(file, options.key, signature);
  report(options, { file, signature, sha256 }, [`${signature}: signs ${file}`]);
}

function reportSaving(options: Reporting, saving: Saving): void {
  if (!options.json) printDiagnostics(saving.diagnostics);
  report(options, saving, describeSaving(saving));
}

function report({ json }: Reporting, value: unknown, lines: readonly string[]): void {
  if (json) printJson(value);
  else printUntrusted(lines);
}

function parseVersion(text: string): Version {
  const version = VERSIONS.find((known) => String(known) === text);
  return (
    version ?? fail("usage", `'${text}' is no version of the patch format`, `give ${VERSIONS.join(" or ")}`)
  );
}

function append(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
