import { instance } from "@viz-js/viz";
import { fail } from "../../text/diagnostic.ts";

/** Graphviz is large, so load this file only when a picture is wanted. */
export async function svgOf(dot: string): Promise<string> {
  const graphviz = await instance();
  try {
    return graphviz.renderString(dot, { format: "svg" });
  } catch (cause) {
    const message = `the built-in Graphviz cannot lay out this graph: ${(cause as Error).message}`;
    return fail(
      "limit-exceeded",
      message,
      "write it with --format dot, and draw that with Graphviz's own sfdp",
    );
  }
}
