import { posix } from "node:path";
import { installedFolder, isSandboxed } from "../model/runtime.ts";
import type { App, ProcessGroup } from "../model/types.ts";
import { isWithin } from "../text/paths.ts";
import { isAtLeast, type Release } from "../toolchain/release.ts";
import { contentsOf, type Item } from "./contents.ts";

// Where the dynamic loader of a device looks for an app's libraries. All paths start at the app's root.

/** What the supervisor puts into every sandbox. */
const IN_EVERY_SANDBOX = /^(?:ld[-.].*|lib(?:c|pthread|rt|dl|gcc_s|m|stdc\+\+|legato)\.so(?:\.\d+)?)$/;
const RESOLVER = /^libresolv\.so/;
const TARGETS_WITHOUT_RESOLVER = ["raspi", "virt-x86"];

/** With those that only some CPUs and distributions use. A sandbox has no ld.so.cache to add more. */
const SYSTEM_FOLDER = /^(?:\/usr)?\/lib(?:32|64|\/\w+-linux-\w+)?$/;

export function isInEverySandbox(library: string, release: Release, target: string): boolean {
  const hasResolver = isAtLeast(release, "21.05") && !TARGETS_WITHOUT_RESOLVER.includes(target);
  return IN_EVERY_SANDBOX.test(library) || (hasResolver && RESOLVER.test(library));
}

/** The search of one program's loader. */
export class LoaderPath {
  readonly #app: App;
  readonly #folders: readonly string[];
  /** Something that cannot be seen from here may tell the loader of any folder. */
  readonly #isOpen: boolean;
  readonly #required: readonly Item[];

  /** `program` is its file name. */
  constructor(app: App, program: string) {
    const runs = ({ processes }: ProcessGroup): boolean => {
      return processes.some(({ args }) => posix.basename(args[0]?.value ?? "") === program);
    };
    const groups = app.processGroups.filter(runs);
    const contents = contentsOf(app);
    const lists = (groups.length > 0 ? groups : app.processGroups).map(({ envVars }) => {
      return envVars.get("LD_LIBRARY_PATH")?.value ?? "";
    });
    this.#app = app;
    this.#folders = lists.flatMap((list) => list.split(":")).filter(Boolean);
    this.#required = contents.filter(({ store }) => store === "device");
    // A script that starts it may set LD_LIBRARY_PATH.
    const mayHaveWrapper =
      groups.length === 0 && contents.some(({ mapping }) => mapping?.permissions.execute);
    this.#isOpen = mayHaveWrapper || contents.some(({ path }) => path === "/etc/ld.so.cache");
  }

  /** `runPath` holds the folders that the file which needs the library names by itself. */
  searches(folder: string, runPath: readonly string[] = []): boolean {
    // Every program and library that is built names /lib.
    if (this.#isOpen || folder === "/lib" || (isSandboxed(this.#app) && SYSTEM_FOLDER.test(folder)))
      return true;
    return [...this.#folders, ...runPath].some((each) => this.inApp(each) === folder);
  }

  /** Whether `requires:` puts a file there whose name `isWanted`, or a folder that may hold one. */
  mayBeRequired(isWanted: (name: string) => boolean, runPath: readonly string[] = []): boolean {
    const usual = [
      "/lib",
      "/usr/lib",
      ...[...this.#folders, ...runPath].flatMap((each) => this.inApp(each) ?? []),
    ];
    return this.#required.some(({ path, isFolder }) => {
      if (isFolder) {
        const isSearched = usual.some((folder) => isWithin(path, folder));
        return (
          isSearched ||
          (SYSTEM_FOLDER.test(path) && this.searches(path)) ||
          (this.#isOpen && path.includes("lib"))
        );
      }
      // Outside a sandbox, the entry only shows that the device has the file.
      const isSeen = !isSandboxed(this.#app) || this.searches(posix.dirname(path), runPath);
      return isSeen && isWanted(posix.basename(path));
    });
  }

  /** Outside a sandbox, the app's files lie in its working folder and in the folder where it is installed. */
  private inApp(folder: string): string | undefined {
    if (isSandboxed(this.#app) || !posix.isAbsolute(folder)) return posix.resolve("/", folder);
    const roots = [installedFolder(this.#app), `/legato/systems/current/appsWriteable/${this.#app.name}`];
    const root = roots.find((each) => isWithin(each, folder));
    return root && posix.resolve("/", posix.relative(root, folder));
  }
}
