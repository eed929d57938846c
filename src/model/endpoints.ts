import { basename } from "node:path";
import {
  type ApiEntry,
  type Dotted,
  dottedText,
  entriesOf,
  type Section,
  type Word,
  within,
} from "../syntax/definition/tree.ts";
import { error, type Span, startOf } from "../text/diagnostic.ts";
import { sortedBy } from "../text/order.ts";
import { doubtfulAlias } from "./aliases.ts";
import { readApiEntry } from "./api-uses.ts";
import type { Context } from "./context.ts";
import { type ExecutableDraft, endpointsOf } from "./executables.ts";
import { byName, identifier, lookUp, reportRepeat } from "./names.ts";
import type { Reader } from "./reader.ts";
import { withOptions } from "./settings.ts";
import type { ApiUse, Bundles, Endpoint } from "./types.ts";

export type Role = Endpoint["role"];

export interface AppParts {
  readonly name: string;
  readonly executables: readonly ExecutableDraft[];
  readonly bundles: Bundles;
  /** An error may have cost it executables or externs. */
  readonly mayHaveLostSome: boolean;
}

/** The interfaces of one app, and every way of naming one. A lookup reports a miss, and a find in the wrong role. */
export class AppEndpoints {
  readonly #app: AppParts;
  readonly #reader: Reader;
  /** By `exe.component.interface`, which stays their key when `extern:` renames them. */
  readonly #built: Map<string, Endpoint>;
  readonly #executables: ReadonlyMap<string, ExecutableDraft>;
  /** By role and name. */
  readonly #preBuilt: Map<string, Endpoint> = new Map();
  readonly #externs: Map<string, Endpoint> = new Map();
  /** Extern names whose entries have been reported already. */
  readonly #excused: Set<string> = new Set();

  constructor(app: AppParts, sections: readonly Section[], context: Context) {
    this.#app = app;
    this.#reader = context.reader;
    this.#executables = byName(app.executables);
    this.#built = byName(app.executables.flatMap(({ name, components }) => endpointsOf(name, components)));
    for (const { alias, target } of entriesOf(sections, "extern", "externs")) this.makeExtern(target, alias);
    this.readPreBuilt(within(sections, "extern"), "requires", "client", context);
    this.readPreBuilt(within(sections, "extern"), "provides", "server", context);
  }

  /** In the order of the config tree. */
  all(): Endpoint[] {
    return [...this.#built.values(), ...sortedBy(this.#preBuilt.values(), (endpoint) => endpoint.name)];
  }

  /** By full or extern name, without reporting a miss. */
  peek(name: string): Endpoint | undefined {
    return this.#built.get(name) ?? this.#externs.get(name);
  }

  preBuilt(name: string, role: Role): Endpoint | undefined {
    return this.#preBuilt.get(`${role} ${name}`);
  }

  /** For a program built elsewhere, whose interface only a binding mentions. */
  addUndeclared({ text, span }: Word, role: Role): Endpoint {
    return this.addPreBuilt({ role, name: text, isExtern: false, optional: false, manualStart: false, span });
  }

  /** `exe.component.interface`. */
  byFullName(name: Dotted, role: Role): Endpoint | undefined {
    const word = { text: dottedText(name), span: name.span };
    const declared = this.preBuilt(word.text, role);
    if (declared) return this.referred(word, declared);
    const isBinary = this.#app.bundles.binaries.some(
      ({ destination }) => basename(destination) === name.parts[0].text,
    );
    if (isBinary) return this.addUndeclared(word, role);
    const key = this.keyOf(name);
    const endpoint = key === undefined ? undefined : this.#built.get(key);
    return endpoint && this.inRole(word, endpoint, role);
  }

