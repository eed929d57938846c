import { dirname } from "node:path";
import type { Command } from "commander";
import { refuseToReplace } from "../../bundle/format/output-files.ts";
import { formatSize } from "../../bundle/format/size.ts";
import { removeOrphanedDrafts, writeFileWhole } from "../../host/whole.ts";
import { patchBuilds } from "../../live/patch/builds.ts";
import { type LivePatch, readLivePatch } from "../../live/patch/file.ts";
import type { PatchOptions } from "../../live/patch/make.ts";
import { describeBuilds, describeReport } from "../../live/patch/report-text.ts";
import { takeJsonAnywhere } from "../json-option.ts";
import { printDiagnostics, printJson, printUntrusted } from "../report.ts";
import { addProcessCommands } from "./mk-live-process.ts";

interface Reporting {
  readonly json?: boolean;
}

const PATCH_EXAMPLE = "\nExample:\n  mk live patch v1/plant.wp85.update v2/plant.wp85.update -o v1-v2.live";

export function define(live: Command): void {
  takeJsonAnywhere(live);
  live.addHelpText("after", PATCH_EXAMPLE);
  live
    .command("patch <old> <new>")
    .description("Write a live patch from two bundles, or two mkexe programs, that were built with --live.")
    .requiredOption("-o, --output <file>", "the file to write")
    .option("--lazy", "make it even if it can only be applied lazily")
    .option("--json", "print JSON")
    .addHelpText("after", PATCH_EXAMPLE)
    .action(patch);
  live
    .command("show <file>")
    .description("List the functions and variables that a live patch changes.")
    .option("--json", "print JSON")
    .addHelpText("after", "\nExample:\n  mk live show v1-v2.live")
    .action((file: string, options: Reporting) => show(file, readLivePatch(file), options));
  addProcessCommands(live);
}

async function patch(
  oldFile: string,
  newFile: string,
  options: Reporting & PatchOptions & { output: string },
): Promise<void> {
  const { output: file, json } = options;
  refuseToReplace([oldFile, newFile], file);
  removeOrphanedDrafts(dirname(file));
  const { patch, diagnostics } = await patchBuilds(oldFile, newFile, file, options);
  if (patch) {
    writeFileWhole(file, patch.bytes);
    return show(file, patch, options);
  }
  process.exitCode = 1;
  if (json) printJson({ ok: false, diagnostics });
  else printDiagnostics(diagnostics);
}

function show(file: string, { bytes, report }: LivePatch, { json }: Reporting): void {
  const { warnings: diagnostics, ...rest } = report;
  if (json) {
    printJson({ ok: true, file, size: bytes.length, ...rest, diagnostics });
    return;
  }
  printDiagnostics(diagnostics);
  const lines = [
    ...describeReport(report),
    `${file}: ${formatSize(bytes.length)}, ${describeBuilds(report)}`,
  ];
  printUntrusted(lines);
}
