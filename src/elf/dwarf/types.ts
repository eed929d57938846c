// What the debug information of one C source says, in the same shape for DWARF 2 to 5.

/** An index into `DebugInfo.types`. `void` is a type like any other. */
export type TypeIndex = number;

export type Encoding = "signed" | "unsigned" | "boolean" | "float" | "complex" | "other";

export interface Member {
  /** Empty for a nameless struct or union. */
  readonly name: string;
  readonly type: TypeIndex;
  /** In bytes. For a bit-field, that of the byte which holds its lowest bit. */
  readonly offset: number;
  /** Only a bit-field has these. `offset` counts from the lowest bit of the whole struct. */
  readonly bits?: { readonly offset: number; readonly size: number };
}

export interface FunctionType {
  readonly kind: "function";
  readonly result: TypeIndex;
  readonly parameters: readonly TypeIndex[];
  readonly isVariadic: boolean;
}

/** Sizes are in bytes. A struct, union or enum without a tag has an empty name. */
export type DataType =
  | { readonly kind: "void" }
  | { readonly kind: "base"; readonly name: string; readonly size: number; readonly encoding: Encoding }
  | { readonly kind: "pointer"; readonly size: number; readonly target: TypeIndex }
  /** `int a[2][3]` is an array of arrays. There is no count if it is unknown, or known only at run time. */
  | { readonly kind: "array"; readonly element: TypeIndex; readonly count?: number; readonly isVector?: true }
  /** One that is only declared has no size, and no members. */
  | {
      readonly kind: "struct" | "union";
      readonly name: string;
      readonly size?: number;
      readonly members: readonly Member[];
    }
  /** The values are in decimal, since some do not fit a number. */
  | {
      readonly kind: "enum";
      readonly name: string;
      readonly size: number;
      readonly values: readonly { readonly name: string; readonly value: string }[];
    }
  | { readonly kind: "typedef"; readonly name: string; readonly target: TypeIndex }
  | {
      readonly kind: "qualified";
      readonly qualifier: "const" | "volatile" | "restrict" | "atomic";
      readonly target: TypeIndex;
    }
  | FunctionType
  /** One that C does not have. */
  | { readonly kind: "unknown"; readonly name: string; readonly size?: number };

/** A place in an object file. */
export interface Address {
  readonly section: number;
  readonly offset: number;
}

/** Offsets from the entry of a function. */
export interface CodeRange {
  readonly start: number;
  readonly end: number;
}

/** A parameter, or a variable of a function that is not static. */
export interface Local {
  readonly name: string;
  readonly type: TypeIndex;
  readonly isParameter: boolean;
  readonly line: number;
  /** From the function's frame base. There is none unless it lies there for all its life. */
  readonly frameOffset?: number;
  /** The compiler gave it no place at all. */
  readonly isDropped?: boolean;
  /** The code of its block. There is none if that is the whole function. */
  readonly scope?: readonly CodeRange[];
  /** The name of the inlined function that it belongs to. */
  readonly inlinedFrom?: string;
}

/** "cfa" is the stack pointer as it was before the call. A register goes by DWARF's number. */
export type FrameBase = "cfa" | { readonly register: number; readonly offset: number };

export interface DebugFunction {
  readonly name: string;
  readonly address: Address;
  readonly type: TypeIndex;
  readonly line: number;
  /** There is none if it moves as the function runs. */
  readonly frameBase?: FrameBase;
  readonly locals: readonly Local[];
}

/** One with a fixed address, or one for each thread. */
export interface DebugVariable {
  readonly name: string;
  /** The function in which it is declared. */
  readonly owner?: string;
  /** There is none if it was optimised away, or if the compiler does not say. */
  readonly address?: Address;
  readonly type: TypeIndex;
  readonly line: number;
}

export interface DebugInfo {
  readonly types: readonly DataType[];
  readonly functions: readonly DebugFunction[];
  readonly variables: readonly DebugVariable[];
  /** The functions and variables that it uses and another file defines, as far as the compiler tells. */
  readonly declared: ReadonlyMap<string, TypeIndex>;
}
