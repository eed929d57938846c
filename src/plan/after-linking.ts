import { isBeyondRepair } from "../check/stock-files.ts";
import type { Disk } from "../execute/disk.ts";
import type { App, Executable } from "../model/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import type { Linked } from "./c/link.ts";
import type { PlanContext } from "./context.ts";
import type { Copy } from "./copies.ts";
import { checkSymbols } from "./symbols.ts";
import { unbundledLibraries } from "./unbundled.ts";

export interface LinkedApp {
  readonly app: App;
  readonly programs: readonly { readonly executable: Executable; readonly program: Linked }[];
  /** What it ships, built or bundled. */
  readonly copies: readonly Copy[];
}

/** What the loader of a device will miss in an app. */
export function checkLinkedApp(
  context: PlanContext,
  disk: Disk,
  { app, programs, copies }: LinkedApp,
): Diagnostic[] {
  const { model, sdk, files } = context;
  const searchPath = [...new Set(programs.flatMap(({ program }) => program.searchPath()))];
  const problems = [
    ...unbundledLibraries(context, disk, { app, copies, searchPath }),
    ...programs.flatMap(({ executable, program }) =>
      checkSymbols(context, disk, executable, program, copies),
    ),
  ];
  const subject = model.root?.kind === "system" ? model.root.system.file : app.file;
  return problems.filter((problem) => !isBeyondRepair(problem, subject, sdk.root, files));
}
