import { isStartedWith, programsRun } from "../model/runtime.ts";
import { type Diagnostic, error, type Note, warning } from "../text/diagnostic.ts";
import { blocksAtStart, clientText, type End, isLink, type Link, serverText } from "./connections.ts";
import { disjointCycles, type Edge } from "./cycles.ts";
import type { Checked } from "./rule.ts";

const MOST_STEPS_SHOWN = 12;

/** One program waits for another. */
interface Wait extends Edge {
  readonly link: Link;
}

/**
 * A program connects its clients while it loads, and its servers accept clients only from the event loop,
 * which runs after that. So neither the order of its components nor a server's [manual-start] can open a cycle.
 */
export function startupCycles({ connections }: Checked): Diagnostic[] {
  const waits = connections
    .filter(isLink)
    .filter(blocksAtStart)
    .flatMap((link) => {
      const [from, to] = [programOf(link.client), programOf(link.server)];
      return from && to ? [{ from, to, link }] : [];
    });
  // The certain ones first, so that a doubtful cycle cannot hide one.
  const built = disjointCycles(waits.filter(isBuilt));
  const stuck = new Set(built.flat().map((wait) => wait.from));
  const doubtful = disjointCycles(waits.filter((wait) => !stuck.has(wait.from)));
  return [...built, ...doubtful].map(describe);
}

/** Which program holds a pre-built interface is known only if the app runs just one, and builds none. */
function programOf({ app, endpoint }: End): string | undefined {
  if (endpoint.built) return `${app.name}.${endpoint.built.executable}`;
  const [only, other] = programsRun(app);
  return only && !other && app.executables.length === 0 ? `${app.name}.${only}` : undefined;
}

function isBuilt({ link }: Wait): boolean {
  return link.client.endpoint.built !== undefined && link.server.endpoint.built !== undefined;
}

function describe(cycle: readonly Wait[]): Diagnostic {
  const path = [...cycle.map((wait) => wait.from), cycle[0]?.from].join(" -> ");
  const steps = cycle.slice(0, MOST_STEPS_SHOWN).map(({ link }): Note => {
    return { message: `'${clientText(link)}' waits for '${serverText(link)}'`, span: link.binding.span };
  });
  const wayOut =
    cycle.length === 1
      ? "mark the server [direct] and drop this binding, or mark the client [manual-start] and connect it from another thread"
      : "mark one of these clients [manual-start], and connect it once the others have started";
  const notes = [...steps, { message: wayOut }];
  const span = cycle[0]?.link.binding.span;
  const isRun = cycle.some(({ link }) => isStartedWith(link.client.app, link.client.endpoint));
  const who = cycle.length === 1 ? "for itself" : "for each other";
  const subject = cycle.length === 1 ? "a program" : "programs";
  return isRun && cycle.every(isBuilt)
    ? error("startup-cycle", `${subject} will wait ${who} for ever at start-up: ${path}`, span, { notes })
    : warning("startup-cycle", `${subject} may wait ${who} for ever at start-up: ${path}`, span, { notes });
}
