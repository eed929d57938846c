import { lstatSync, rmSync } from "node:fs";
import { join } from "node:path";
import { chunksOf } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";
import { type Frame, kindOfFile, readFrames, within } from "../format/frames.ts";
import { hasArchive, sectionName } from "../format/header.ts";
import { Budget } from "../format/limits.ts";
import { readArchive } from "../format/tar/read.ts";
import { extractArchive, extractMembers } from "./extract-members.ts";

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

/** Each section goes into a folder of its name, and a bare archive into `folder` itself. Gives the folders. */
export async function unpackFile(file: string, names: readonly string[], folder: string): Promise<string[]> {
  if (kindOfFile(file) === "archive") {
    refuseExisting(folder);
    await within(file, () => extractArchive(file, folder));
    return [folder];
  }
  const frames = selectFrames(file, await readFrames(file), names).filter(({ header }) => hasArchive(header));
  if (frames.length === 0)
    fail("nothing-to-extract", `${file} holds no files${names.length > 0 ? ` of ${names.join(", ")}` : ""}`);
  const destinations = frames.map((frame) => ({ frame, folder: join(folder, sectionName(frame.header)) }));
  await unpackFrames(file, destinations);
  return destinations.map((destination) => destination.folder);
}

function refuseExisting(folder: string): void {
  if (lstatSync(folder, { throwIfNoEntry: false })) {
    fail("destination-exists", `'${folder}' exists already`, "remove it, or extract somewhere else");
  }
}
