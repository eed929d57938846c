import { type Diagnostic, Failure, fail, hasErrors, warning } from "../../text/diagnostic.ts";
import { type Bundle, Inspector } from "../contents/inspector.ts";
import { appsOf, systemName, systemOf } from "../contents/queries.ts";
import { type Frame, frameChunks, readFrames } from "../format/frames.ts";
import { type AppHeader, isPlaceholder, PLACEHOLDER, printValue } from "../format/header.ts";
import { refuseToReplace } from "../format/output-files.ts";
import { writePack } from "../format/write-pack.ts";
import { checkBundle, checkLeftOut } from "../verify/bundle.ts";
import { checkFramework, checkSuccession } from "../verify/succession.ts";
import { canRestore } from "./restore.ts";

export interface ReleaseOptions {
  /** Takes bundles whose systems have different names. */
  readonly allowRename?: boolean;
}

/** What came of making a delta or a patch. */
export interface Saving {
  readonly file: string;
  readonly size: number;
  readonly fullSize: number;
  readonly sent: readonly string[];
  readonly unchanged: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface Step {
  /** The apps that every old bundle has already. */
  readonly unchanged: ReadonlySet<string>;
  readonly warnings: readonly Diagnostic[];
}

/** A delta that a stock device installs, whichever of the old bundles it runs. */
export async function writeDelta(
  oldFiles: readonly string[],
  newFile: string,
  file: string,
  options: ReleaseOptions = {},
): Promise<Saving> {
  refuseToReplace([...oldFiles, newFile], file);
  const inspector = new Inspector();
  const olds = await inspector.inspectAll(oldFiles);
  const next = await inspector.inspect(newFile);
  for (const bundle of [...olds, next]) requireSystem(bundle.file, bundle.parts);
  const step = planStep(olds, next, options);
  const size = await writePack(
    file,
    next.parts.map((part) => deltaChunks(part, ({ name }) => step.unchanged.has(name))),
  );
  return savingOf(file, size, next, step);
}

/** The original's delta, which goes by the headers. It is refused only if it would take a device down. */
export async function writePlainDelta(oldFile: string, newFile: string, file: string): Promise<void> {
  refuseToReplace([oldFile, newFile], file);
  const [old, next] = [await readFrames(oldFile), await readFrames(newFile)];
  requireSystem(oldFile, old);
  requireSystem(newFile, next);
  await requireFramework(oldFile, newFile);
  const held = new Set(
    old.map(({ header }) => header.command === "updateApp" && `${header.name}/${header.md5}`),
  );
  await writePack(
    file,
    next.map((frame) => deltaChunks(frame, ({ name, md5 }) => held.has(`${name}/${md5}`))),
  );
}

/** Fails unless each bundle is sound, and `next` can follow each old one on a device. */
export function planStep(olds: readonly Bundle[], next: Bundle, { allowRename }: ReleaseOptions): Step {
  if (!allowRename) for (const old of olds) requireRelated(old, next);
  const found = [...olds, next].flatMap(checkBundle).filter(({ severity }) => severity === "error");
  for (const old of olds) {
    found.push(...checkSuccession(next, old));
    // A preloaded app may well have been installed by other means.
    for (const problem of checkLeftOut(next, old)) {
      found.push(problem.code === "not-preloaded" ? { ...problem, severity: "warning" } : problem);
    }
  }
  if (hasErrors(found)) throw new Failure(found);

  const system = systemOf(next);
  const oldApps = olds.map(appsOf);
  const unchanged = new Set<string>();
  for (const [name, app] of appsOf(next)) {
    const held = oldApps
      .flatMap((apps) => apps.get(name) ?? [])
      .filter(({ header }) => header.md5 === app.header.md5);
    if (!system || held.length < olds.length) continue;
    if (isPlaceholder(app.header) || held.every((old) => canRestore(old, app, system))) unchanged.add(name);
    else found.push(sameMd5(name));
  }
  return { unchanged, warnings: found };
}

export function savingOf(file: string, size: number, next: Bundle, { unchanged, warnings }: Step): Saving {
  const sent = [...appsOf(next).keys()].filter((name) => !unchanged.has(name));
  return { file, size, fullSize: next.size, sent, unchanged: [...unchanged], diagnostics: warnings };
}

export function requireRelated(old: Bundle, next: Bundle): void {
  const [oldName, newName] = [describe(old), describe(next)];
  if (oldName === newName) return;
  const hints = systemOf(old) && systemOf(next) ? ["if the system was renamed, add --allow-rename"] : [];
  fail("unrelated-bundles", `${old.file} holds ${oldName}, but ${next.file} holds ${newName}`, ...hints);
}

async function requireFramework(oldFile: string, newFile: string): Promise<void> {
  const inspector = new Inspector();
  let found: Diagnostic[] = [];
  try {
    found = checkFramework(await inspector.inspectFirst(newFile), await inspector.inspectFirst(oldFile));
  } catch (cause) {
    // A device's tar may well read a payload that we cannot.
    if (!(cause instanceof Failure)) throw cause;
  }
  if (hasErrors(found)) throw new Failure(found);
}

function describe(bundle: Bundle): string {
  const [app] = appsOf(bundle).keys();
  return systemOf(bundle) ? `the system '${systemName(bundle)}'` : `the app '${app}'`;
}

function sameMd5(name: string): Diagnostic {
  return warning(
    "same-md5",
    `app '${name}' has changed, but only in what its md5 does not cover`,
    undefined,
    {
      notes: [
        {
          message: "it is sent, but a device that has this md5 keeps its own copy: change the app's version",
        },
      ],
    },
  );
}

function requireSystem(file: string, [first]: readonly Frame[]): void {
  if (first?.header.command === "updateSystem") return;
  fail(
    "not-a-system",
    `${file} holds no system`,
    "a delta is between two systems; a patch can also be between two apps: see 'mk bundle patch --help'",
  );
}

function deltaChunks(frame: Frame, isHeld: (app: AppHeader) => boolean): Iterable<Buffer> {
  const { header } = frame;
  return header.command === "updateApp" && isHeld(header) ? placeholderFor(header) : frameChunks(frame);
}

/** Laid out as the original lays it out, so that the two deltas can be compared by their bytes. */
export function placeholderFor({ command, name, version, md5 }: Omit<AppHeader, "size">): Buffer[] {
  const members = Object.entries({ size: PLACEHOLDER.length, version, command, name, md5 });
  const lines = members.flatMap(([member, value]) =>
    value === undefined ? [] : `"${member}": ${printValue(value)}`,
  );
  return [Buffer.from(`{\n${lines.join(", \n")}\n}`), PLACEHOLDER];
}
