import { childrenOf } from "../../config/tree.ts";
import { sortedBy } from "../../text/order.ts";
import type { Bundle, Part } from "../contents/inspector.ts";
import {
  appConfigs,
  appsOf,
  type BundleSdk,
  cpuOfBundle,
  installedApps,
  isSigned,
  sdkOf,
  systemName,
  systemOf,
  systemVersion,
  unpackedSize,
} from "../contents/queries.ts";
import { frameSize } from "../format/frames.ts";
import { type Header, isPlaceholder } from "../format/header.ts";

export interface Summary {
  readonly file: string;
  readonly kind: "system" | "delta" | "app" | "removal" | "firmware";
  /** Of the system, or of the app that is installed or removed. */
  readonly name?: string;
  readonly size: number;
  readonly cpu?: string;
  readonly sdk?: BundleSdk;
  readonly imaSigned: boolean;
  readonly system?: Sizes & { readonly md5: string; readonly legatoVersion?: string };
  readonly apps: readonly AppSummary[];
}

export interface Sizes {
  /** In the bundle. */
  readonly size: number;
  readonly unpackedSize: number;
}

export interface AppSummary extends Sizes {
  readonly name: string;
  readonly version: string;
  readonly md5: string;
  readonly startsAtBoot: boolean;
  /** An app that is not included has to be on the device. */
  readonly delivery: "included" | "unchanged" | "preloaded";
}

const KINDS: Readonly<Record<Header["command"], Summary["kind"]>> = {
  updateSystem: "system",
  updateApp: "app",
  removeApp: "removal",
  updateFirmware: "firmware",
};

export function summarize(bundle: Bundle): Summary {
  const { file, size, parts } = bundle;
  const header = parts[0]?.header;
  const system = systemOf(bundle);
  const isDelta = parts.some((part) => isPlaceholder(part.header));
  return {
    file,
    kind: isDelta ? "delta" : KINDS[header?.command ?? "updateSystem"],
    name: header && "name" in header ? header.name : systemName(bundle),
    size,
    cpu: cpuOfBundle(bundle),
    sdk: sdkOf(bundle),
    imaSigned: parts.some(isSigned),
    system:
      header?.command === "updateSystem"
        ? { md5: header.md5, legatoVersion: systemVersion(system).legato, ...sizesOf(system) }
        : undefined,
    apps: summarizeApps(bundle),
  };
}

export function summarizeApps(bundle: Bundle): AppSummary[] {
  const parts = appsOf(bundle);
  const configs = appConfigs(bundle);
  return sortedBy(installedApps(bundle), ([name]) => name).map(([name, md5]) => {
    const part = parts.get(name);
    const settings = childrenOf(configs.get(name));
    const version = settings.get("version");
    const startManual = settings.get("startManual");
    return {
      name,
      version: version?.type === "string" ? version.value : (part?.header.version ?? ""),
      md5,
      startsAtBoot: !(startManual?.type === "bool" && startManual.value),
      delivery: !part ? "preloaded" : isPlaceholder(part.header) ? "unchanged" : "included",
      ...sizesOf(part),
    };
  });
}

function sizesOf(part: Part | undefined): Sizes {
  return part ? { size: frameSize(part), unpackedSize: unpackedSize(part) } : { size: 0, unpackedSize: 0 };
}
