import type { Severity } from "../../text/diagnostic.ts";

export interface Problem {
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
}

export interface GraphNode {
  /** An app's name, or `<user>`. */
  readonly name: string;
  /** `absent` is an app that is named, but was not read. */
  readonly kind: "app" | "user" | "absent";
  /** Such as "unsandboxed", or "missing" for an absent app that the system should have. */
  readonly traits: readonly string[];
  /** Those of its files, of its entries in the system, and of its clients' bindings. */
  readonly problems: readonly Problem[];
}

export interface GraphEdge {
  readonly client: string;
  readonly clientInterface: string;
  /** Both are null for an unbound client. */
  readonly server: string | null;
  readonly serverInterface: string | null;
  readonly optional: boolean;
  /** Made by the tools, as for le_cfg. */
  readonly automatic: boolean;
  /** Its own, or else the error that cost it one of its ends. */
  readonly problems: readonly Problem[];
}

export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  /** Those that no node or edge has. */
  readonly problems: readonly Problem[];
}

export function isError({ severity }: Problem): boolean {
  return severity === "error";
}
