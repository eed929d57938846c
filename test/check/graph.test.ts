import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { runTool } from "../support/project.ts";
import { makeProject } from "./support.ts";

const cwd = makeProject({
  "system.sdef": `
    apps: { panel light { start: manual } hub { sandboxed: false } remote }
    bindings:
    {
        panel.lamp -> light.lamp
        hub.lamp -> ghost.lamp
        hub.fan -> light.lamp
        <admin>.lamp -> light.lamp
    }`,
  "remote.adef": '#include "panel.adef"',
  "hub.adef": `
    executables: { d = ( hub ) }
    extern: { d.hub.lamp d.hub.fan }
    bindings: { d.hub.le_update -> <root>.le_update }`,
  "hub/Component.cdef": `
    sources: { main.c }
    requires: { api: { lamp.api fan.api spare = lamp.api [optional] le_cfg.api le_update.api } }`,
  "fan.api": "FUNCTION Spin();",
});
const mkGraph = (...args: string[]) => runTool("mk", ["graph", ...args], { cwd });

describe("mk graph", () => {
  test("marks each broken binding with its code", async () => {
    const { exitCode, stdout, stderr } = await mkGraph("--format", "dot", "system.sdef");
    expect(exitCode).toBe(0);
    expect(stderr).toContain("[unbound-client]");
    await expect(`${stdout}\n`).toMatchFileSnapshot(join(import.meta.dirname, "graph.expected"));
  });

  test("draws SVG by default", async () => {
    await mkGraph("system.sdef", "-o", "out/system.svg");
    expect(readFileSync(join(cwd, "out/system.svg"), "utf8")).toMatch(
      /<svg .*\[protocol&#45;mismatch\].*>&lt;admin&gt;</s,
    );
  });

  test("gives every binding as JSON, for a lone app too", async () => {
    await mkGraph("hub.adef", "-o", "hub.json");
    const { edges } = JSON.parse(readFileSync(join(cwd, "hub.json"), "utf8"));
    expect(edges).toContainEqual({
      ...{ client: "hub", clientInterface: "d.hub.le_cfg", server: "<root>", serverInterface: "le_cfg" },
      ...{ optional: false, automatic: true, problems: [] },
    });
  });

  test.for([
    [["lamp.api"], "'lamp.api' has no apps to draw"],
    [["sytem.sdef"], "did you mean 'system.sdef'?"],
    [["system.sdef", "-o", "system.png"], "cannot write a .png file"],
  ] as const)("refuses %s", async ([args, message]) => {
    expect(await mkGraph(...args)).toMatchObject({
      exitCode: 1,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });
});
