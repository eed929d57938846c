import { chmodSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { arrange, type Mount } from "../../src/device/sandbox/mounts.ts";
import { makeFolder, runTool } from "../support/project.ts";
import { hasNamespaces, TestDevice } from "./support.ts";

/** An app whose one process is a script. */
function scripted(script: string, settings: string, files: Record<string, string> = {}) {
  return makeFolder({
    "one.adef": `bundles: { file: { [x] main /bin/ } }\nprocesses: { run: { ( ./bin/main ) } }\n${settings}`,
    main: `#!/bin/sh\nshow() { read -r line < "$1" && echo "$1 has $line" || echo "$1 is absent"; }\n${script}\n`,
    port: "data\n",
    ...files,
  });
}

async function run(cwd: string, flags: string[], env = {}) {
  const { all, exitCode } = await runTool("mk", ["run", "one.adef", "--test", ...flags], {
    cwd,
    env,
    all: true,
  });
  return { output: String(all), exitCode };
}

const NEEDY = "requires: { device: { [rw] /dev/ttyNone /dev/port0 } file: { /no/such /etc/ } }";
const MAP = ["--map", "/dev/ttyNone=port"];

describe("where bubblewrap cannot work", () => {
  const refusing = () => {
    const folder = makeFolder({ bwrap: "#!/bin/sh\necho 'bwrap: No permissions' >&2; exit 1\n" });
    chmodSync(join(folder, "bwrap"), 0o755);
    return { PATH: `${folder}:${process.env.PATH}` };
  };

  test("a missing item is still only a warning, and a mapped one is linked", async () => {
    const { output, exitCode } = await run(scripted("show dev/port0", NEEDY), MAP, refusing());
    expect(output).toContain("warning: app 'one' requires '/no/such', which this machine lacks");
    expect(output).toContain("mapped files are only linked");
    expect(output).toContain("dev/port0 has data");
    expect(exitCode).toBe(0);
  });

  test("--sandbox says why", async () => {
    const { output, exitCode } = await run(scripted("", ""), ["--sandbox"], refusing());
    expect(output).toMatch(/cannot give an app its own root here \(bwrap: No permissions\).*it needs user/s);
    expect(exitCode).toBe(1);
  });
});

describe.skipIf(!hasNamespaces())("through bubblewrap", () => {
  test("a mapped file is at its absolute path, among this machine's files", async () => {
    const cwd = scripted(
      "show /dev/ttyNone; show /dev/port0; show /proc/none; test -c /dev/null -a -d /proc/self/fd",
      NEEDY,
    );
    const { output, exitCode } = await run(cwd, [...MAP, "--map", "/proc/none=port"]);
    expect(output).toMatch(/\/dev\/ttyNone has data.*\/dev\/port0 has data.*\/proc\/none has data/s);
    expect(exitCode).toBe(0);
  });

  test("a sandbox holds what a module's would, keeps what the app writes, and leaves nothing else", async () => {
    const script = `show /etc/motd; show /etc/passwd; show /dev/port0; show /share/deep/text
      echo more >> /etc/motd || echo read-only; echo kept > /data/count; echo lost > /tmp/note; /bin/ls`;
    const settings = `${NEEDY} requires: { file: { /bin/sh /bin/ /bin/ls /bin/ } }
      bundles: { file: { motd /etc/ [rw] count /data/ } dir: { share / } }`;
    const cwd = scripted(script, settings, { motd: "hello\n", count: "", "share/deep/text": "words\n" });
    const device = new TestDevice();
    const { output } = await run(cwd, [...MAP, "--sandbox", "--root", device.root]);
    expect(output).toMatch(/motd has hello.*passwd is absent.*port0 has data.*text has words.*read-only/s);
    expect(output).toMatch(/ls: error while loading shared libraries: libselinux/);
    expect(readdirSync(device.home("one"), { recursive: true })).toEqual(["data", "data/count"]);
  });
});

test("no mount point is made in a folder of the host", () => {
  const host = makeFolder({ "real/old": "", "real/other": "", mine: "" });
  symlinkSync("real", join(host, "link"));
  mkdirSync(join(host, "whole"));
  const mount = (path: string, source: string): Mount => ({
    kind: "writable",
    path,
    source: join(host, source),
  });
  const arranged = (...paths: string[]) => {
    const mounts = arrange([...paths.map((path) => mount(path, "mine")), mount("/h", "")]);
    return mounts.map(({ kind, path }) => `${kind} ${path}`).sort();
  };
  expect(arranged("/h/real/old")).toEqual(["writable /h", "writable /h/real/old"]);
  expect(arranged("/h/real/a/b")).toEqual([
    "empty /h/real",
    ...["/h", "/h/real/a/b", "/h/real/old", "/h/real/other"].map((path) => `writable ${path}`),
  ]);
  expect(arranged("/h/link/new")).toEqual(
    expect.arrayContaining(["empty /h", "empty /h/link", "writable /h/link/old"]),
  );
});
