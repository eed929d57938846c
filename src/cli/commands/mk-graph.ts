import { extname, resolve } from "node:path";
import { type Command, Option } from "commander";
import { applyPolicy } from "../../check/policy.ts";
import { dotOf } from "../../generate/graph/dot.ts";
import { type Graph, graphOf } from "../../generate/graph/graph.ts";
import { writeFileWhole } from "../../host/whole.ts";
import { Checker } from "../../project/check.ts";
import { Failure, fail, hasErrors } from "../../text/diagnostic.ts";
import { addReadFlags, type ReadFlags, settingsFor } from "../read-options.ts";
import { printDiagnostics } from "../report.ts";

const FORMATS = ["svg", "dot", "json"] as const;
type Format = (typeof FORMATS)[number];

interface Flags extends ReadFlags {
  readonly format?: Format;
  readonly output?: string;
}

export function define(command: Command): void {
  addReadFlags(command)
    .argument("<file>", "an .sdef or .adef file")
    .option("-o, --output <file>", "write here instead of to standard output")
    .addOption(new Option("--format <name>", "by default the output's suffix, else svg").choices(FORMATS))
    .addHelpText("after", "\nExample:\n  mk graph -t wp85 system.sdef -o system.svg")
    .action(async (name: string, flags: Flags) => {
      const format = flags.format ?? formatOf(flags.output);
      const text = await write(await readGraph(name, flags), format);
      if (flags.output) writeFileWhole(resolve(flags.output), text);
      else process.stdout.write(text);
    });
}

function formatOf(output = ""): Format {
  const suffix = extname(output).slice(1).replace(/^gv$/, "dot") || "svg";
  const wayOut = "name a .svg, .dot or .json file, or choose with --format";
  return (
    FORMATS.find((format) => format === suffix) ??
    fail("unknown-file-kind", `cannot write a .${suffix} file`, wayOut)
  );
}

/** A broken system is drawn too: that is when a picture helps most. */
async function readGraph(name: string, flags: Flags): Promise<Graph> {
  const settings = settingsFor(name, flags);
  const checker = new Checker(settings);
  const ofSdk = checker.sdkProblems();
  if (hasErrors(ofSdk)) throw new Failure(ofSdk);
  const path = checker.find(name);
  if (typeof path !== "string") throw new Failure([path]);
  if (!/\.(?:[as]def|sinc)$/.test(path))
    fail("unknown-file-kind", `'${name}' has no apps to draw`, "name an .sdef or .adef file");
  const project = await checker.load(path);
  const diagnostics = applyPolicy([...ofSdk, ...project.diagnostics], settings);
  if (!project.model.root) throw new Failure(diagnostics);
  printDiagnostics(diagnostics, checker.settings.files);
  return graphOf(project.model, diagnostics, process.cwd());
}

async function write(graph: Graph, format: Format): Promise<string> {
  if (format === "json") return `${JSON.stringify(graph, null, 2)}\n`;
  if (format === "dot") return dotOf(graph);
  const { svgOf } = await import("../../generate/graph/svg.ts");
  // A Graphviz that cannot start prints its own account of that before it throws.
  console.error = (): void => {};
  return svgOf(dotOf(graph));
}
