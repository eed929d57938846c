import { openPatch, SECTION, SYSTEM } from "./format.ts";
import { FIELD, Model } from "./model.ts";
import { RangeDecoder } from "./range-coder.ts";

/** What a patch leads to. */
export interface Goal {
  /** Absent for a system. */
  readonly app?: string;
  readonly md5: string;
}

/** The first section names it, before any old file has had a say in the decoding. */
export function goalOf(patchFile: string): Goal | undefined {
  const model = new Model(new RangeDecoder(openPatch(patchFile).body));
  const tag = model.number(FIELD.section);
  if (tag !== SECTION.built && tag !== SECTION.verbatim) return undefined;
  const name = model.text().toString();
  return { app: name === SYSTEM ? undefined : name, md5: model.text().toString() };
}
