import { instance, type Viz } from "@viz-js/viz";
import { explainWasmMemory } from "../../host/wasm.ts";
import { fail } from "../../text/diagnostic.ts";

const WAY_OUT = "write it with --format dot, and draw that with Graphviz's own dot or sfdp";

/** Graphviz is large, so load this file only when a picture is wanted. */
export async function svgOf(dot: string): Promise<string> {
  const graphviz = await startGraphviz();
  try {
    return graphviz.renderString(dot, { format: "svg" });
  } catch (cause) {
    const message = `the built-in Graphviz cannot lay out this graph: ${(cause as Error).message}`;
    return fail("limit-exceeded", message, WAY_OUT);
  }
}

async function startGraphviz(): Promise<Viz> {
  try {
    return await instance();
  } catch (cause) {
    throw explainWasmMemory(cause, "Graphviz", `or ${WAY_OUT}`);
  }
}
