import { lstatSync, rmSync } from "node:fs";
import { fail } from "../text/diagnostic.ts";
import { chunksOf } from "./content.ts";
import { extractMembers } from "./extract.ts";
import { type Frame, within } from "./frames.ts";
import { sectionName } from "./header.ts";
import { Budget } from "./limits.ts";
import { readArchive } from "./tar/read.ts";

export interface Destination {
  readonly frame: Frame;
  readonly folder: string;
}

/** The sections with these names, or all if none is given. */
export function selectFrames(file: string, frames: readonly Frame[], names: readonly string[]): Frame[] {
  const known = frames.map(({ header }) => sectionName(header));
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    fail("unknown-section", `${file} has no section '${unknown}'`, `it has: ${known.join(", ")}`);
  return frames.filter(({ header }) => names.length === 0 || names.includes(sectionName(header)));
}

/** Unpacks each section into a new folder. If one fails, none is left. */
export async function unpackFrames(file: string, destinations: readonly Destination[]): Promise<void> {
  const budget = new Budget();
  const made: string[] = [];
  try {
    for (const { frame, folder } of destinations) {
      refuseExisting(folder);
      const members = readArchive(chunksOf(frame.payload), budget);
      await within(`${file}: ${sectionName(frame.header)}`, () => extractMembers(members, folder));
      made.push(folder);
    }
  } catch (cause) {
    for (const folder of made) rmSync(folder, { recursive: true, force: true });
    throw cause;
  }
}

export function refuseExisting(folder: string): void {
  if (lstatSync(folder, { throwIfNoEntry: false })) {
    fail("destination-exists", `'${folder}' exists already`, "remove it, or extract somewhere else");
  }
}
