import { expect, test } from "vitest";
import { RESTART } from "../../../src/live/patch/findings.ts";
import { lacks } from "../../support/tools.ts";
import { caseFiles, patchOf, versions } from "./support.ts";

test.skipIf(lacks("g++"))(
  "what could corrupt the process is refused, with its place and a way out",
  async () => {
    const build = versions();
    const old = await build(caseFiles("refused", "old"));
    const { patch, diagnostics } = patchOf(old, await build(caseFiles("refused", "new")));
    expect(patch).toBeUndefined();
    const lines = diagnostics.flatMap(({ code, severity, message, notes = [] }) => {
      if (severity === "error") expect(notes.at(-1)?.message).toMatch(RESTART);
      const others = notes.filter((note) => !note.message.includes(RESTART));
      return [`${message} [${code}]`, ...others.map((note) => `  ${note.message}`)];
    });
    await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("refused.expected");

    const edited = await build({
      ...caseFiles("refused", "old"),
      "other.cpp": "int Other() { return 1; }\n",
    });
    expect(patchOf(old, edited).diagnostics).toMatchObject([{ code: "live-c++", file: "comp/other.cpp" }]);
  },
);
