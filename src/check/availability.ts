import { basename } from "node:path";
import { isStartedWith, processesOf, programsRun, startsAtBoot } from "../model/runtime.ts";
import type { App, System } from "../model/types.ts";
import { type Diagnostic, error, warning } from "../text/diagnostic.ts";
import { groupedBy } from "../text/order.ts";
import { blocksAtStart, clientText, isLink, type Link, serverText } from "./connections.ts";
import type { Checked } from "./rule.ts";
import { isStartedByAnother } from "./starters.ts";

// Servers that exist, but that are not there when their clients need them.

/** Only a warning: the program may be started by another, or by hand. */
export function serversNotRun({ connections, system }: Checked): Diagnostic[] {
  const commands = commandPrograms(system);
  const waiting = connections.filter(isLink).filter(({ client, server }) => {
    const { app, endpoint } = client;
    const isCommand = commands.has(`${app.name} ${endpoint.built?.executable}`);
    const isNeeded = !endpoint.optional && (isStartedWith(app, endpoint) || isCommand);
    return isNeeded && !isStartedWith(server.app, server.endpoint);
  });
  const byProgram = groupedBy(
    waiting,
    ({ server }) => `${server.app.name} ${server.endpoint.built?.executable}`,
  );
  return [...byProgram].flatMap(([program, [link]]) => {
    const { app, endpoint } = link.server;
    if (commands.has(program) || app.isIncomplete || mayStartOthers(app)) return [];
    const name = endpoint.built?.executable;
    const message = `no process runs the server '${serverText(link)}', so '${clientText(link)}' cannot connect`;
    const span = app.executables.find((executable) => executable.name === name)?.span ?? endpoint.span;
    const notes = [
      { message: `add 'processes: { run: { ( ${name ?? "PROGRAM"} ) } }' to ${app.name}`, span },
    ];
    return warning("server-not-run", message, link.binding.serverSpan, { notes });
  });
}

export function manualServers({ connections, apps, files }: Checked): Diagnostic[] {
  const waiting = connections.filter(isLink).filter((link) => {
    const { app, endpoint } = link.client;
    return (
      !startsAtBoot(link.server.app) &&
      startsAtBoot(app) &&
      isStartedWith(app, endpoint) &&
      blocksAtStart(link)
    );
  });
  const stuck = oncePerPairOfApps(waiting).filter(
    ({ server }) => !isStartedByAnother(server.app, apps, files),
  );
  return stuck.map((link) => {
    const { client, server, binding } = link;
    const message = `app '${client.app.name}' starts at boot, but waits for '${serverText(link)}', whose app starts by hand`;
    const notes = [
      {
        message: "start both the same way, or mark the client [optional]",
        span: server.app.settings.start?.span,
      },
    ];
    return warning("manual-server", message, binding.serverSpan, { notes });
  });
}

/** The apps of a run group are there only while that group is the active one. */
export function runGroupMismatches({ connections }: Checked): Diagnostic[] {
  const crossing = connections.filter(isLink).filter(({ client, server }) => {
    const group = server.app.settings.runGroup?.value;
    const isNeeded = client.endpoint.built !== undefined && !client.endpoint.optional;
    return isNeeded && group !== undefined && group !== client.app.settings.runGroup?.value;
  });
  return oncePerPairOfApps(crossing).map((link) => {
    const group = link.server.app.settings.runGroup;
    const message = `'${clientText(link)}' needs '${serverText(link)}', but is not in its run group ${group?.value}`;
    const notes = [
      { message: "put both apps in this group, or mark the client [optional]", span: group?.span },
    ];
    return error("run-group-mismatch", message, link.binding.serverSpan, { notes });
  });
}

/** One setting is at fault, however many interfaces the two apps share. */
function oncePerPairOfApps(links: readonly Link[]): Link[] {
  const pairs = groupedBy(links, ({ client, server }) => `${client.app.name} ${server.app.name}`);
  return Array.from(pairs.values(), ([first]) => first);
}

function commandPrograms(system: System | undefined): Set<string> {
  return new Set(system?.commands.map(({ app, path }) => `${app} ${basename(path.value)}`));
}

/** It runs a script or a wrapper, or hands one of its programs to another. A misspelt program looks the same. */
function mayStartOthers(app: App): boolean {
  const own = new Set(app.executables.map((executable) => executable.name));
  const words = processesOf(app).flatMap(({ args }) => args.slice(1));
  return (
    [...programsRun(app)].some((name) => !own.has(name)) ||
    words.some(({ value }) => own.has(basename(value)))
  );
}
