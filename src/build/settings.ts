import { dirname, resolve } from "node:path";
import { DEFAULT_MTIME, MAX_MTIME } from "../bundle/format/payload.ts";
import { findSigner, type Signer } from "../bundle/release/ima.ts";
import { allowedCodes } from "../check/policy.ts";
import type { Flags } from "../model/types.ts";
import type { Settings } from "../plan/context.ts";
import type { Project } from "../project/types.ts";
import { fail } from "../text/diagnostic.ts";
import { parseSize } from "../text/parse-size.ts";
import { splitFlags } from "../text/shell.ts";
import { isOn } from "../toolchain/settings.ts";
import type { BuildOptions, BuildRequest } from "./types.ts";

/** Fails on a value that makes no sense. */
export function resolveSettings(request: BuildOptions, project: Project): Settings {
  const { cwd, subject, maxSize } = request;
  const optional = (path: string | undefined): string | undefined => (path ? resolve(cwd, path) : undefined);
  const makesBundle = subject.kind === "file";
  return {
    cwd,
    workDir: project.workDir,
    topDir: makesBundle ? dirname(resolve(cwd, subject.path)) : cwd,
    outputDir: optional(request.outputDir) ?? cwd,
    outputPath: optional(request.outputPath),
    libraryDir: makesBundle ? undefined : (optional(request.libraryDir) ?? cwd),
    debugDir: optional(request.debugDir),
    flags: flagsOf(request, project),
    pie: !request.noPie,
    standAlone: request.standAlone ?? false,
    binaryPackage: request.binaryPackage ?? false,
    shipPreloaded: request.shipPreloaded ?? false,
    allowsMixedCpu: allowedCodes(request).has("mixed-cpu"),
    maxSize: maxSize === undefined ? undefined : parseSize(maxSize),
    signer: makesBundle ? signerOf(request, project) : undefined,
    epoch: epochOf(project.model.variables.SOURCE_DATE_EPOCH),
    colour: request.colour ?? false,
    isOneOfMany: request.memory !== undefined,
  };
}

function flagsOf({ cflags = [], cxxflags = [], ldflags = [] }: BuildRequest, { model }: Project): Flags {
  const system = model.root?.kind === "system" ? model.root.system.flags : { c: [], cxx: [], link: [] };
  return {
    c: [...splitFlags(cflags.join(" ")), ...system.c],
    cxx: [...splitFlags(cxxflags.join(" ")), ...system.cxx],
    link: [...splitFlags(ldflags.join(" ")), ...system.link],
  };
}

function signerOf(request: BuildRequest, { model: { variables }, sdk }: Project): Signer | undefined {
  const setting = (name: string): string | undefined => variables[name] || variables[`LE_CONFIG_${name}`];
  const isNamed = Boolean(request.key || request.certificate);
  if (!request.sign && !isOn(setting("ENABLE_IMA"))) {
    return isNamed
      ? fail("bad-option", "a key or certificate is given, but signing is off", "add --ima-sign")
      : undefined;
  }
  const key = isNamed ? request.key : setting("IMA_PRIVATE_KEY");
  const certificate = isNamed ? request.certificate : setting("IMA_PUBLIC_CERT");
  if (!key || !certificate) {
    const wayOut = "give both --key and --pub-cert, or set IMA_PRIVATE_KEY and IMA_PUBLIC_CERT";
    fail("bad-option", "signing needs a private key and its certificate", wayOut);
  }
  return findSigner({ key, certificate, sdkRoot: sdk.root, variables, cwd: request.cwd });
}

function epochOf(text: string | undefined): number {
  if (!text) return DEFAULT_MTIME;
  if (/^\d+$/.test(text) && Number(text) <= MAX_MTIME) return Number(text);
  return fail("bad-option", `SOURCE_DATE_EPOCH is '${text}', which is no number of seconds since 1970`);
}
