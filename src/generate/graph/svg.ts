import { instance } from "@viz-js/viz";

/** Graphviz is large, so load this file only when a picture is wanted. */
export async function svgOf(dot: string): Promise<string> {
  return (await instance()).renderString(dot, { format: "svg" });
}
