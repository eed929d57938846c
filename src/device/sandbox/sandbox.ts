// The root of a sandboxed app, as a module's supervisor builds it: the app's working directory, with mounts in it.
import { mkdirSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { loaderOf } from "../../elf/head.ts";
import { isSanitizerLibrary, linkageOf } from "../../elf/queries.ts";
import { isWithin } from "../../text/paths.ts";
import { removeTree } from "../basics/disk.ts";
import { emulationFor } from "../supervisor/binary.ts";
import { destinationOf, filesOf, isLacking } from "../supervisor/home.ts";
import { SANDBOX_OWN_FOLDER } from "../supervisor/launch.ts";
import { isExecutable, requireTool } from "../supervisor/tools.ts";
import type { Place, Root, Site } from "../supervisor/workbench.ts";
import { mountOptions } from "./bubblewrap.ts";
import { IN_EVERY_SANDBOX, SystemLibraries } from "./libraries.ts";
import { MountPoints } from "./mount-points.ts";
import { arrange, holderOf, type Mount, mountOf } from "./mounts.ts";

const DEVICES: readonly string[] = ["/dev/null", "/dev/zero", "/dev/urandom"];
const SYSTEM_LIBRARY = /^(?:\/usr)?\/lib\/[^/]+\.so[.\d]*$/;
const EMULATOR_FOLDER = "/.emulator";

export function sandboxFor(site: Site, given: readonly Place[], bubblewrap: readonly string[]): Root {
  const { layout, app, variables } = site;
  const home = layout.writeable(app.name);
  const ownFiles = given.filter(({ required }) => required === undefined).flatMap(filesOf);
  const programs = ownFiles
    .map(({ source }) => source)
    .filter((file) => isExecutable(file) && loaderOf(file));
  const [program = process.execPath] = programs;
  const emulation = emulationFor(program, variables);
  const libraries = new SystemLibraries(program, emulation?.sysroot);
  const places = given.map((place) => withTargetsLibrary(place, libraries));
  const emulator = emulation && emulatorInside(requireTool(emulation.emulator, "qemu-user", variables));

  const mounts = arrange([
    ...appMounts(site, places),
    ...runtimeMounts(programs, libraries),
    // For a tool of this machine that the app requires, such as a shell.
    ...runtimeMounts([process.execPath], new SystemLibraries(process.execPath)),
    ...(emulator?.mounts ?? []),
    ...deviceMounts(site),
  ]);
  const points = new MountPoints(home);
  const isInHome = ({ path }: Mount): boolean => holderOf(mounts, dirname(path)) === undefined;
  for (const mount of mounts.filter(isInHome)) points.make(mount);
  const rootWith = (sourceOf: (source: string) => string): Root => {
    const inUse = mounts.filter((mount) => mount.kind !== "link" || !isInHome(mount));
    const options = mountOptions(inUse.map((mount) => ({ ...mount, source: sourceOf(mount.source) })));
    return {
      isSandbox: true,
      lacking: places.filter(isLacking),
      entrance: [...bubblewrap, "--cap-drop", "ALL", "--bind", home, "/", ...options, "--chdir", "/", "--"],
      emulator: emulator?.command,
      locate(path): string {
        const whole = resolve("/", path);
        const holder = holderOf(mounts, whole);
        return holder?.source
          ? join(sourceOf(holder.source), relative(holder.path, whole))
          : join(home, whole);
      },
      withApp(md5): Root {
        const first = layout.app(site.md5);
        return rootWith((source) =>
          source && isWithin(first, source) ? join(layout.app(md5), relative(first, source)) : source,
        );
      },
      dismantle: (): void => points.remove(),
    };
  };
  return rootWith((source) => source);
}

/** A module keeps in /usr/lib what this machine keeps in a folder for its processor, or in a sysroot. */
function withTargetsLibrary(place: Place, libraries: SystemLibraries): Place {
  const { required, source } = place;
  if (required !== source || !SYSTEM_LIBRARY.test(source)) return place;
  return { ...place, source: (libraries.at(source) ?? libraries.find(basename(source)))?.source ?? source };
}

function appMounts({ app, workbench }: Site, places: readonly Place[]): Mount[] {
  const writable = app.bundled.filter(({ isWritable }) => isWritable).map(destinationOf);
  const others = [...places.map(({ path }) => path), ...writable];
  const mountsOf = (place: Place): Mount[] => {
    const path = join("/", place.path);
    if (place.required === undefined) {
      // A folder that holds nothing else takes one mount, however many files it has.
      const isShared =
        path === "/lib" || others.filter((other) => isWithin(path, join("/", other))).length > 1;
      const files = isShared || path === "/" || path === "/bin" ? filesOf(place) : [place];
      return files.map((file) => mountOf("read-only", join("/", file.path), file.source));
    }
    const { required } = place;
    const mappedInside = [...(workbench?.mapped ?? [])].flatMap(([from, source]): Mount[] => {
      return isWithin(required, from)
        ? [{ kind: "writable", path: join(path, relative(required, from)), source }]
        : [];
    });
    return isLacking(place)
      ? mappedInside
      : [{ kind: "writable", path, source: place.source }, ...mappedInside];
  };
  return places.flatMap(mountsOf).filter(({ path }) => path !== "/");
}

/** With the sanitizers' libraries, which no module has, for programs that were built with them. */
function runtimeMounts(programs: readonly string[], libraries: SystemLibraries): Mount[] {
  const loaders = programs.flatMap((program) => loaderOf(program) ?? []);
  const sanitizers = programs
    .flatMap((program) => linkageOf(program)?.needed ?? [])
    .filter(isSanitizerLibrary);
  return [
    ...[...new Set(loaders)].flatMap((path) => libraries.at(path) ?? []),
    ...[...new Set([...IN_EVERY_SANDBOX, ...sanitizers])].flatMap((name) => libraries.find(name) ?? []),
  ];
}

/** Its libraries are kept where no program of the app would look. */
function emulatorInside(emulator: string): { mounts: Mount[]; command: string[] } {
  const loader = loaderOf(emulator);
  const needed = new SystemLibraries(emulator).neededBy(emulator).map(({ source }) => source);
  const inside = (file: string): string => join(EMULATOR_FOLDER, basename(file));
  const files = [emulator, ...(loader ? [loader] : []), ...needed];
  return {
    mounts: files.map((source) => ({ kind: "read-only", path: inside(source), source })),
    command: [...(loader ? [inside(loader), "--library-path", EMULATOR_FOLDER] : []), inside(emulator)],
  };
}

function deviceMounts({ layout, ipcFolder }: Site): Mount[] {
  // A folder, since each process has mounts of its own and would not share a tmpfs.
  const temporary = join(ipcFolder, "tmp");
  removeTree(temporary);
  mkdirSync(temporary, { recursive: true });
  const asOnHost = [...DEVICES, "/proc", layout.run];
  return [
    { kind: "scratch", path: "/tmp", source: temporary },
    { kind: "writable", path: SANDBOX_OWN_FOLDER, source: ipcFolder },
    ...asOnHost.map((path): Mount => ({ kind: "writable", path, source: path })),
  ];
}
