import { basename, isAbsolute, join } from "node:path";
import { type AppEntry, type Definition, entriesOf, type Word } from "../syntax/definition/tree.ts";
import { error, type Span, startOf, warning } from "../text/diagnostic.ts";
import { locate } from "../text/find.ts";
import { commandHint } from "../text/shell.ts";
import { nearest } from "../text/suggest.ts";
import { borrows, isPlatformApp } from "../toolchain/borrowed.ts";
import { LEGATO_APPS } from "../toolchain/legato-contents.ts";
import { type AppDraft, loadApp } from "./app.ts";
import type { Context } from "./context.ts";
import { lookUp, sanitise } from "./names.ts";
import { applyOverrides, latestSettings } from "./overrides.ts";
import { expand, find } from "./paths.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import { Changes, droppedHere, inOrder, type Keyed, stemOf } from "./system-changes.ts";
import { reportListedTwice } from "./system-repeats.ts";

interface Listed extends AppEntry, Keyed<string> {
  /** With its variables replaced. */
  readonly name: string;
}

/** The apps of a system, by the names that its other sections use. */
export class SystemApps {
  readonly all: AppDraft[] = [];
  readonly #byName: Map<string, AppDraft> = new Map();
  readonly #entries: Map<AppDraft, Listed> = new Map();
  /** Listed, but not readable. */
  readonly #lost: Set<string> = new Set();
  /** The platform's own, for which the virtual device has stand-ins. */
  readonly #leftOut: Set<string>;
  readonly #mayHaveLostOthers: boolean;
  readonly #changes: Changes<Listed>;
  readonly #definition: Definition;
  readonly #reader: Reader;

