import { basename, dirname, join, relative } from "node:path";
import { IPC_FOLDER, marshallerSources } from "../generate/c/marshaller.ts";
import { packagePath } from "../host/locations.ts";
import type { Component } from "../model/types.ts";
import { type Argument, folderArgument } from "./c/arguments.ts";
import { planCompile } from "./c/compile.ts";
import { planLink } from "./c/link.ts";
import { chore } from "./chore.ts";
import { oncePerBuild, type PlanContext, type Product, workPath } from "./context.ts";
import { builtInSdkFlags, machineFlags, marshallerFlags } from "./own-code-flags.ts";

/** liblegato. */
export interface SdkLibrary extends Product {
  /** What ends every link: the library, and the C library's parts that apps take for granted. */
  readonly flags: readonly Argument[];
}

const SYSTEM_LIBRARIES = ["-lpthread", "-lrt", "-ldl", "-lm"];

export function planSdkLibrary(context: PlanContext): SdkLibrary {
  return sdkLibrary(context, undefined);
}

/** The objects that encode and decode a component's messages. Each is compiled once for all components. */
export function planMarshaller(context: PlanContext, component: Component): Product[] {
  return marshallerSources(component).map((path) => marshallerObject(context, path));
}

const sdkLibrary: (context: PlanContext, key: undefined) => SdkLibrary = oncePerBuild((context) => {
  const { sdk, settings } = context;
  const { path, step } =
    sdk.kind === "legato"
      ? { path: join(sdk.frameworkDir, "lib", "liblegato.so"), step: chore([], () => {}) }
      : planBuiltInLibrary(context);
  const folders = [dirname(path), ...(settings.libraryDir === undefined ? [] : [settings.libraryDir])];
  const search = folders.map((folder) => folderArgument("-L", folder));
  return { path, step, flags: [...search, "-llegato", ...SYSTEM_LIBRARIES] };
});

const marshallerObject: (context: PlanContext, path: string) => Product = oncePerBuild((context, path) => {
  return planOwnSource(context, path, IPC_FOLDER, marshallerFlags(context));
});

function planBuiltInLibrary(context: PlanContext): Product {
  const folder = packagePath("runtime", "sdk", "src");
  const flags = builtInSdkFlags(context, packagePath("runtime", "sdk", "include"));
  // Each includes the sources in the folder of its name: one by one, most of their time would go to headers.
  const sources = context.files.list(folder).filter((name) => name.endsWith(".c"));
  return planLink(context, {
    title: "the built-in SDK",
    output: workPath(context, "sdk", "lib", "liblegato.so"),
    language: "c",
    objects: sources.map((name) => planOwnSource(context, join(folder, name), folder, flags)),
    libraries: [],
    flags: ["-shared", "-Wl,-soname,liblegato.so", ...machineFlags(context, "link"), ...SYSTEM_LIBRARIES],
  });
}

function planOwnSource(context: PlanContext, path: string, dir: string, flags: readonly Argument[]): Product {
  const name = join(basename(dir), basename(path));
  return planCompile(context, {
    title: join("mktools", relative(packagePath(), path)),
    source: { path, language: "c" },
    object: workPath(context, "sdk", "obj", `${name}.o`),
    owner: { name: "mktools", dir },
    commonFlags: flags,
    ownFlags: [],
    needs: [],
  });
}
