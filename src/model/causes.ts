import type { Cause } from "../text/diagnostic.ts";

/** Everything that only a real Legato has is missing for this one reason. */
export const NO_SDK: Cause = {
  summary: "$LEGATO_ROOT is not set",
  step: "set LEGATO_ROOT to the folder of a real Legato",
};

/** 'buildVars:' is no way out for an app by itself, nor for a variable of the tools. */
export function unsetVariable(name: string): Cause {
  if (name === "LEGATO_ROOT" || name === "LEGATO_BUILD") return NO_SDK;
  return {
    summary: `$${name} is not set`,
    step: `set ${name} in the environment, or under "variables" in mktools.json`,
  };
}
