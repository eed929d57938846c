import { fail } from "../../text/diagnostic.ts";
import { failLimit, LIMITS } from "./limits.ts";

/** What comes before each payload of an update pack. `size` counts the payload's bytes. */
export type Header =
  | ArchiveHeader
  | { readonly command: "removeApp"; readonly name: string }
  | { readonly command: "updateFirmware"; readonly size: number };

export type ArchiveHeader =
  { readonly command: "updateSystem"; readonly md5: string; readonly size: number } | AppHeader;

export interface AppHeader {
  readonly command: "updateApp";
  readonly name: string;
  readonly version?: string;
  readonly md5: string;
  readonly size: number;
}

/** What a delta has in place of an app that the device holds already. */
export const PLACEHOLDER: Buffer = Buffer.from("*");

const MAX_NAME_BYTES = 47;
const MAX_MD5_BYTES = 32;
const MEMBERS = ["command", "name", "version", "md5", "size"] as const;
const MEMBER =
  /[ \t\r\n]*"([^"]*)"[ \t\r\n]*:[ \t\r\n]*(?:"((?:\\"|\\(?!")|[^"\\])*)"|([^\s,}]+))[ \t\r\n]*[,}]/gy;

export function isPlaceholder(header: Header): boolean {
  return header.command === "updateApp" && header.size === PLACEHOLDER.length;
}

export function hasArchive(header: Header): header is ArchiveHeader {
  return "md5" in header && !isPlaceholder(header);
}

export function payloadSize(header: Header): number {
  return header.command === "removeApp" ? 0 : header.size;
}

/** An app's name, else `system` or `firmware`. */
export function sectionName(header: Header): string {
  if ("name" in header) return header.name;
  return header.command === "updateSystem" ? "system" : "firmware";
}

/** Fails on a header that a device would refuse. */
export function printHeader(header: Header): Buffer {
  const indent = header.command === "removeApp" || header.command === "updateFirmware" ? "  " : "";
  const values: Partial<Record<(typeof MEMBERS)[number], string | number>> = header;
  const lines = MEMBERS.flatMap((member) => {
    const value = values[member];
    return value === undefined ? [] : `${indent}"${member}":${printValue(value)}`;
  });
  const bytes = Buffer.from(`{\n${lines.join(",\n")}\n}`);
  if (bytes.length > LIMITS.headerBytes) failLimit("the length of a header", LIMITS.headerBytes);
  parseHeader(bytes);
  return bytes;
}

/** To a device, any quote after a backslash is part of the text, so a last backslash takes its other spelling. */
export function printValue(value: string | number): string {
  return JSON.stringify(value).replace(/\\\\"$/, '\\u005c"');
}

/** Where the header at the start of `bytes` ends, if it does. */
export function headerLength(bytes: Buffer): number | undefined {
  let isInString = false;
  for (let at = 0; at < bytes.length; at++) {
    const character = String.fromCharCode(bytes[at] ?? 0);
    if (character === '"' && !(isInString && bytes[at - 1] === 0x5c)) isInString = !isInString;
    if (character === "}" && !isInString) return at + 1;
  }
  return undefined;
}

/** By a device's rules, which are narrower than JSON's. */
export function parseHeader(bytes: Buffer): Header {
  const members = parseMembers(bytes);
  const text = (member: string, maxBytes: number): string => {
    const value = members.get(member);
    if (typeof value !== "string" || value === "") refuse(`it needs a "${member}" in double quotes`);
    if (Buffer.byteLength(value) > maxBytes) refuse(`its "${member}" is longer than ${maxBytes} bytes`);
    return value;
  };
  // Both become the names of folders.
  const folderName = (member: string, maxBytes: number): string => {
    const value = text(member, maxBytes);
    if (/[/\p{Cc}]|^\.\.?$/u.test(value)) refuse(`its "${member}" cannot be ${JSON.stringify(value)}`);
    return value;
  };
  const name = (): string => folderName("name", MAX_NAME_BYTES);
  const md5 = (): string => folderName("md5", MAX_MD5_BYTES);
  const size = (): number => {
    const value = members.get("size");
    return typeof value === "number" && value > 0 ? value : refuse('it needs a "size" above 0');
  };
  const command = text("command", MAX_NAME_BYTES);
  switch (command) {
    case "updateSystem":
      return { command, md5: md5(), size: size() };
    case "updateApp":
      return { command, name: name(), version: members.get("version")?.toString(), md5: md5(), size: size() };
    case "removeApp":
      return { command, name: name() };
    case "updateFirmware":
      return { command, size: size() };
    default:
      return refuse(`its command ${JSON.stringify(command)} is unknown`);
  }
}

function parseMembers(bytes: Buffer): Map<string, string | number> {
  const text = bytes.toString();
  if (!Buffer.from(text).equals(bytes)) refuse("it is not UTF-8");
  const body = text.slice(text.indexOf("{") + 1);
  const members = new Map<string, string | number>();
  let length = 0;
  for (const [whole, name = "", quoted, bare = ""] of body.matchAll(MEMBER)) {
    if (!MEMBERS.some((known) => known === name)) refuse(`its member ${JSON.stringify(name)} is unknown`);
    if (name === "size" && !/^\d{1,15}$/.test(bare)) refuse('its "size" is not a whole number');
    if (name !== "size" && quoted === undefined) refuse(`its "${name}" is not in double quotes`);
    members.set(name, quoted === undefined ? Number(bare) : unquote(name, quoted));
    length += whole.length;
  }
  if (length !== body.length) refuse("it is not a flat JSON object");
  return members;
}

/** A device decodes only \". It ignores the version, so there the other escapes of JSON are safe. */
function unquote(member: string, quoted: string): string {
  const asOnDevice = quoted.replaceAll('\\"', '"');
  try {
    return member === "version" ? JSON.parse(`"${quoted}"`) : asOnDevice;
  } catch {
    return asOnDevice;
  }
}

function refuse(why: string): never {
  return fail("bad-package", `a device would refuse a section's header: ${why}`);
}
