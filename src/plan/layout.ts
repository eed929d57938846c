import { directName } from "../generate/c/stubs.ts";
import type { ApiType } from "../model/api/types.ts";
import type { ApiUse, Component } from "../model/types.ts";
import { type Diagnostic, error } from "../text/diagnostic.ts";
import type { Language } from "./c/compiler.ts";
import type { PlanContext } from "./context.ts";
import { packingHeaders } from "./forced-packing.ts";
import { type Flag, groupFlags, matching } from "./user-flags.ts";

// Flags that change how an interface's types lie in memory. All code that shares such data must agree on them.

interface Aspect {
  /** Of several that match, the last one counts. */
  readonly flag: RegExp;
  readonly affects: (type: ApiType) => boolean;
}

const isStruct = ({ kind }: ApiType): boolean => kind === "struct";
const isEnum = ({ kind, name }: ApiType): boolean =>
  kind === "enum" || kind === "bitmask" || name === "le_result_t" || name === "le_onoff_t";

const ASPECTS: readonly Aspect[] = [
  { flag: /^-f(?:no-)?short-enums$/, affects: isEnum },
  { flag: /^-f(?:no-)?(?:un)?signed-char$/, affects: ({ name }) => name === "char" },
  { flag: /^-f(?:no-)?pack-struct$/, affects: isStruct },
  { flag: /^-fpack-struct=/, affects: isStruct },
  { flag: /^-m(?:no-)?align-double$/, affects: isStruct },
  { flag: /^-m(?:no-)?ms-bitfields$/, affects: isStruct },
  { flag: /^-mstructure-size-boundary=/, affects: isStruct },
];

const isByteOrderFlag = matching(/^-fsso-struct=big-endian$/);

export function isLayoutFlag([word = ""]: Flag): boolean {
  return ASPECTS.some(({ flag }) => flag.test(word));
}

/** What the component's generated code is compiled with. Reports flags that it cannot follow. */
export function planLayout(context: PlanContext, component: Component): Flag[] {
  const languages = new Set(component.sources.map(({ language }) => language));
  const flagsOfEach = [...languages].sort().map((language) => flagsOf(context, component, language));
  const [flags = [], others = flags] = flagsOfEach;
  const hindrance = flagsOfEach.map((each) => hindranceToStructs(context, component, each)).find(Boolean);
  for (const use of component.interfaces.filter(({ role }) => role !== "types")) {
    const flag = disagreement(use, flags, others);
    if (flag) {
      const sides = `only one of the two languages of '${component.name}'`;
      context.report([
        givenToOneSide(use, flag, sides, "give it in both cflags and cxxflags, or in neither"),
      ]);
    }
    if (hindrance && typesIn(use).some(isStruct)) {
      const message = `generated code cannot follow what '${hindrance.flag.join(" ")}' does to the structs of '${use.name}'`;
      context.report([error("unusable-flag", message, use.span, { notes: [{ message: hindrance.advice }] })]);
    }
  }
  return flags.filter(isLayoutFlag);
}

function hindranceToStructs(
  context: PlanContext,
  { headerDirs }: Component,
  flags: readonly Flag[],
): { flag: Flag; advice: string } | undefined {
  const reversal = flags.find(isByteOrderFlag);
  if (reversal)
    return { flag: reversal, advice: "give your own structs the scalar_storage_order attribute instead" };
  const own = packingHeaders(context, flags, headerDirs);
  const generated = packingHeaders(context, groupFlags(context, context.settings.flags.c), headerDirs);
  const flag = own.length === generated.length ? undefined : (own.at(-1) ?? generated.at(-1));
  return flag && { flag, advice: "its header leaves a '#pragma pack' in force; use -fpack-struct instead" };
}

/** A [direct] server works on its clients' own memory. */
export function checkDirectLayouts(context: PlanContext, components: readonly Component[]): void {
  const uses = components.flatMap((component) => component.interfaces.map((use) => ({ component, use })));
  for (const server of uses.filter(({ use }) => use.direct)) {
    for (const { component, use } of uses) {
      if (use.role !== "client" || directName(use.api) !== directName(server.use.api)) continue;
      const flag = disagreement(use, mainFlagsOf(context, component), mainFlagsOf(context, server.component));
      if (!flag) continue;
      const sides = `only one of '${component.name}' and its [direct] server '${server.component.name}'`;
      context.report([givenToOneSide(use, flag, sides, "give it to both components, or to neither")]);
    }
  }
}

function mainFlagsOf(context: PlanContext, component: Component): Flag[] {
  return flagsOf(
    context,
    component,
    component.sources.some(({ language }) => language === "c") ? "c" : "cxx",
  );
}

function flagsOf(context: PlanContext, component: Component, language: Language): Flag[] {
  return groupFlags(context, [...context.settings.flags[language], ...component.flags[language]]);
}

/** A flag that only one side has, and that matters to the interface. */
function disagreement(use: ApiUse, left: readonly Flag[], right: readonly Flag[]): string | undefined {
  for (const aspect of ASPECTS) {
    const [one, other] = [settingOf(aspect, left), settingOf(aspect, right)];
    if (one !== other && typesIn(use).some(aspect.affects)) return one ?? other;
  }
  return undefined;
}

function settingOf({ flag }: Aspect, flags: readonly Flag[]): string | undefined {
  const last = flags.findLast(matching(flag))?.[0];
  const spelt = last?.replace("-fno-signed", "-funsigned").replace("-fno-unsigned", "-fsigned");
  return spelt?.includes("no-") ? undefined : spelt;
}

/** Those that its functions pass, at any depth. */
function typesIn({ api }: ApiUse): ApiType[] {
  const passed = api.functions.flatMap(({ result, parameters }) => [
    ...(result ? [result] : []),
    ...parameters.map(({ type }) => type),
  ]);
  const types = new Set(passed);
  for (const type of types) {
    const fields = type.kind === "struct" ? type.members : type.kind === "handler" ? type.parameters : [];
    for (const field of fields) types.add(field.type);
  }
  return [...types];
}

function givenToOneSide(use: ApiUse, flag: string, sides: string, advice: string): Diagnostic {
  const message = `'${flag}' changes the types of '${use.name}', and is given to ${sides}`;
  return error("unusable-flag", message, use.span, { notes: [{ message: advice }] });
}
