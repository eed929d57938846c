import { isAtLeast, type Release } from "../../toolchain/release.ts";
import type { ApiFunction, Field, HandlerType, NamedType } from "./types.ts";

// A client and a server must agree on the size of their messages, so each release's sums are kept as they
// are, even where they give too much room, or too little.

/** A length, a capacity, a cookie or the mask of wanted outputs. */
const WORD = 4;

export function messageSize(
  functions: readonly ApiFunction[],
  types: readonly NamedType[],
  release: Release,
): number {
  const handlers = types.filter((type) => type.kind === "handler");
  const sizes = [
    ...functions.map((each) => functionSize(each, release)),
    ...handlers.map(({ parameters }) => sum(parameters, fieldSize)),
  ];
  return 2 * WORD + sizes.reduce((most, size) => Math.max(most, size), 1);
}

export function structSize(members: readonly Field[], release: Release): number {
  if (isAtLeast(release, "20.08")) return sum(members, fieldSize);
  return sum(members, ({ type, bound }) => type.size * (bound ?? 1));
}

/** What a call of the handler may take up of `messageSize`. */
export function callbackSize({ parameters }: HandlerType): number {
  return WORD + sum(parameters, fieldSize);
}

function functionSize({ result, parameters }: ApiFunction, release: Release): number {
  const resultSize = result?.size ?? 0;
  if (!isAtLeast(release, "19.04")) return resultSize + sum(parameters, fieldSize);
  const outputs = parameters.filter(({ direction }) => direction === "OUT");
  const request = sum(parameters, (field) =>
    field.direction === "IN" ? fieldSize(field) : capacitySize(field, release),
  );
  return Math.max(request, resultSize + sum(outputs, fieldSize));
}

function capacitySize({ type, bound }: Field, release: Release): number {
  if (bound === undefined) return 0;
  return type.name !== "string" && isAtLeast(release, "21.05") ? WORD + 2 : WORD;
}

function fieldSize({ type, bound }: Field): number {
  return bound === undefined ? type.size : WORD + bound * type.size;
}

function sum(fields: readonly Field[], size: (field: Field) => number): number {
  return fields.reduce((total, field) => total + size(field), 0);
}
