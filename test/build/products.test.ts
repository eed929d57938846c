import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { prebuiltLegato } from "../support/prebuilt-legato.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { buildIn, INCLUDES, SMALL_APP, writeScript } from "./support.ts";

test("a stand-alone library with an interface loads into a program of one's own", async () => {
  const folder = makeFolder({
    "lamp.api": "FUNCTION Set(bool on IN);\n",
    "part/Component.cdef": "sources: { part.c }\nrequires: { api: { lamp.api [manual-start] } }\n",
    "part/part.c": `${INCLUDES}LE_SHARED int Answer(void) { return 42; }\nCOMPONENT_INIT { }\n`,
    "own.c": '#include <stdio.h>\nint Answer(void);\nint main(void) { printf("%d", Answer()); }\n',
  });
  const { exitCode, stderr } = await buildIn(folder, ["mkcomp", "-a", "part", "-i", "."]);
  expect(exitCode, stderr).toBe(0);
  await execa("gcc", ["own.c", "-L.", "-lComponent_part", "-Wl,-rpath=$ORIGIN", "-o", "own"], {
    cwd: folder,
  });
  expect((await execa(join(folder, "own"))).stdout).toBe("42");
});

test.skipIf(lacks("fakeroot", "bzip2"))("a signed package goes into a signed system", async () => {
  const cwd = makeFolder({
    ...SMALL_APP,
    key: "key",
    cert: "certificate",
    "s.sdef": "apps: { small.localhost.signed.app }",
  });
  writeScript(cwd, "bin/ima-sign.sh", 'tar --sort=name -cjf "$7" -C "$5" .');
  const env = { PATH: `${cwd}/bin:${cleanEnv.PATH}` };
  for (const command of [
    ["mkapp", "-b", "small.adef"],
    ["mksys", "s.sdef"],
  ]) {
    const { exitCode, stderr } = await buildIn(cwd, [...command, "-S", "-K", "key", "-P", "cert"], env);
    expect(exitCode, stderr).toBe(0);
  }
  const bundle = "s.localhost.signed.update";
  expect((await runTool("mk", ["bundle", "verify", bundle], { cwd })).exitCode).toBe(0);
  const { stdout } = await runTool("update-util", [bundle, "-l", "small"], { cwd });
  expect(stdout).toMatch(/ima_pub\.cert.*bin\/small/s);
});

test("a component reaches a static library, and a new one is linked in", async () => {
  const cwd = makeFolder({
    "part/Component.cdef": "sources: { part.c }\nrequires: { lib: { $CURDIR/../libanswer.a } }\n",
    "part/part.c": `${INCLUDES}int Answer(void);\nCOMPONENT_INIT { printf("%d", Answer()); exit(0); }\n`,
    "answer.c": "int Answer(void) { return ANSWER; }\n",
  });
  for (const answer of ["1", "2"]) {
    await execa("gcc", ["-c", "-fPIC", `-DANSWER=${answer}`, "answer.c"], { cwd });
    await execa("ar", ["rc", "libanswer.a", "answer.o"], { cwd });
    const { exitCode, stderr } = await buildIn(cwd, ["mkexe", "-o", "program", "part"]);
    expect(exitCode, stderr).toBe(0);
    expect((await execa(join(cwd, "program"))).stdout).toBe(answer);
  }
});

test("a changed compiler rebuilds the program", async () => {
  const folder = makeFolder({
    ...SMALL_APP,
    "part/part.c": `${INCLUDES}COMPONENT_INIT { printf("%d", EDITION); exit(0); }\n`,
  });
  for (const edition of ["1", "2"]) {
    const CC = writeScript(folder, "cc", `exec gcc -DEDITION=${edition} "$@"`);
    await buildIn(folder, ["mkexe", "-o", "program", "part"], { ...(await prebuiltLegato()), CC });
    expect((await execa(join(folder, "program"))).stdout).toBe(edition);
  }
});
