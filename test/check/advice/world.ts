import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type CheckOptions, checkFiles } from "../../../src/project/check.ts";
import { surveyProject } from "../../../src/project/init/survey.ts";
import type { Diagnostic, Fix } from "../../../src/text/diagnostic.ts";
import { cleanEnv, makeFolder, writeFiles } from "../../support/project.ts";
import { makeProject, parseExample } from "../support.ts";

/** Just enough of a built Legato for the examples. */
const legato = makeFolder({
  "framework/include/legato.h": "le_basics.h",
  "framework/include/le_cbor.h": "le_cbor_Type",
  "build/localhost/config.sh": "",
  "default.sdef": "interfaceSearch: { $LEGATO_ROOT/interfaces/modemServices }",
  "components/watchdogChain/Component.cdef": "",
  "interfaces/le_data.api": "",
  "interfaces/wifi/le_wifiAp.api": "",
  ...Object.fromEntries(
    ["le_adc", "le_info", "le_sim"].map((name) => [`interfaces/modemServices/${name}.api`, ""]),
  ),
});

/** Of the missing files that may not be empty. */
const CONTENTS = { "base.sinc": "apps: { light }\nkernelModules: { spi }\n" };

/** One example on disk, and the things that its user can do. */
export class World {
  readonly cwd: string;
  readonly names: string[];
  readonly variables: Record<string, string | undefined>;
  readonly flags: { target?: string; interfaceSearch: string[]; sourceSearch: string[] } = {
    interfaceSearch: [],
    sourceSearch: [],
  };

  constructor(example: string) {
    const { files, names, variables } = parseExample(example);
    this.cwd = makeProject(files);
    this.names = names;
    this.variables = { ...cleanEnv, ...variables };
  }

  async check(): Promise<readonly Diagnostic[]> {
    const options: CheckOptions = { cwd: this.cwd, variables: this.variables, ...this.flags };
    return (await checkFiles(this.names, options)).diagnostics;
  }

  apply({ span: { file, start, end }, replacement }: Fix) {
    const text = readFileSync(file, "utf8");
    writeFileSync(file, text.slice(0, start) + replacement + text.slice(end));
  }

  append(file: string, text: string) {
    appendFileSync(file, `\n${text}\n`);
  }

  installLegato() {
    this.variables.LEGATO_ROOT = legato;
  }

  addFolder(flag: string, folder: string) {
    const list = flag === "-i" ? this.flags.interfaceSearch : this.flags.sourceSearch;
    list.push(folder.replace("$LEGATO_ROOT", legato));
  }

  async init() {
    const { text } = await surveyProject({ top: this.cwd, variables: this.variables });
    writeFiles(this.cwd, { "mktools.json": text });
  }

  /** Makes each file that is missing for this cause. A name that is searched for is put in `folder`. */
  async supply(summary: string | undefined, folder?: string) {
    for (const { message, span, cause } of await this.check()) {
      const [, what, name = ""] = /^cannot find (.*?) '(.*)'$/.exec(message) ?? [];
      if (!what || !span || cause?.summary !== summary) continue;
      const suffix = { component: "/Component.cdef", app: ".adef", interface: ".api" }[what] ?? "";
      const isSearched = /^(?:interface|app|component)/.test(what);
      writeFiles("/", {
        [resolve((isSearched && folder) || dirname(span.file), name + suffix)]: CONTENTS[name] ?? "",
      });
    }
  }
}