  constructor(definition: Definition, context: Context) {
    this.#definition = definition;
    this.#reader = context.reader;
    // Which of these a system has depends on the switches and the target that its Legato was built with.
    this.#leftOut = new Set(borrows(context.reader.options.sdk) ? LEGATO_APPS : []);
    this.#mayHaveLostOthers = mayHaveLost(definition, "apps");
    const entries = inOrder(definition.sections, (one) => {
      return entriesOf(one, "apps", "apps").map((entry) => {
        const name = expand(entry.path, this.#reader);
        return { ...entry, name, key: stemOf(name), span: entry.path.span };
      });
    });
    // A dropped app is never read, so its files need not be there.
    this.#changes = new Changes(definition, "apps", entries, this.#reader);
    for (const entry of this.#changes.kept) this.add(entry, context);
  }

  get isIncomplete(): boolean {
    return this.#mayHaveLostOthers || this.#lost.size > 0;
  }

  /** Each with its entry in `drop:`. */
  get dropped(): ReadonlyMap<string, Span> {
    return this.#changes.dropped;
  }

  has(name: string): boolean {
    return this.#byName.has(name);
  }

  isLeftOut(name: string): boolean {
    return this.#leftOut.has(name) && !this.has(name);
  }

  /** The entry of `drop:` that takes this app out of the system. */
  dropOf(name: string): Span | undefined {
    if (this.has(name)) return undefined;
    return [...this.dropped].find(([key]) => key === name || sanitise(key) === name)?.[1];
  }

  /**
   * Whether the command, binding or extern that names `app` leaves the system with it. One in the file of the drop
   * stays, to be reported. A replacement inherits all but those for an interface that it lacks.
   */
  goesWithApp(app: Word, ...interfaceName: readonly Word[]): boolean {
    if (this.isLeftOut(app.text)) return true;
    const drop = this.dropOf(app.text) ?? this.dropBehindLoss(app.text, interfaceName);
    return drop !== undefined && drop.file !== app.span.file;
  }

  /** Reports a miss. */
  find(word: Word, code: "unknown-app" | "unknown-server" = "unknown-app"): AppDraft | undefined {
    const message = `there is no app '${word.text}' in this system`;
    const drop = this.dropOf(word.text);
    if (drop) {
      const notes = [droppedHere(drop, "keep it, or remove the entry that names it")];
      this.#reader.report(error(code, message, word.span, { notes }));
      return undefined;
    }
    const isLost =
      !this.has(word.text) && (this.#lost.has(word.text) || nearest(word.text, this.#lost) !== undefined);
    const unknown = { code, message, isExcused: this.#mayHaveLostOthers || isLost };
    const app = lookUp(word, this.#byName, unknown, this.#reader);
    if (app) this.#reader.refer(word.span, startOf(app.facts.file));
    return app;
  }

  private dropBehindLoss(name: string, parts: readonly Word[]): Span | undefined {
    const app = this.#byName.get(name);
    const drop = app && this.#changes.replaced.get(app.listedName);
    if (!drop || parts.length === 0) return undefined;
    const written = parts
      .map(({ text }) => text)
      .join(".")
      .replace(/^\*\./, "");
    const isThere = app.endpoints.peek(written) ?? app.endpoints.all().find((each) => each.name === written);
    return isThere ? undefined : drop;
  }

  private add(entry: Listed, context: Context): void {
    const reader = this.#reader;
    const { path, name } = entry;
    if (!name) {
      reader.report(warning("empty-entry", `'${path.text}' is empty, so no app is added`, path.span));
      return;
    }
    if (namesPlatformApp(name, context)) {
      this.#leftOut.add(entry.key);
      return;
    }
    const file = findDefinition(path, name, context);
    const draft = file === undefined ? undefined : loadApp(file, path.span, context);
    if (!draft) {
      const stem = basename(name).replace(/\..*/, "");
      this.#lost.add(stem).add(sanitise(stem));
      return;
    }
    const changes = this.#changes.overridesOf(entry.key);
    for (const change of changes) reader.refer(change.path.span, startOf(draft.facts.file));
    this.register(applyOverrides(draft, latestSettings([entry, ...changes]), reader), entry);
  }

  private register(app: AppDraft, entry: Listed): void {
    const { name, span, file } = app.facts;
    const first = this.#byName.get(name);
    if (first?.listedName === app.listedName) {
      const isSameFile = this.#reader.files.realPath(file) === this.#reader.files.realPath(first.facts.file);
      const repeat = {
        list: "apps",
        first: this.#entries.get(first) ?? entry,
        again: entry,
        isSameFile,
      } as const;
      reportListedTwice(repeat, this.#definition, this.#reader);
    } else if (first) {
      const message = `'${app.listedName}' and '${first.listedName}' are both called '${name}' on a device; rename one`;
      this.#reader.report(
        error("name-collision", message, span, { notes: [{ message: "the other", span: first.facts.span }] }),
      );
      this.#lost.add(app.listedName);
    } else {
      this.all.push(app);
      this.#entries.set(app, entry);
      this.#byName.set(name, app).set(app.listedName, app);
    }
  }
}

/** A tree may lack some of the apps that its systems list, so a full path is enough. */
function namesPlatformApp(name: string, { reader, search }: Context): boolean {
  const { files, sdk } = reader.options;
  if (!borrows(sdk)) return false;
  const path = isAbsolute(name)
    ? name
    : locate(files, { name, folders: search.apps, suffixes: ["", ".adef"] });
  return path !== undefined && isPlatformApp(path, sdk, files);
}

/** The .adef itself, or the one inside a binary package. */
function findDefinition(word: Word, name: string, context: Context): string | undefined {
  const { reader, search } = context;
  const { target, unpacked } = reader.options;
  const suffixes = /\.(?:adef|app)$/.test(name) ? [""] : [".adef", `.${target}.app`];
  const file = find(word, { what: "app", folders: search.apps, suffixes }, reader, name);
  if (!file?.endsWith(".app")) return file;

  if (!file.endsWith(`.${target}.app`) && !file.endsWith(`.${target}.signed.app`)) {
    reader.report(
      error(
        "wrong-target",
        `'${basename(file)}' is not a package for ${target}; rebuild it with ${packingCommand(file, target)}`,
        word.span,
      ),
    );
    return undefined;
  }
  context.archives.push(file);
  const folder = unpacked?.get(file);
  if (folder === undefined) return undefined;
  const isUnpacked = typeof folder === "string";
  const inside = isUnpacked && reader.files.list(folder).find((entry) => entry.endsWith(".adef"));
  if (inside) return join(folder, inside);
  const message = `'${file}' ${isUnpacked ? "holds no .adef file" : folder.reason}`;
  reader.report(
    error("invalid-package", message, word.span, {
      notes: [{ message: `make it with ${packingCommand(file, target)}` }],
    }),
  );
  return undefined;
}

/** A package is called <app>.<target>.app. */
function packingCommand(file: string, target: string): string {
  return commandHint("mkapp", "-b", "-t", target, basename(file).replace(/\..*/s, ".adef"));
}
