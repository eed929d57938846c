import type { Model } from "../model/types.ts";
import type { Diagnostic, Span } from "../text/diagnostic.ts";

const NOTE = { message: "a stand-in serves it here, but a system for a module does not build like this" };

/** Where stand-ins will serve, a server that a system lacks is only a warning. A likely slip stays an error. */
export function withStandIns(diagnostics: readonly Diagnostic[], { root }: Model): Diagnostic[] {
  const apps = root?.kind === "system" ? root.system.apps : [];
  const names = new Set(apps.map(({ name }) => name));
  const externs = apps.flatMap(({ endpoints }) => endpoints.filter(({ isExtern, api }) => isExtern && api));
  const toAbsentApps = apps
    .flatMap(({ bindings }) => bindings)
    .filter(
      ({ client, serverAgent }) => client?.api && serverAgent.kind === "app" && !names.has(serverAgent.name),
    );
  const excused = new Map([
    ["unbound-client", externs.map(({ span }) => span)],
    ["unknown-server", toAbsentApps.map(({ serverSpan }) => serverSpan)],
  ]);
  return diagnostics.map((diagnostic) => {
    const { code, severity, span, fix, notes = [] } = diagnostic;
    const isHere = ({ file, start }: Span): boolean => file === span?.file && start === span.start;
    const isExcused = severity === "error" && !fix && excused.get(code)?.some(isHere);
    return isExcused ? { ...diagnostic, severity: "warning", notes: [...notes, NOTE] } : diagnostic;
  });
}
