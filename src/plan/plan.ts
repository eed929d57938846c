import { basename, join } from "node:path";
import { warmUpCompression } from "../bundle/bzip2/workers.ts";
import type { Signer } from "../bundle/release/ima.ts";
import { checkSymbols } from "../check/linked/symbols.ts";
import { placeContent } from "../execute/place.ts";
import type { Step } from "../execute/step.ts";
import type { App, Component, Executable, Root, System } from "../model/types.ts";
import { fail } from "../text/diagnostic.ts";
import { type PlannedApp, planApp } from "./app.ts";
import { planBinaryPackages } from "./binary-package.ts";
import { chore, copyOfProgram, generator } from "./chore.ts";
import { chooseCodePlanner, type MakeCodePlanner } from "./code-planner.ts";
import { planComponent, subComponentsOf } from "./component.ts";
import { type PlanContext, type PlanInputs, type Product, workPath } from "./context.ts";
import { planExecutable } from "./executable.ts";
import { linkedContext } from "./linked-context.ts";
import { planBundle } from "./pack.ts";
import { planSdkLibrary } from "./sdk.ts";
import { planSignedApp, planSignedSystem } from "./signed.ts";
import { planSoundnessCheck } from "./soundness.ts";
import { type PlannedSystem, planSystem } from "./system.ts";

export interface Plan {
  /** They write code and config, and compile nothing. */
  readonly generators: readonly Step[];
  /** All the work that stays inside the work folder. */
  readonly steps: readonly Step[];
  /** What the user asked for, the main thing first. These steps run only if the others found no error. */
  readonly deliveries: readonly Product[];
  /** Files and folders that commands may read without the build seeing it. */
  readonly unseenInputs: ReadonlySet<string>;
}

type Goals = Pick<Plan, "steps" | "deliveries">;

export function makePlan(inputs: PlanInputs, root: Root, codePlanner?: MakeCodePlanner): Plan {
  const isPacked = root.kind === "system" || root.kind === "app";
  const context: PlanContext = {
    ...inputs,
    generators: [],
    compileCommands: [],
    unseenInputs: new Set(),
    expectChanges: isPacked ? warmUpCompression : (): void => {},
  };
  if (codePlanner) chooseCodePlanner(context, codePlanner);
  const { steps, deliveries } = goalsOf(context, root);
  const database = generator(context, (disk) => {
    const entries = context.compileCommands.map((command) => JSON.stringify(command));
    placeContent(disk, workPath(context, "compile_commands.json"), `[\n${entries.join(",\n")}\n]\n`);
  });
  // First of all, since an editor is most needed when the build fails.
  const first = { ...database, cost: Number.POSITIVE_INFINITY };
  const { generators, unseenInputs } = context;
  return { generators, steps: [first, ...steps], deliveries, unseenInputs };
}

function goalsOf(context: PlanContext, root: Root): Goals {
  switch (root.kind) {
    case "system":
      return systemGoals(context, root.system);
    case "app":
      return appGoals(context, root.app);
    case "executable":
      return executableGoals(context, root.executable, root.libraries);
    case "component":
      return componentGoals(context, root.component);
    default:
      return fail("nothing-to-build", "only a system, an app, an executable or a component can be built");
  }
}

function systemGoals(context: PlanContext, system: System): Goals {
  const planned = planSystem(context, system);
  const shipped = planned.apps.filter(({ app }) => !app.preloaded);
  return bundleGoals(context, system.name, [planned, ...shipped], (signer) => [
    planSignedSystem(context, planned, signer),
    ...shipped.map((app) => planSignedApp(context, app, signer)),
  ]);
}

function appGoals(context: PlanContext, app: App): Goals {
  const planned = planApp(context, app);
  const { steps, deliveries } = bundleGoals(context, app.name, [planned], (signer) => [
    planSignedApp(context, planned, signer),
  ]);
  const stem = outputStem(context, app.name);
  const packages = context.settings.binaryPackage ? planBinaryPackages(context, planned, stem) : [];
  return { steps, deliveries: [...deliveries, ...packages] };
}

function bundleGoals(
  context: PlanContext,
  name: string,
  parts: readonly (PlannedSystem | PlannedApp)[],
  sign: (signer: Signer) => Product[],
): Goals {
  const { signer } = context.settings;
  const stem = outputStem(context, name);
  const signed = signer ? sign(signer) : [];
  const sections = parts.map(({ section }) => section);
  const check = planSoundnessCheck(context, `${stem}.update`, parts);
  return {
    steps: [check, ...[...sections, ...signed].map(({ step }) => step)],
    deliveries: [
      planBundle(context, `${stem}.update`, sections),
      ...(signer ? [planBundle(context, `${stem}.signed.update`, signed)] : []),
    ],
  };
}

function executableGoals(context: PlanContext, executable: Executable, libraries: readonly string[]): Goals {
  const { outputDir, outputPath = join(outputDir, executable.name) } = context.settings;
  const folder = workPath(context, "exe");
  const program = planExecutable(context, executable, { folder, title: executable.name, libraries });
  const check = chore([program.step], (disk) =>
    context.report(checkSymbols(linkedContext(context, disk), executable, program, [])),
  );
  return {
    steps: [check],
    deliveries: [copyOfProgram(program, outputPath), ...libraryDeliveries(context, executable.components)],
  };
}

function componentGoals(context: PlanContext, component: Component): Goals {
  const { library, steps } = planComponent(context, component);
  const { outputPath } = context.settings;
  const below = subComponentsOf(component);
  if (!library || outputPath === undefined) {
    return { steps, deliveries: libraryDeliveries(context, [component, ...below]) };
  }
  return { steps, deliveries: [copyOfProgram(library, outputPath), ...libraryDeliveries(context, below)] };
}

/** The built-in SDK's library goes along, since a program would find it nowhere else. */
function libraryDeliveries(context: PlanContext, components: readonly Component[]): Product[] {
  const { outputDir, libraryDir = outputDir } = context.settings;
  const libraries: Product[] = components.flatMap(
    (component) => planComponent(context, component).library ?? [],
  );
  if (context.sdk.kind === "built-in") libraries.push(planSdkLibrary(context));
  return libraries.map((library) => copyOfProgram(library, join(libraryDir, basename(library.path))));
}

function outputStem({ settings, toolchain }: PlanContext, name: string): string {
  return join(settings.outputDir, `${name}.${toolchain.target}`);
}
