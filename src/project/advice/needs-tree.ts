import { NO_SDK } from "../../model/causes.ts";
import type { Cause, Diagnostic } from "../../text/diagnostic.ts";

const NO_TREE: Cause = {
  summary: "a Legato source tree is needed",
  step: "set LEGATO_ROOT to one, which need not be built",
};

/** For a build that would borrow from a tree. It needs neither a built Legato nor -i for Legato's folders. */
export function askingForTree(diagnostic: Diagnostic): Diagnostic {
  if (diagnostic.cause?.summary !== NO_SDK.summary) return diagnostic;
  return { ...diagnostic, cause: NO_TREE, notes: [{ message: `${NO_TREE.summary}: ${NO_TREE.step}` }] };
}
