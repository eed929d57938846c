import { spawnSync } from "node:child_process";
import { readFileSync, realpathSync } from "node:fs";
import { register } from "node:module";
import { pathToFileURL } from "node:url";
import type { Script } from "../types.ts";

const MODULE_SYNTAX = /^\s*(?:export|import)[\s{]/m;

/** Nothing if the file is no script, which is reported. */
export async function loadScript(
  path: string,
  report: (cause: unknown) => void,
): Promise<Script | undefined> {
  let text = "";
  try {
    text = readFileSync(path, "utf8");
    const url = pathToFileURL(realpathSync(path)).href;
    if (path.endsWith(".js") && MODULE_SYNTAX.test(text)) readAsModule(url);
    const { default: script } = await import(url);
    if (typeof script === "function") return script;
    report(new Error("a script must export a function: export default (standIn) => ({ ... })"));
  } catch (cause) {
    if (cause instanceof SyntaxError && MODULE_SYNTAX.test(text)) addPlace(cause, path, text);
    report(cause);
  }
  return undefined;
}

/** A C project has no package.json to tell Node that its .js files are modules. */
function readAsModule(url: string): void {
  const hook = `export const load = (url, context, next) =>
    next(url, url === ${JSON.stringify(url)} ? { ...context, format: "module" } : context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

/** Node tells where a module's syntax is wrong only when it is asked to check it. */
function addPlace(error: SyntaxError, path: string, input: string): void {
  const { stderr } = spawnSync(process.execPath, ["--input-type=module", "--check"], { input, env: {} });
  const line = /^\[stdin\]:(\d+)/.exec(String(stderr))?.[1];
  if (line) error.stack = `${path}:${line}`;
}
