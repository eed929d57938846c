import { appsOf } from "../model/parts.ts";
import type { Model } from "../model/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import { manualServers, runGroupMismatches, serversNotRun } from "./availability.ts";
import { misspeltConditions } from "./conditions.ts";
import { connectionsOf } from "./connections.ts";
import { duplicateDestinations } from "./destinations.ts";
import { bindingsToDroppedApps } from "./dropped.ts";
import { librariesOutsideSandbox } from "./libraries.ts";
import { conflictingLimits, ineffectiveLimits } from "./limits.ts";
import { unlistedModules } from "./modules.ts";
import { collidingComponents, invalidNodeNames, longNames, sanitisedNames } from "./names.ts";
import { missingCommandPrograms, missingProcessPrograms } from "./programs.ts";
import { protocolMismatches } from "./protocols.ts";
import { featuresOfLaterReleases } from "./releases.ts";
import { sharedClientNames, sharedServerNames, unknownRootServices } from "./root-names.ts";
import type { Rule, RuleOptions } from "./rule.ts";
import { misspeltSdkServers } from "./sdk-bindings.ts";
import { longValues, tooManyArguments, tooManyGroups, tooManyVariables } from "./sizes.ts";
import { startupCycles } from "./startup.ts";
import { unboundClients } from "./unbound.ts";

const rules: readonly Rule[] = [
  unboundClients,
  unknownRootServices,
  misspeltSdkServers,
  bindingsToDroppedApps,
  protocolMismatches,
  startupCycles,
  serversNotRun,
  manualServers,
  runGroupMismatches,
  sharedServerNames,
  sharedClientNames,
  sanitisedNames,
  collidingComponents,
  invalidNodeNames,
  longNames,
  longValues,
  tooManyArguments,
  tooManyVariables,
  tooManyGroups,
  conflictingLimits,
  ineffectiveLimits,
  missingProcessPrograms,
  missingCommandPrograms,
  duplicateDestinations,
  unlistedModules,
  featuresOfLaterReleases,
  librariesOutsideSandbox,
  misspeltConditions,
];

export function checkModel(model: Model, options: RuleOptions): Diagnostic[] {
  const system = model.root?.kind === "system" ? model.root.system : undefined;
  const checked = { ...options, model, system, apps: appsOf(model), connections: connectionsOf(model) };
  return rules.flatMap((rule) => rule(checked));
}