  /** `app.name`, as a system or another app sees it. */
  byExternName(word: Word, role?: Role): Endpoint | undefined {
    const isVisible = (endpoint: Endpoint): boolean => endpoint.isExtern || !endpoint.built;
    const exact = this.#externs.get(word.text);
    const found =
      (exact && (!role || exact.role === role) ? exact : undefined) ??
      this.preBuilt(word.text, role ?? "client") ??
      exact ??
      this.preBuilt(word.text, role === "server" ? "client" : "server");
    if (found) return this.inRole(word, this.referred(word, found), role);
    if (this.#excused.has(word.text)) return undefined;

    const namesakes = this.all().filter((endpoint) => endpoint.built?.use.name === word.text);
    const hidden = namesakes.find((endpoint) => endpoint.role === role) ?? namesakes[0];
    if (hidden && !this.#app.mayHaveLostSome) return this.rejectHidden(word, hidden, role);
    const candidates = this.all().filter(
      (endpoint) => isVisible(endpoint) && (!role || endpoint.role === role),
    );
    const message = `app '${this.#app.name}' has no extern ${role ?? "interface"} '${word.text}'`;
    const doubt = (match: Endpoint): Span | undefined =>
      doubtfulAlias(match, match.built?.component, word, this.#reader.files);
    const unknown = { code: codeOfMiss(role), message, isExcused: this.#app.mayHaveLostSome, doubt };
    return lookUp(word, byName(candidates), unknown, this.#reader);
  }

  private rejectHidden(word: Word, endpoint: Endpoint, role: Role | undefined): Endpoint | undefined {
    const app = this.#app.name;
    const { span } = word;
    const details = endpoint.isExtern
      ? {
          notes: [{ message: `did you mean '${endpoint.name}', its extern name?`, span: endpoint.span }],
          fix: { title: `Change to '${endpoint.name}'`, span, replacement: endpoint.name },
        }
      : {
          notes: [
            { message: `add '${endpoint.name}' to the 'extern:' section of ${app}`, span: endpoint.span },
          ],
        };
    this.#reader.report(
      error(codeOfMiss(role), `app '${app}' has no extern interface '${word.text}'`, span, details),
    );
    return endpoint.role === role ? endpoint : undefined;
  }

  private inRole(word: Word, endpoint: Endpoint, role: Role | undefined): Endpoint {
    if (!role || endpoint.role === role) return endpoint;
    const notes = [
      { message: "a binding is written 'client -> server'; this one is declared here", span: endpoint.span },
    ];
    this.#reader.report(
      error("wrong-direction", `'${word.text}' is a ${endpoint.role}, not a ${role}`, word.span, { notes }),
    );
    return endpoint;
  }

  private referred(word: Word, endpoint: Endpoint): Endpoint {
    this.#reader.refer(word.span, endpoint.span);
    return endpoint;
  }

  private keyOf({ parts, span }: Dotted): string | undefined {
    const reader = this.#reader;
    const [first, second, third] = parts;
    if (!second || !third || parts.length > 3) {
      reader.report(
        error("syntax-error", "name the interface in three parts: executable.component.interface", span),
      );
      return undefined;
    }
    const executable = lookUp(
      first,
      this.#executables,
      {
        code: "unknown-executable",
        message: `app '${this.#app.name}' has no executable '${first.text}'`,
        isExcused: this.#app.mayHaveLostSome,
      },
      reader,
    );
    if (!executable) return undefined;
    const component = lookUp(
      second,
      byName(executable.components),
      {
        code: "unknown-component",
        message: `executable '${executable.name}' has no component '${second.text}'`,
        isExcused: executable.isIncomplete,
      },
      reader,
    );
    if (!component) return undefined;
    const use = lookUp(
      third,
      byName(component.interfaces.filter(({ role }) => role !== "types")),
      {
        code: "unknown-interface",
        message: `component '${component.name}' has no client or server '${third.text}'`,
        isExcused: executable.isIncomplete,
        doubt: (match: ApiUse): Span | undefined => doubtfulAlias(match, component, third, reader.files),
      },
      reader,
    );
    reader.refer(first.span, executable.span);
    reader.refer(second.span, startOf(component.file));
    if (use) reader.refer(third.span, use.span);
    return use && `${executable.name}.${component.name}.${use.name}`;
  }

  private makeExtern(target: Dotted, alias: Word | undefined): void {
    const word = alias ?? target.parts.at(-1) ?? target.parts[0];
    const key = this.keyOf(target) ?? "";
    const inner = this.#built.get(key);
    const name = alias
      ? identifier(alias, "an interface", this.#reader)
      : (inner?.built?.use.name ?? word.text);
    const clash = inner?.isExtern ? inner : this.#externs.get(name);
    if (inner && clash)
      reportRepeat(`extern '${clash === inner ? key : name}'`, word.span, clash.span, this.#reader);
    this.#excused.add(word.text);
    if (!inner || clash) return;
    const endpoint = { ...inner, name, isExtern: true, span: word.span };
    this.#built.set(key, endpoint);
    this.#externs.set(name, endpoint);
  }

  private readPreBuilt(block: readonly Section[], section: string, role: Role, context: Context): void {
    for (const entry of withOptions<ApiEntry>(block, section, this.#reader)) {
      const { name, span, api } = readApiEntry(entry, context);
      const optional = entry.chosen.has("optional");
      const manualStart = optional || entry.chosen.has("manual-start");
      const first = this.preBuilt(name, role);
      if (!first)
        this.addPreBuilt({ role, name, isExtern: !name.includes("."), api, optional, manualStart, span });
      // Legato's own 'mkapp -b' declares each bound client twice.
      else if (first.api !== api) reportRepeat(`extern '${name}'`, span, first.span, this.#reader);
    }
  }

  private addPreBuilt(endpoint: Endpoint): Endpoint {
    this.#preBuilt.set(`${endpoint.role} ${endpoint.name}`, endpoint);
    return endpoint;
  }
}

function codeOfMiss(role: Role | undefined): string {
  return role === "server" ? "unknown-server" : "unknown-interface";
}
