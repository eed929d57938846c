import type { Span } from "../../text/diagnostic.ts";
import type { Release } from "../../toolchain/release.ts";

// A resolved .api file. A `span` is that of the name, and a `doc` is the text of a doc comment, or "".

export interface Named {
  readonly name: string;
  readonly span: Span;
  readonly doc: string;
}

interface DeclaredType extends Named {
  /** The name of the .api file that declares it. */
  readonly owner: string;
  /** The most bytes that the release allows it in a message. */
  readonly size: number;
}

export type BasicTypeName =
  | `${"int" | "uint"}${8 | 16 | 32 | 64}`
  | "bool"
  | "char"
  | "double"
  | "size"
  | "string"
  | "file"
  | "le_result_t"
  | "le_onoff_t";

export interface BasicType {
  readonly kind: "basic";
  readonly name: BasicTypeName;
  readonly size: number;
}

export interface EnumItem extends Named {
  readonly value: bigint;
}

export interface EnumType extends DeclaredType {
  readonly kind: "enum" | "bitmask";
  readonly items: readonly EnumItem[];
}

export interface ReferenceType extends DeclaredType {
  readonly kind: "reference";
}

export interface StructType extends DeclaredType {
  readonly kind: "struct";
  readonly members: readonly Field[];
}

export interface HandlerType extends DeclaredType {
  readonly kind: "handler";
  readonly parameters: readonly Field[];
}

export type NamedType = EnumType | ReferenceType | StructType | HandlerType;
export type ApiType = BasicType | NamedType;

/** A parameter, or a member of a struct. */
export interface Field extends Named {
  readonly type: ApiType;
  /** The most bytes of a string; any other type with a bound is an array. */
  readonly bound?: number;
  readonly direction: "IN" | "OUT";
}

export interface Definition extends Named {
  readonly kind: "define";
  /** A string holds one byte in each character. */
  readonly value: bigint | string;
  /** The value, or a step towards it, is outside the signed 64-bit range. The hash tells the two apart. */
  readonly isWide: boolean;
}

export interface ApiFunction extends Named {
  readonly kind: "function";
  /** `add` and `remove` are the two that an event stands for. */
  readonly role: "plain" | "add" | "remove";
  readonly result?: ApiType;
  readonly parameters: readonly Field[];
}

export interface ApiEvent extends Named {
  readonly kind: "event";
  readonly parameters: readonly Field[];
}

export type Declaration = Definition | NamedType | ApiFunction | ApiEvent;

export interface ApiImport {
  readonly api: Api;
  readonly span: Span;
}

export interface Api {
  readonly path: string;
  /** The file's name without `.api`. */
  readonly name: string;
  readonly doc: string;
  /** The whole file. */
  readonly text: string;
  /** By whose rules it was read. */
  readonly release: Release;
  /** Its own USETYPES, each file once. Never part of a cycle. */
  readonly imports: readonly ApiImport[];
  // Each list is in the order written.
  readonly definitions: readonly Definition[];
  /** With a reference type for each event. */
  readonly types: readonly NamedType[];
  /** With two for each event. A function's index is its message id. */
  readonly functions: readonly ApiFunction[];
  readonly events: readonly ApiEvent[];
  /** A client reaches a server only if both this and `messageSize` are equal. */
  readonly hash: string;
  /** `MSG_SIZE`, which leaves out the four bytes of the message id. */
  readonly messageSize: number;
  /** It or one of its imports has an error: declarations may be missing, and the hash is empty. */
  readonly isBroken: boolean;
}
