import type { App, Executable } from "../../model/types.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { isBeyondRepair } from "../stock-files.ts";
import type { LinkedContext, LinkedFile, ShippedFile } from "./context.ts";
import { checkSymbols } from "./symbols.ts";
import { unbundledLibraries } from "./unbundled.ts";

export interface LinkedApp {
  readonly app: App;
  readonly programs: readonly { readonly executable: Executable; readonly program: LinkedFile }[];
  /** What it ships, built or bundled. */
  readonly copies: readonly ShippedFile[];
}

/** What the loader of a device will miss in an app. */
export function checkLinkedApp(context: LinkedContext, { app, programs, copies }: LinkedApp): Diagnostic[] {
  const { model, sdk, files } = context;
  const searchPath = [...new Set(programs.flatMap(({ program }) => program.searchPath()))];
  const problems = [
    ...unbundledLibraries(context, { app, copies, searchPath }),
    ...programs.flatMap(({ executable, program }) => checkSymbols(context, executable, program, copies)),
  ];
  const subject = model.root?.kind === "system" ? model.root.system.file : app.file;
  return problems.filter((problem) => !isBeyondRepair(problem, subject, sdk.root, files));
}
