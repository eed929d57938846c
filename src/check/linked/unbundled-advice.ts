import { basename } from "node:path";
import { isSandboxed, libraryFileOf } from "../../model/runtime.ts";
import type { App } from "../../model/types.ts";
import { type Diagnostic, type Note, type Span, startOf, warning } from "../../text/diagnostic.ts";
import { displayPath, isWithin } from "../../text/paths.ts";
import { contentsOf, type Item } from "../contents.ts";
import { misplacedNote, whereLinked } from "../libraries.ts";
import type { LinkedContext } from "./context.ts";
import { pathOnDevice } from "./device-libraries.ts";

/** A program or library in a process. */
export interface Loaded {
  readonly name: string;
  /** On this machine, if it has the file. */
  readonly source?: string;
  /** From the app's root, if the app ships it. */
  readonly path?: string;
  readonly neededBy?: Loaded;
}

export function describeMissing(
  library: Loaded,
  shipped: readonly Loaded[],
  app: App,
  context: LinkedContext,
): Diagnostic {
  const chain: Loaded[] = [];
  for (let file = library.neededBy; file; file = file.neededBy) chain.unshift(file);
  const [program, ...libraries] = chain;
  const through = libraries.filter(({ name }) => !isComponent(name, app)).map(({ name }) => name);
  const how = through.length > 0 ? ` through ${through.join(" and ")}` : "";
  const who = `${isSandboxed(app) ? "sandboxed app" : "app"} '${app.name}'`;
  const message = `${who} needs ${library.name}${how}, but its program '${program?.name}' will not find it`;
  const span = whereNeeded(through[0] ?? library.name, program?.path ?? "", app, context);
  return warning("unbundled-library", message, span, { notes: [adviceFor(library, shipped, app, context)] });
}

function isComponent(library: string, { components }: App): boolean {
  return components.some(({ name }) => libraryFileOf(name) === library);
}

/** Where a component asks for the library; else where the app gets the program. */
function whereNeeded(library: string, program: string, app: App, { model }: LinkedContext): Span {
  const asked = app.components.map((component) => whereLinked(component, library, model)).find(Boolean);
  return asked ?? itemAt(program, app)?.span ?? startOf(app.file);
}

function itemAt(path: string, app: App): Item | undefined {
  return contentsOf(app).find((item) => (item.isFolder ? isWithin(item.path, path) : item.path === path));
}

function adviceFor(
  { name, source }: Loaded,
  shipped: readonly Loaded[],
  app: App,
  context: LinkedContext,
): Note {
  const span = startOf(app.file);
  if (name.includes("/")) {
    const message =
      "it has no soname, so the loader asks for the path that it was linked by; link it with -L and -l";
    return { message, span };
  }
  const paths = [...shipped, ...contentsOf(app)].flatMap(({ path }) => path ?? []);
  const misplaced = paths.find((path) => basename(path) === name);
  if (misplaced) return misplacedNote(app, { path: misplaced, span: itemAt(misplaced, app)?.span ?? span });
  const stemOf = (file: string): string => basename(file).replace(/\.so(?:\..*)?$/, ".so");
  const misnamed = paths.find((path) => stemOf(path) === stemOf(name));
  if (misnamed) {
    const message = `the loader asks for it by that name, not as ${basename(misnamed)}; make its destination /lib/${name}`;
    return { message, span: itemAt(misnamed, app)?.span ?? span };
  }
  const onDevice = source && pathOnDevice(source, app, context);
  if (!onDevice) {
    const file = source === undefined ? "it" : `'${displayPath(source, context.cwd)}'`;
    return {
      message: `bundle ${file} as '/lib/${name}', or list it in 'requires: file:' if the device has it`,
      span,
    };
  }
  return { message: `add 'requires: { file: { ${onDevice} /lib/ } }' to the app`, span };
}
