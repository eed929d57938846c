import { groupedBy } from "../../../text/order.ts";
import type { ModuleDescription } from "../../description.ts";
import type { Comparison } from "../compare/fates.ts";
import { type Finding, refusal } from "../findings.ts";
import {
  canBeCopied,
  type Definition,
  isLiteral,
  type Link,
  type Piece,
  placeOf,
  type Target,
  titleOf,
} from "../program.ts";
import { relocateArm } from "./arm.ts";
import { isCall } from "./calls.ts";
import { type Address, after, type FixUp, Image, PAGE_BYTES, type Spot } from "./image.ts";
import { unwindTableFor } from "./unwind.ts";
import { relocateX86 } from "./x86-64.ts";

const CPUS = {
  "x86-64": { wordBytes: 8, relocate: relocateX86 },
  arm: { wordBytes: 4, relocate: relocateArm },
} as const;

/** What C's cleanup attribute needs under -fexceptions. */
const PERSONALITY = "__gcc_personality_v0";

interface Placed {
  readonly spot: Spot;
  readonly bytes: Buffer;
}

/** Lays out what the old program lacks, and binds it to what that has. */
export class Linker {
  readonly findings: Finding[] = [];
  /** With a piece that uses each. */
  readonly imports: Map<string, { readonly isWeak: boolean; readonly user: Piece }> = new Map();
  readonly #comparison: Comparison;
  readonly #images = new Map<ModuleDescription, Image>();
  readonly #placed = new Map<Piece, Placed>();

  /** `extra` are functions whose code is wanted even if the process has it. */
  constructor(comparison: Comparison, extra: readonly Definition[]) {
    this.#comparison = comparison;
    const { next } = comparison;
    const wanted = [...next.definitions.filter((each) => comparison.fateOf(each) !== "kept"), ...extra];
    for (const { piece } of wanted) this.#place(piece);
    const code = [...this.#placed.keys()].filter(({ kind }) => kind === "code");
    for (const pieces of groupedBy(code, ({ unit }) => unit.module).values()) this.#addUnwindTable(pieces);
    // The map grows by the literals that are met.
    for (const [piece, placed] of this.#placed) this.#relocate(piece, placed, next.linksOf(piece));
  }

  get images(): Image[] {
    return [...this.#images.values()];
  }

  /** By which all code and data know it. */
  addressOf(next: Definition): Address {
    const old = this.#comparison.keepsAddress(next) && this.#comparison.partnerOf(next);
    return old ? { kind: "base", definition: old } : this.copyOf(next);
  }

  /** In an image. */
  copyOf({ piece, offset, isThumb, key }: Definition): Spot {
    const placed = this.#placed.get(piece);
    if (!placed) throw new Error(`'${key}' is in no image`);
    return after(placed.spot, offset + (isThumb ? 1 : 0));
  }

  #place(piece: Piece): Placed {
    const known = this.#placed.get(piece);
    if (known) return known;
    if (piece.alignment > PAGE_BYTES) this.#refuse(piece, `an alignment of more than ${PAGE_BYTES} bytes`);
    const region = piece.kind === "data" || piece.kind === "zeros" ? piece.kind : "code";
    const bytes = Buffer.from(piece.bytes);
    const spot = this.#imageFor(piece).add(region, bytes.length > 0 ? bytes : piece.size, piece.alignment);
    this.#placed.set(piece, { spot, bytes });
    return { spot, bytes };
  }

  #imageFor({ unit: { module } }: Piece): Image {
    const { old } = this.#comparison;
    const anchor = old.units.findIndex((unit) => unit.module.name === module.name);
    const image = this.#images.get(module) ?? new Image(this.#images.size, anchor, CPUS[old.cpu].wordBytes);
    this.#images.set(module, image);
    return image;
  }

  #addUnwindTable(code: readonly [Piece, ...Piece[]]): void {
    const { next } = this.#comparison;
    if (next.cpu === "arm") {
      for (const piece of code.filter((each) => this.#hasCleanups(each))) {
        this.#refuse(piece, "cleanups for a cancelled thread, and a patch for ARM holds no unwind tables");
      }
      return;
    }
    const table = unwindTableFor(next, code);
    if (!table) return;
    const image = this.#imageFor(code[0]);
    const spot = image.add("code", table.bytes, image.wordBytes);
    image.unwindTable = { offset: spot.offset, size: table.bytes.length };
    this.#relocate({ ...code[0], kind: "unwind" }, { spot, bytes: table.bytes }, table.links);
  }

  #hasCleanups(code: Piece): boolean {
    const { pieces } = code.unit;
    const index = pieces.indexOf(code);
    return pieces
      .filter(({ describes }) => describes === index)
      .flatMap((table) => this.#comparison.next.deepLinksOf(table))
      .some(([, { target }]) => target.kind === "import" && target.name === PERSONALITY);
  }

  #relocate(piece: Piece, { spot, bytes }: Placed, links: readonly Link[]): void {
    const { cpu } = this.#comparison.next;
    const earlier = spot.image.fixUps.length;
    for (const link of links) {
      const { type, offset, addend, target } = link;
      const holder =
        target.kind === "definition" ? target.definition : target.kind === "piece" && target.piece;
      const obstacle = CPUS[cpu].relocate({
        type,
        at: after(spot, offset),
        bytes: bytes.subarray(offset),
        target: this.#bind(piece, target),
        addend,
        isCall: isCall(cpu, piece, link),
        isNear: holder !== false && holder.unit.module === piece.unit.module,
      });
      if (obstacle) this.#refuse(piece, obstacle);
    }
    for (const fixUp of spot.image.fixUps.slice(earlier)) this.#noteImport(piece, fixUp);
  }

  #bind(user: Piece, target: Target): Address {
    if (target.kind === "import") return target;
    if (target.kind === "definition") return this.addressOf(target.definition);
    if (isLiteral(target.piece) && !canBeCopied(target.piece)) {
      this.#refuse(user, `a use of what assembly puts in the section '${target.piece.name}'`);
    } else if (!isLiteral(target.piece) && !this.#placed.has(target.piece)) {
      this.#refuse(user, "the address of a label in a function that does not change");
    }
    return this.#place(target.piece).spot;
  }

  /** From a fix-up, since not all that a relocation names is looked up: `_GLOBAL_OFFSET_TABLE_` is not. */
  #noteImport(user: Piece, { kind, target }: FixUp): void {
    if (target.kind !== "import") return;
    const isWeak = target.isWeak && this.imports.get(target.name)?.isWeak !== false;
    this.imports.set(target.name, { isWeak, user });
    const isThreadLocal = kind !== "word" && kind !== "relative32";
    if (isThreadLocal)
      this.#refuse(user, `a use of '${target.name}', a thread-local variable of another library`);
  }

  #refuse({ unit, definitions: [first] }: Piece, obstacle: string): void {
    const message = `${first ? `'${titleOf(first)}'` : "a literal"} cannot go into a patch: it has ${obstacle}`;
    this.findings.push(refusal("live-cannot-link", message, placeOf(first ?? unit)));
  }
}
