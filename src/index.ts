export { type Diagnostic, Failure, type Span } from "./text/diagnostic.ts";
