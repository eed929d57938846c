import { basename } from "node:path";
import { Uri, window, workspace } from "vscode";
import type { SystemInfo } from "../../../src/editor/system-request.ts";
import type { Server } from "./server.ts";

const MOST_OFFERED = 50;
const NEVER_OFFERED = "**/{node_modules,_build*}/**";

/** The system of `file` or of the active file, else those that are being checked, else any in the workspace. */
export async function chooseSystem(
  server: Server,
  ability: "build" | "graph",
  file: unknown,
): Promise<SystemInfo | undefined> {
  const able = async (uri?: Uri): Promise<SystemInfo[]> => {
    return (await server.systems(uri)).filter((system) => system[ability]);
  };
  const meant = file instanceof Uri ? file : window.activeTextEditor?.document.uri;
  const [own] = meant ? await able(meant) : [];
  if (own) return own;
  const checked = (await able()).map((system) => Uri.file(system.file));
  const candidates = checked.length > 0 ? checked : await systemsOnDisk();
  if (candidates.length === 0) throw new Error("Open an .sdef or .adef file first.");
  const chosen = candidates.length === 1 ? candidates[0] : await pick(candidates);
  return chosen && (await able(chosen))[0];
}

async function systemsOnDisk(): Promise<Uri[]> {
  const systems = await workspace.findFiles("**/*.sdef", NEVER_OFFERED, MOST_OFFERED);
  return systems.length > 0 ? systems : workspace.findFiles("**/*.adef", NEVER_OFFERED, MOST_OFFERED);
}

async function pick(files: readonly Uri[]): Promise<Uri | undefined> {
  const items = files.map((uri) => ({
    uri,
    label: basename(uri.fsPath),
    description: workspace.asRelativePath(uri),
  }));
  return (await window.showQuickPick(items, { placeHolder: "Which system?" }))?.uri;
}
