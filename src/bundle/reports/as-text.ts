import type { BundleSdk } from "../contents/queries.ts";
import { formatShare, formatSize } from "../format/size.ts";
import type { PatchSaving } from "../patch/create.ts";
import type { Saving } from "../release/delta.ts";
import { type Change, type Changes, type Difference, type FileFacts, isEmpty } from "./difference.ts";
import type { AppSummary, Summary } from "./summary.ts";

const SIGNS = { added: "+", removed: "-", changed: "~" } as const;

export function describeSummary({
  file,
  kind,
  name,
  size,
  cpu,
  sdk,
  imaSigned,
  system,
  apps,
}: Summary): string[] {
  const what = {
    system: "system",
    delta: "delta of system",
    app: "app",
    removal: "removal of app",
    firmware: "firmware",
  }[kind];
  const facts = [
    name ? `${what} ${name}` : what,
    formatSize(size),
    cpu,
    sdk && describeSdk(sdk),
    imaSigned && "IMA-signed",
  ];
  const rows = apps.map((app) => {
    const sizes =
      app.delivery === "included" ? [app.size, app.unpackedSize].map(formatSize) : [app.delivery, "-"];
    return [app.name, app.version || "-", app.md5, app.startsAtBoot ? "boot" : "manual", ...sizes];
  });
  if (system)
    rows.unshift(["(system)", "-", system.md5, "-", ...[system.size, system.unpackedSize].map(formatSize)]);
  const title = `${file}: ${facts.filter(Boolean).join(", ")}`;
  if (rows.length === 0) return [title];
  return [title, "", ...table([["APP", "VERSION", "MD5", "START", "SIZE", "UNPACKED"], ...rows])];
}

export function describeSdk({ kind, release }: BundleSdk): string {
  return kind === "legato" ? `Legato ${release}` : `the built-in SDK ${release} (not for a real module)`;
}

export function describeDifference({ oldSize, newSize, system, apps }: Difference): string[] {
  const lines = [
    ...(isEmpty(system) ? [] : ["~ system", ...describeChanges(system)]),
    ...apps.flatMap((app) => [
      `${SIGNS[app.change]} app ${app.name}: ${fromTo(app, describeApp)}`,
      ...describeChanges(app),
    ]),
  ];
  if (lines.length === 0) return ["no differences"];
  const growth = `${newSize < oldSize ? "-" : "+"}${formatSize(Math.abs(newSize - oldSize))}`;
  return [...lines, `bundle: ${formatSize(oldSize)} -> ${formatSize(newSize)} (${growth})`];
}

export function describeSaving({
  file,
  size,
  fullSize,
  sent,
  unchanged,
  patchVersion,
}: Saving & Partial<PatchSaving>): string[] {
  const saved = size < fullSize ? `saves ${formatSize(fullSize - size)}` : "saves nothing";
  return [
    `${file}: ${formatSize(size)}, ${formatShare(size, fullSize)} of the full ${formatSize(fullSize)}; ${saved}`,
    `apps sent: ${sent.join(", ") || "none"}; unchanged: ${unchanged.length}`,
    ...(patchVersion && patchVersion > 1 ? [`it needs a mkpatch that reads format ${patchVersion}`] : []),
  ];
}

function describeChanges({ files = [], config, bindings }: Changes): string[] {
  const line = <T>(kind: string, change: Change<T>, describe: (value: T) => string): string => {
    return `    ${SIGNS[change.change]} ${kind} ${change.name || "."}: ${fromTo(change, describe)}`;
  };
  return [
    ...files.map((file) => line("file", file, (facts) => describeFile(facts, file))),
    ...config.map((value) => line("config", value, String)),
    ...bindings.map((binding) => line("binding", binding, String)),
  ];
}

function describeApp({ version, md5, delivery, size }: AppSummary): string {
  const hash = /^[0-9a-f]+$/.test(md5) ? md5.slice(0, 8) : "any version";
  return `${version} (${hash}, ${delivery === "included" ? formatSize(size) : delivery})`.trimStart();
}

function describeFile(
  { kind, size, mode, target }: FileFacts,
  { old, new: next }: Change<FileFacts>,
): string {
  if (kind === "link") return `link to ${target}`;
  const hasNewMode = old && next && old.mode !== next.mode;
  return `${kind === "file" ? formatSize(size) : kind}${hasNewMode ? `, mode ${mode}` : ""}`;
}

function fromTo<T>({ old, new: next }: Change<T>, describe: (value: T) => string): string {
  return [old, next].flatMap((value) => (value === undefined ? [] : describe(value))).join(" -> ");
}

function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  }
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}
