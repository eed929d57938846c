import { join, relative } from "node:path";
import type { Variables } from "../host/variables.ts";
import { type Files, textOf } from "../text/files.ts";
import { isWithin } from "../text/paths.ts";
import { findHeaderFolder } from "./release.ts";
import type { Sdk } from "./types.ts";

// The built-in SDK can borrow interfaces and components from a Legato source tree, which need not be built.

/** Chooses the built-in SDK whatever `LEGATO_ROOT` says. As a variable, it also reaches builds that a build starts. */
export const ON_BUILT_IN_SDK: Variables = { MK_SDK: "built-in" };

/** Legato's defaults, for the switches that its definitions read. Those that C reads are in our `le_config.h`. */
const DEFAULT_SWITCHES: Variables = {
  LE_CONFIG_APP_AVC_LWM2MCORE: "y",
  LE_CONFIG_ENABLE_AV_DATA: "y",
  LE_CONFIG_ENABLE_CONFIG_TREE: "y",
  LE_CONFIG_SERVICES_WATCHDOG: "y",
  LE_CONFIG_SOCKET_LIB_USE_OPENSSL: "y",
};

// Beside the folders in `interfaces`. A tree may lack the repositories that hold some of these.
const OTHER_INTERFACE_FOLDERS: readonly string[] = [
  "apps/platformServices/mqttClient",
  "apps/sample/dataHub",
];
const COMPONENT_FOLDERS: readonly string[] = ["components", "apps/sample/dataHub/components"];

/** Where a tree keeps the apps that need a module's hardware or Legato's daemons. */
const PLATFORM_APPS =
  /^(?:apps\/(?:platformServices|proprietary|tools)|framework|platformAdaptor|modules\/WiFi\/(?:service|apps\/tools))\//;

const BARE_CHECK = /#define LE_FATAL_IF\([^)]*\)[\s\\]*if\b/;

export function asksForBuiltInSdk(variables: Variables): boolean {
  return variables.MK_SDK === ON_BUILT_IN_SDK.MK_SDK;
}

export function borrows(sdk: Sdk): boolean {
  return sdk.kind === "built-in" && sdk.borrowed !== undefined;
}

/** Whether `sdk.root` is a Legato tree. */
export function hasTree(sdk: Sdk): boolean {
  return sdk.kind === "legato" || borrows(sdk);
}

/** The tree's `framework/include` is left out: its headers describe another library. */
export function borrowing(builtIn: Sdk, tree: string, target: string, files: Files): Sdk {
  const interfaces = join(tree, "interfaces");
  const folders = [
    ...[...files.list(interfaces)].sort().map((name) => join(interfaces, name)),
    ...OTHER_INTERFACE_FOLDERS.map((folder) => join(tree, folder)),
  ];
  const isFolder = (path: string): boolean => files.kind(path) === "directory";
  const logHeader = join(findHeaderFolder(tree, files) ?? tree, "le_log.h");
  const places = { LEGATO_ROOT: tree, LEGATO_BUILD: join(tree, "build", target) };
  return {
    ...builtIn,
    kind: "built-in",
    root: tree,
    interfaceDirs: [...builtIn.interfaceDirs, interfaces],
    variables: { ...builtIn.variables, ...DEFAULT_SWITCHES, ...places },
    borrowed: {
      ownInterfaces: join(builtIn.root, "interfaces"),
      interfaceDirs: folders.filter(isFolder),
      componentDirs: COMPONENT_FOLDERS.map((folder) => join(tree, folder)).filter(isFolder),
      hasBareChecks: BARE_CHECK.test(textOf(logHeader, files) ?? ""),
    },
  };
}

/**
 * The file to read for the .api at `path`. The virtual device speaks its own version of the interfaces that it
 * serves, and that of another release would not connect.
 */
export function servedVersionOf(path: string, sdk: Sdk, files: Files): string {
  const interfaces = join(sdk.root, "interfaces");
  if (sdk.kind !== "built-in" || !sdk.borrowed || !isWithin(interfaces, path)) return path;
  const own = join(sdk.borrowed.ownInterfaces, relative(interfaces, path));
  return files.kind(own) === "file" ? own : path;
}

/** Whether a stand-in takes the place of the app at `path`, which need not exist. */
export function isPlatformApp(path: string, sdk: Sdk, files: Files): boolean {
  if (!borrows(sdk)) return false;
  const places = [relative(sdk.root, path), relative(files.realPath(sdk.root), files.realPath(path))];
  return places.some((place) => PLATFORM_APPS.test(place));
}
