// What a bundle's machine code does not tell, such as the size of a message, is read from the code that each set
// of tools generates in its work folder.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inspectElf, SECTION_TYPES } from "../elf/file.ts";
import { statOf } from "../host/stamp.ts";

export interface Generated {
  /** By protocol hash. Before 17.06 one hash may have several. */
  readonly messageSizes: ReadonlyMap<string, ReadonlySet<number>>;
  /** By app: the name that each interface of each program gives to the service directory. */
  readonly serviceNames: ReadonlyMap<string, readonly [what: string, name: string][]>;
  /** Those that generated code defines. A component exports them all under `-fvisibility=default`. */
  readonly symbols: ReadonlySet<string>;
}

const INTERFACE_HEADER = /(?:_common|messages)\.h$/;
const GENERATED_OBJECT = /^(?:api|sdk)\/.*\.o$|\/generated\/.*\.o$|\/_componentMain\.c\.o$/;
const PROTOCOL = /^#define +(?:PROTOCOL_ID_STR|IFGEN_\w+_PROTOCOL_ID) +"(\w+)"/m;
const MESSAGE_SIZE = /^#define +(?:_MAX|IFGEN_\w+)_MSG_SIZE +(\d+)/m;
const PROGRAM_START = /^app\/([^/]+)\/src\/([^/]+)\/_main\.c$/;
const SERVICE_NAME = /\b_(\w+)_ServiceInstanceName = "([^"]*)"/g;

export function readGenerated(workDir: string): Generated {
  const messageSizes = new Map<string, Set<number>>();
  const serviceNames = new Map<string, [string, string][]>();
  const paths = filesBelow(workDir);
  for (const path of paths) {
    const [, app, program] = PROGRAM_START.exec(path) ?? [];
    if (app === undefined && !INTERFACE_HEADER.test(path)) continue;
    const text = readFileSync(join(workDir, path), "utf8");
    if (app !== undefined) {
      const names = Array.from(text.matchAll(SERVICE_NAME), ([, instance, name = ""]): [string, string] => {
        return [`${program}: service name of ${instance}`, name];
      });
      serviceNames.set(app, [...(serviceNames.get(app) ?? []), ...names]);
    }
    const [hash, size] = [PROTOCOL.exec(text)?.[1], MESSAGE_SIZE.exec(text)?.[1]];
    if (hash && size) messageSizes.set(hash, (messageSizes.get(hash) ?? new Set<number>()).add(Number(size)));
  }
  const objects = paths.filter((path) => GENERATED_OBJECT.test(path));
  const symbols = new Set(objects.flatMap((path) => symbolsDefinedIn(join(workDir, path))));
  return { messageSizes, serviceNames, symbols };
}

function symbolsDefinedIn(object: string): string[] {
  const symbols = inspectElf(object, (file) => file.symbols(SECTION_TYPES.symbols)) ?? [];
  return symbols
    .filter(({ section, binding }) => section !== 0 && binding !== "local")
    .map(({ name }) => name);
}

/** Links are not followed. */
function filesBelow(root: string, folder = ""): string[] {
  if (!statOf(join(root, folder))) return [];
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return filesBelow(root, path);
    return entry.isFile() ? [path] : [];
  });
}
