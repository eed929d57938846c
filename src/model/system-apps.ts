import { basename, join } from "node:path";
import { type AppEntry, type Definition, entriesOf, type Word } from "../syntax/definition/tree.ts";
import { error, startOf, warning } from "../text/diagnostic.ts";
import { nearest } from "../text/suggest.ts";
import { type AppDraft, loadApp } from "./app.ts";
import type { Context } from "./context.ts";
import { lookUp, reportRepeat, sanitise } from "./names.ts";
import { applyOverrides } from "./overrides.ts";
import { expand, find } from "./paths.ts";
import { mayHaveLost, type Reader } from "./reader.ts";

/** The apps of a system, by the names that its other sections use. */
export class SystemApps {
  readonly all: AppDraft[] = [];
  readonly #byName: Map<string, AppDraft> = new Map();
  /** Listed, but not readable. */
  readonly #lost: Set<string> = new Set();
  readonly #mayHaveLostOthers: boolean;
  readonly #reader: Reader;

  constructor(definition: Definition, context: Context) {
    this.#reader = context.reader;
    this.#mayHaveLostOthers = mayHaveLost(definition, "apps");
    for (const entry of entriesOf(definition.sections, "apps", "apps")) this.add(entry, context);
  }

  get isIncomplete(): boolean {
    return this.#mayHaveLostOthers || this.#lost.size > 0;
  }

  has(name: string): boolean {
    return this.#byName.has(name);
  }

  /** Reports a miss. */
  find(word: Word, code: "unknown-app" | "unknown-server" = "unknown-app"): AppDraft | undefined {
    const isLost =
      !this.has(word.text) && (this.#lost.has(word.text) || nearest(word.text, this.#lost) !== undefined);
    const message = `there is no app '${word.text}' in this system`;
    const unknown = { code, message, isExcused: this.#mayHaveLostOthers || isLost };
    const app = lookUp(word, this.#byName, unknown, this.#reader);
    if (app) this.#reader.refer(word.span, startOf(app.facts.file));
    return app;
  }

  private add({ path, overrides }: AppEntry, context: Context): void {
    const reader = this.#reader;
    const name = expand(path, reader);
    if (!name) {
      reader.report(warning("empty-entry", `'${path.text}' is empty, so no app is added`, path.span));
      return;
    }
    const file = findDefinition(path, name, context);
    const draft = file === undefined ? undefined : loadApp(file, path.span, context);
    if (draft) this.register(applyOverrides(draft, overrides, reader));
    else {
      const stem = basename(name).replace(/\..*/, "");
      this.#lost.add(stem).add(sanitise(stem));
    }
  }

  private register(app: AppDraft): void {
    const { name, span } = app.facts;
    const first = this.#byName.get(name);
    if (first?.listedName === app.listedName)
      reportRepeat(`app '${name}'`, span, first.facts.span, this.#reader);
    else if (first) {
      const message = `'${app.listedName}' and '${first.listedName}' are both called '${name}' on a device; rename one`;
      this.#reader.report(
        error("name-collision", message, span, { notes: [{ message: "the other", span: first.facts.span }] }),
      );
      this.#lost.add(app.listedName);
    } else {
      this.all.push(app);
      this.#byName.set(name, app).set(app.listedName, app);
    }
  }
}

/** The .adef itself, or the one inside a binary package. */
function findDefinition(word: Word, name: string, context: Context): string | undefined {
  const { reader, search } = context;
  const { target, unpacked } = reader.options;
  const suffixes = /\.(?:adef|app)$/.test(name) ? [""] : [".adef", `.${target}.app`];
  const remedy = "write its path, or name its folder with -s or in 'appSearch:'";
  const file = find(word, { what: "app", folders: search.apps, suffixes, remedy }, reader, name);
  if (!file?.endsWith(".app")) return file;

  if (!file.endsWith(`.${target}.app`) && !file.endsWith(`.${target}.signed.app`)) {
    reader.report(
      error(
        "wrong-target",
        `'${basename(file)}' is not a package for ${target}; rebuild it with 'mkapp -b -t ${target}'`,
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
    error("invalid-package", message, word.span, { notes: [{ message: "make it with 'mkapp -b'" }] }),
  );
  return undefined;
}
