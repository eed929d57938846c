import { basename, join } from "node:path";
import { warmUpCompression } from "../bundle/bzip2/threads.ts";
import type { Signer } from "../bundle/release/ima.ts";
import { checkSymbols } from "../check/linked/symbols.ts";
import { placeContent } from "../execute/place.ts";
import type { Step } from "../execute/step.ts";
import type { App, Component, Executable, Root, System } from "../model/types.ts";
import { fail } from "../text/diagnostic.ts";
import { planApp, sectionPathOf } from "./app.ts";
import { planBinaryPackages } from "./binary-package.ts";
import { numbersFiles } from "./c/flags.ts";
import { chore, copyOfProgram, generator } from "./chore.ts";
import { chooseCodePlanner, type MakeCodePlanner } from "./code-planner.ts";
import { planComponent, subComponentsOf } from "./component.ts";
import { type PlanContext, type PlanInputs, type Product, workPath } from "./context.ts";
import { planExecutable } from "./executable.ts";
import { linkedContext } from "./linked-context.ts";
import type { SystemOutline } from "./outline.ts";
import { planBundle } from "./pack.ts";
import { planSdkLibrary } from "./sdk.ts";
import { planSignedApp, planSignedSystem } from "./signed.ts";
import { planSoundnessCheck } from "./soundness.ts";
import { planSystem } from "./system.ts";

export interface Plan {
  /** They write code and config, and compile nothing. */
  readonly generators: readonly Step[];
  /** All the work that stays inside the work folder. */
  readonly steps: readonly Step[];
  /** What the user asked for, the main thing first. These steps run only if the others found no error. */
  readonly deliveries: readonly Product[];
  /** Files and folders that commands may read without the build seeing it. */
  readonly unseenInputs: ReadonlySet<string>;
  /** Those of `steps` that are done for one app of a system, by its name. They lead to all the others that are. */
  readonly stepsByApp: ReadonlyMap<string, readonly Step[]>;
  /** Those of `steps` that a plan of only some apps lacks, although they belong to no app. */
  readonly wholeSteps: readonly Step[];
  /** Known once `steps` are done. Nothing unless this is a system whose apps can be planned apart. */
  outline(): SystemOutline | undefined;
}

type Goals = Pick<Plan, "steps" | "deliveries"> & Partial<Pick<Plan, "stepsByApp" | "outline">>;

export function makePlan(inputs: PlanInputs, root: Root, codePlanner?: MakeCodePlanner): Plan {
  const isPacked = root.kind === "system" || root.kind === "app";
  // An app and its system can be packed side by side.
  const packers = root.kind === "system" ? 2 : 1;
  // Only a series of builds is sure to repay starting them.
  const workers = inputs.settings.isOneOfMany ? packers : 0;
  const context: PlanContext = {
    ...inputs,
    generators: [],
    compileCommands: [],
    unseenInputs: new Set(),
    preludeUsers: new Map(inputs.outline?.preludeUsers),
    expectChanges: (): void => {
      if (isPacked) warmUpCompression(workers);
    },
  };
  if (codePlanner) chooseCodePlanner(context, codePlanner);
  const { steps, deliveries, stepsByApp = new Map(), outline = (): undefined => {} } = goalsOf(context, root);
  const database = generator(context, (disk) => {
    const entries = context.compileCommands.map((command) => JSON.stringify(command));
    placeContent(disk, workPath(context, "compile_commands.json"), `[\n${entries.join(",\n")}\n]\n`);
  });
  // First of all, since an editor is most needed when the build fails.
  const wholeSteps = inputs.outline ? [] : [{ ...database, cost: Number.POSITIVE_INFINITY }];
  const { generators, unseenInputs } = context;
  return {
    generators,
    steps: [...wholeSteps, ...steps],
    deliveries,
    unseenInputs,
    stepsByApp,
    wholeSteps,
    outline,
  };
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
  const { stepsByApp } = planned;
  const shipped = planned.apps.filter(({ app }) => !app.preloaded);
  const stem = outputStem(context, system.name);
  const check = planSoundnessCheck(context, `${stem}.update`, [planned, ...shipped]);
  const signed = signedGoals(context, stem, (signer) => [
    planSignedSystem(context, planned, signer),
    ...shipped.map((app) => planSignedApp(context, app, signer)),
  ]);
  const steps = [check.step, planned.finish, planned.section.step, ...[...stepsByApp.values()].flat()];
  const names = context.outline?.apps.flatMap(({ name, isShipped }) => (isShipped ? name : []));
  const sections = (names ?? shipped.map(({ app }) => app.name)).map((name) => sectionPathOf(context, name));
  return {
    steps: [...steps, ...signed.steps],
    deliveries: [
      planBundle(context, `${stem}.update`, [planned.section.path, ...sections], steps),
      ...signed.deliveries,
    ],
    stepsByApp,
    outline(): SystemOutline | undefined {
      const clean = check.clean();
      const areAppsTied = context.settings.signer || context.unseenInputs.size > 0 || numbersFiles(context);
      if (!clean || areAppsTied) return undefined;
      return { ...planned.outline(), ...clean, preludeUsers: [...context.preludeUsers] };
    },
  };
}

function appGoals(context: PlanContext, app: App): Goals {
  const planned = planApp(context, app);
  const { path, step } = planned.section;
  const stem = outputStem(context, app.name);
  const check = planSoundnessCheck(context, `${stem}.update`, [planned]);
  const signed = signedGoals(context, stem, (signer) => [planSignedApp(context, planned, signer)]);
  const packages = context.settings.binaryPackage ? planBinaryPackages(context, planned, stem) : [];
  return {
    steps: [check.step, planned.finish, step, ...signed.steps],
    deliveries: [planBundle(context, `${stem}.update`, [path], [step]), ...signed.deliveries, ...packages],
  };
}

function signedGoals(context: PlanContext, stem: string, sign: (signer: Signer) => Product[]): Goals {
  const { signer } = context.settings;
  if (!signer) return { steps: [], deliveries: [] };
  const sections = sign(signer);
  const [paths, steps] = [sections.map(({ path }) => path), sections.map(({ step }) => step)];
  return { steps, deliveries: [planBundle(context, `${stem}.signed.update`, paths, steps)] };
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
