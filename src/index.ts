export { build } from "./build/build.ts";
export type { BuildEvent, BuildOptions, BuildResult } from "./build/types.ts";
export { type CheckOptions, checkProject } from "./project/check.ts";
export { type Diagnostic, Failure, type Span } from "./text/diagnostic.ts";
export type { DiagnosticRecord } from "./text/record.ts";
