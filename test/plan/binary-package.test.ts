import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { extractArchive } from "../../src/bundle/contents/extract-members.ts";
import { contentsOf } from "../support/contents.ts";
import { makeFolder, runTool } from "../support/project.ts";

const code = (body = "") => `#include "legato.h"\n#include "interfaces.h"\nCOMPONENT_INIT {}\n${body}\n`;

const project = {
  "lamp/lamp.adef": String.raw`
    version: 2.1
    start: manual
    sandboxed: false
    maxThreads: 7
    watchdogTimeout: never
    groups: { dialout audio }
    tags: { "maker": "A & B" }
    executables: { daemon = ( core ) tool = ( shell ) }
    processes: {
      run: { (daemon "two words" "say \"$HOME\"" "a\\b" "http://host/x" "") second = (daemon -x) }
      envVars: { PRICE = "5$$" }
      priority: rt3
      faultAction: restart
    }
    bundles: {
      file: { [rx] "odd name.sh" /data/ }
      dir: { [rw] state /var/state  data /data  nothing /nothing }
    }
    requires: {
      configTree: { [w] . system }
      dir: { [rw] /home/root/shared /shared }
      device: { [rw] /dev/ttyS0 /dev/ }
    }
    extern: { light = daemon.core.lamp  clock = daemon.core.time }
    bindings: {
      tool.b.admin -> daemon.core.admin
      tool.a.lamp -> daemon.core.lamp
      tool.shell.time -> <root>.time
    }`,
  "lamp/core/Component.cdef": `
    sources: { core.c }
    provides: { api: { lamp.api  admin = $CURDIR/../other/lamp.api } }
    requires: { api: { time.api  spare = time.api [optional] } file: { /etc/hosts /etc/ } }`,
  "lamp/core/core.c": code("void lamp_Set(units_Level_t level) {}\nvoid admin_Reset(void) {}"),
  "lamp/shell/Component.cdef": "sources: { shell.c } requires: { api: { time.api } component: { a b } }",
  "lamp/shell/shell.c": code(),
  "lamp/lamp.api": "USETYPES units;\nFUNCTION Set(units.Level level);\n",
  "lamp/units.api": "ENUM Level { LOW, HIGH };\n",
  "lamp/time.api": "FUNCTION uint32 Now();\n",
  "lamp/other/lamp.api": "FUNCTION Reset();\n",
  "lamp/a/Component.cdef": "sources: { a.c } requires: { api: { lamp.api } }",
  "lamp/a/a.c": code(),
  "lamp/b/Component.cdef": "sources: { b.c } requires: { api: { admin = $CURDIR/../other/lamp.api } }",
  "lamp/b/b.c": code(),
  "lamp/odd name.sh": "#!/bin/sh\n",
  "lamp/state/count": "0\n",
  "lamp/data/deep/table.txt": "1 2 3\n",
  "system.sdef": `
    apps: { $LAMP { maxMemoryBytes: 9000K } }
    interfaceSearch: { $CURDIR/lamp }
    componentSearch: { $CURDIR/lamp }
    bindings: { lamp.clock -> <root>.clock  <guest>.light -> lamp.light }`,
};

test("a system gets the same app from its binary package as from its sources", async () => {
  const cwd = makeFolder(project);
  mkdirSync(join(cwd, "lamp/nothing"));
  const buildSystem = async (lamp: string, output: string) => {
    const result = await runTool("mksys", ["system.sdef", "-o", output], { cwd, env: { LAMP: lamp } });
    expect(result.exitCode, String(result.stderr)).toBe(0);
    return contentsOf(join(cwd, output, "system.localhost.update"));
  };
  const packed = await runTool("mkapp", ["-b", "lamp/lamp.adef"], { cwd });
  expect(packed.exitCode, String(packed.stderr)).toBe(0);
  const fromSources = await buildSystem("lamp/lamp.adef", "sources");
  rmSync(join(cwd, "lamp"), { recursive: true });

  expect(await buildSystem("lamp.localhost.app", "binary")).toEqual(fromSources);
  expect(await buildSystem("lamp", "by-name")).toEqual(fromSources);
  expect(fromSources.lamp["/root.cfg"]).toMatchObject({
    procs: { daemon: { args: { 2: String.raw`"say \"$HOME\""` }, envVars: { PRICE: '"5$"' } } },
    bindings: { "tool.b.admin": { app: '"lamp"', interface: '"daemon.core.admin"' } },
  });
});

test("a package holds the staged files, its interfaces and a definition, but no config", async () => {
  const cwd = makeFolder({
    "notes.adef": "bundles: { file: { [rw] a.txt /a.txt } } extern: { provides: { notes.api } }",
    "a.txt": "a",
    "notes.api": "FUNCTION Add();\n",
  });
  await runTool("mkapp", ["-b", "-a", "rc1", "notes.adef"], { cwd });
  await extractArchive(join(cwd, "notes.localhost.app"), join(cwd, "inside"));

  const has = (path: string) => existsSync(join(cwd, "inside", path));
  expect(["writeable/a.txt", "interfaces/notes.api", "root.cfg"].map(has)).toEqual([true, true, false]);
  const definition = readFileSync(join(cwd, "inside/notes.adef"), "utf8");
  expect(definition).toContain("version: rc1\n");
  expect(definition).toContain("notes = $CURDIR/interfaces/notes.api\n");
});

test("text that no definition can hold is refused, and no package is written", async () => {
  const cwd = makeFolder({ "app.adef": "processes: { envVars: { TEXT = $TEXT } }" });
  const { exitCode, stderr } = await runTool("mkapp", ["-b", "app.adef"], { cwd, env: { TEXT: "a\nb" } });
  expect([exitCode, existsSync(join(cwd, "app.localhost.app"))]).toEqual([1, false]);
  expect(stderr).toContain("remove its line break");
});
