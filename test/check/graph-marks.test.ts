import { expect, test } from "vitest";
import { dotOf } from "../../src/generate/graph/dot.ts";
import { graphOf } from "../../src/generate/graph/graph.ts";
import { Checker } from "../../src/project/check.ts";
import { cleanEnv } from "../support/project.ts";
import { makeProject } from "./support.ts";

const SOUND = "apps: { panel light }\nbindings: { panel.lamp -> light.lamp }\n";
const appOf = (component: string) => `executables: { x = ( ${component} ) }\n`;

/** A line for each node and edge, with its codes, and one for the problems of neither. */
async function picture(files: Record<string, string>) {
  const cwd = makeProject({ "s.sdef": SOUND, ...files });
  const { model, diagnostics } = await new Checker({ cwd, variables: cleanEnv, target: "localhost" }).load(
    `${cwd}/s.sdef`,
  );
  const graph = graphOf(model, diagnostics, cwd);
  for (const { code } of diagnostics) expect(dotOf(graph)).toContain(`[${code}]`);
  const line = (words: readonly string[], { problems }) =>
    [...words, ...problems.map(({ code }) => code)].join(" ");
  return [
    ...graph.nodes.map((node) => line([node.name, ...node.traits], node)),
    ...graph.edges.map((edge) => line([`${edge.client}.${edge.clientInterface} -> ${edge.server}`], edge)),
    ...(graph.problems.length > 0 ? [line(["elsewhere"], graph)] : []),
  ];
}

test.for([
  ["nothing in a sound system", {}, ["light", "panel", "panel.lamp -> light"]],
  [
    "both apps and their binding when their interface is missing",
    {
      "client/Component.cdef": "sources: { main.c } requires: { api: { lamp = gone.api } }",
      "server/Component.cdef": "sources: { main.c } provides: { api: { lamp = gone.api } }",
    },
    ["light file-not-found", "panel file-not-found", "panel.lamp -> light file-not-found"],
  ],
  [
    "the users of a broken import",
    { "lamp.api": "USETYPES types.api;\nFUNCTION Set();", "types.api": "FUNCTION Get(Nothing n IN);" },
    ["light unknown-type", "panel unknown-type", "panel.lamp -> light"],
  ],
  [
    "a missing server and its binding, but not its client",
    { "s.sdef": "apps: { panel $CURDIR/far/gone.adef }\nbindings: { panel.lamp -> gone.lamp }" },
    ["panel", "gone missing file-not-found", "panel.lamp -> gone file-not-found"],
  ],
  [
    "a missing client and its binding, and a missing app without any",
    { "s.sdef": "apps: { light gone lonely }\nbindings: { gone.lamp -> light.lamp }" },
    [
      "light",
      "gone missing file-not-found",
      "lonely missing file-not-found",
      "gone.lamp -> light file-not-found",
    ],
  ],
  [
    "a client that the system does not list",
    { "s.sdef": "apps: { light }\nbindings: { stranger.lamp -> light.lamp }" },
    ["light", "stranger missing unknown-app", "stranger.lamp -> light unknown-app"],
  ],
  [
    "what a missing include has cost",
    { "s.sdef": '#include "gone.sinc"\napps: { light }\nbindings: { other.lamp -> light.lamp }' },
    ["light", "other missing", "other.lamp -> light", "elsewhere file-not-found"],
  ],
  [
    "an app for its overrides, and for a file that it includes",
    {
      "s.sdef": "apps: { one { start: never } two }",
      "one.adef": appOf("plain"),
      "two.adef": '#include "part.inc"',
      "part.inc": "sandboxed: perhaps",
    },
    ["one invalid-value", "two invalid-value"],
  ],
  [
    "only the app that is at fault, of two that share a component",
    {
      "s.sdef": "apps: { bound loose light }",
      "bound.adef": `${appOf("client")}bindings: { x.client.lamp -> light.lamp }`,
      "loose.adef": appOf("client"),
    },
    [
      "bound",
      "light",
      "loose unbound-client",
      "bound.x.client.lamp -> light",
      "loose.x.client.lamp -> null unbound-client",
    ],
  ],
  [
    "an app's own binding from a component that is missing",
    { "s.sdef": "apps: { a light }", "a.adef": `${appOf("gone")}bindings: { x.gone.lamp -> light.lamp }` },
    ["a file-not-found", "light", "a.x.gone.lamp -> light file-not-found"],
  ],
  [
    "an app for what 'override:' gives it, but not one that is dropped",
    {
      "s.sdef": `#include "base.sinc"
        apps: { gone } drop: { apps: { panel } } override: { apps: { light { start: never } } }`,
      "base.sinc": SOUND,
    },
    ["light invalid-value", "gone missing file-not-found"],
  ],
] as const)("the graph marks %s", async ([, files, expected]) => {
  expect(await picture(files)).toEqual(expected);
});
