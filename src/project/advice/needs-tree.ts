import { NO_SDK } from "../../model/causes.ts";
import type { Cause, Diagnostic, Note } from "../../text/diagnostic.ts";

const NO_TREE: Cause = {
  summary: "a Legato source tree is needed",
  step: "set LEGATO_ROOT to one, which need not be built",
};

const DATA_HUB_PARTS: readonly string[] = ["io.api", "admin.api", "query.api", "periodicSensor"];

/** A clone of Legato's main repository lacks Data Hub, and the names of its parts do not tell whose they are. */
export function dataHubNotes(name: string): Note[] {
  if (!DATA_HUB_PARTS.includes(name)) return [];
  const step = "clone it into apps/sample/dataHub in a Legato source tree, and set LEGATO_ROOT to that tree";
  return [{ message: `that may be a part of Data Hub, which is a repository of its own: ${step}` }];
}

/** For a build that would borrow from a tree. It needs neither a built Legato nor -i for Legato's folders. */
export function askingForTree(diagnostic: Diagnostic): Diagnostic {
  if (diagnostic.cause?.summary !== NO_SDK.summary) return diagnostic;
  return { ...diagnostic, cause: NO_TREE, notes: [{ message: `${NO_TREE.summary}: ${NO_TREE.step}` }] };
}
