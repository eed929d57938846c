export const PROPERTIES_FILE = "info.properties";
export const VERSION_FILE = "version";
/** What an IMA-signed section carries. */
export const CERTIFICATE_FILE = "ima_pub.cert";

/** Where a device keeps each app, in a folder named by its md5. A system's `apps/<name>` links there. */
export const APPS_FOLDER = "/legato/apps/";
/** In place of an md5: whichever version of a preloaded app the device has. */
export const ANY_VERSION = "PRELOADED_ANY_VERSION";

/** Set in the first section by a build with `--allow mixed-cpu`, so that `verify` accepts what the build did. */
export const ALLOWS_MIXED_CPU = "mktools.allowMixedCpu";

export function printProperties(properties: Readonly<Record<string, string>>): string {
  return Object.entries(properties)
    .map(([key, value]) => `${key}=${value.replace(/[\r\n]/g, " ")}\n`)
    .join("");
}

export function parseProperties(text: string): Map<string, string> {
  return new Map(
    Array.from(text.matchAll(/(?<![^\n])([^=\n]+)=([^\r\n]*)/g), ([, key = "", value = ""]) => [key, value]),
  );
}
