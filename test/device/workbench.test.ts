import { expect, test } from "vitest";
import { makeFolder, runTool } from "../support/project.ts";

test("a required file that the host lacks is a warning, and can be mapped", async () => {
  const cwd = makeFolder({
    "needy.adef": `sandboxed: false
      bundles: { file: { [x] main /bin/ } }
      requires: { device: { [rw] /dev/ttyNone /dev/ } file: { /no/such /etc/ } }
      processes: { run: { ( ./bin/main ) } }`,
    main: "#!/bin/sh\ncat dev/ttyNone\n",
    port: "from the port\n",
  });
  const args = ["run", "needy.adef", "--test", "--map", "/dev/ttyNone=port"];
  const { stdout, exitCode } = await runTool("mk", args, { cwd });
  expect(stdout).toContain("warning: app 'needy' requires '/no/such', which this machine lacks");
  expect(stdout).toContain("needy | from the port");
  expect(exitCode).toBe(0);
});
