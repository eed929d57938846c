import { basename, extname } from "node:path";
import type { Details } from "../../text/diagnostic.ts";
import { locate, type NearMiss, nearMiss } from "../../text/find.ts";
import { changeTo, type Miss } from "./miss.ts";
import type { Scene } from "./scene.ts";

/** Advice for a name that is mistyped. */
export function adviseOfSlip(miss: Miss, scene: Scene): Details | undefined {
  const { name, written, takesNoPath, legatoFolder } = miss;
  const alias = adviseOfAlias(miss, scene);
  // The name of one of Legato's services is no slip for another.
  if (alias || (legatoFolder !== undefined && (name.endsWith(".api") || takesNoPath))) return alias;
  const meant = withRightSuffix(miss, scene) ?? nearMiss(scene.files, miss);
  // Without Legato at hand, a name of its kind is more likely one of a release that we do not know.
  if (!meant || (!meant.isSure && basename(name).startsWith("le_"))) return undefined;
  const typed = basename(name);
  const at = written.lastIndexOf(typed);
  const after = written.slice(at + typed.length);
  const isWrittenOut = at >= 0 && (after === "" || after === ".api");
  const text = written.slice(0, at) + basename(meant.name) + after;
  const fix = meant.isSure && isWrittenOut ? changeTo(text, miss, scene) : undefined;
  return { notes: [{ message: `did you mean '${meant.name}'?` }], fix };
}

function withRightSuffix(miss: Miss, { files }: Scene): NearMiss | undefined {
  const name = `${miss.name.slice(0, miss.name.length - extname(miss.name).length)}.api`;
  return miss.what === "interface file" && locate(files, { ...miss, name })
    ? { name, isSure: true }
    : undefined;
}

/** `alias=file.api` is read as one path. */
function adviseOfAlias(miss: Miss, { files }: Scene): Details | undefined {
  const { what, name, written, span } = miss;
  if (what !== "interface file" || !name.includes("=")) return undefined;
  const replacement = written.replace("=", " = ");
  const isFound = /^\w+=/.test(written) && locate(files, { ...miss, name: name.replace(/^\w+=/, "") });
  const fix = span && isFound ? { title: `Change to '${replacement}'`, span, replacement } : undefined;
  return { notes: [{ message: "an alias needs a space before its '='" }], fix };
}
