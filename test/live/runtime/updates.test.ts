import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import { execa } from "execa";
import { beforeAll, describe, expect, test } from "vitest";
import { askProcess, controlAddress } from "../../../src/live/control.ts";
import { compilers } from "../../runtime/support.ts";
import { makeFolder } from "../../support/project.ts";
import { skipsSlowTests } from "../../support/tools.ts";
import { buildVersions, converseWith, settingsOr, type Versions } from "./support.ts";

const MIXED = "1 2.5 3000000000 4.5 5 -6000000000 7 8.5 nine 10 11000000000 12";
const refusal = (code: string, message: string | RegExp) => ({
  ok: false,
  code,
  message: typeof message === "string" ? expect.stringContaining(message) : expect.stringMatching(message),
});

/** With its length and checksum mended, so that only its content is wrong. */
function resealed(patch: Buffer) {
  patch.writeUInt32LE(patch.length, 8);
  patch.writeUInt32LE(crc32(patch.subarray(16)), 12);
  return patch;
}

for (const setting of settingsOr("checked", "thumb")) {
  describe.skipIf(setting.isMissing || (skipsSlowTests && setting.name === "Thumb"))(setting.name, () => {
    let program: string;
    let to: Versions["to"];
    const isEmulated = setting.emulator.length > 0;
    const hasOwnThreads = isEmulated || setting.name === "TSan";
    beforeAll(async () => {
      ({ program, to } = await buildVersions("subject", 4, setting));
    });

    function startSubject(files: Record<string, Buffer> = {}) {
      return converseWith([...setting.emulator, program], {}, { cwd: makeFolder(files) });
    }

    test.for([false, true])(
      "functions switch, state stays, and a revert undoes it (lazy: %s)",
      async (lazy) => {
        const subject = await startSubject();
        expect(await subject.say("greet")).toBe("hello 1 1");
        const before = await subject.must({ verb: "check", patch: to[2], lazy });
        expect(before).toMatchObject({ pid: subject.pid, version: 1, patches: [] });
        expect(await subject.say("greet")).toBe("hello 2 2");

        const status = await subject.must({ verb: "apply", patch: to[2], lazy });
        expect(status).toMatchObject({
          version: 2,
          patches: [{ mode: lazy ? "lazy" : "immediate", revertible: true }],
        });
        expect(status.functions).toContainEqual({
          name: "Greeting",
          versions: [1, 2],
          active: 2,
          handler: false,
        });
        expect(await subject.say("greet")).toBe("bonjour 3 3 101");

        const reverted = await subject.must({ verb: "revert", lazy });
        expect(reverted.units.toSorted()).toEqual(before.units.toSorted());
        expect(await subject.say("greet")).toBe("hello 4 4");
        expect(await subject.say("write 1")).toBe("writer 1");
        expect(await subject.ask({ verb: "revert" })).toMatchObject({ code: "nothing-to-revert" });
        await subject.finish();
        expect(await subject.nextLine()).toBe("goodbye");
      },
    );

    test.for([false, true])(
      "variables move by name, both ways, and a transformer runs (lazy: %s)",
      async (lazy) => {
        const subject = await startSubject();
        await subject.say("add 40");
        await subject.must({ verb: "apply", patch: to[2], lazy });
        await subject.must({ verb: "apply", patch: to[3], lazy });
        expect(await subject.say("add 3")).toBe("added 7, count 2, total 43, last 3, history 40 3");
        await subject.must({ verb: "revert", lazy });
        expect(await subject.say("add 5")).toBe("count 3, total 48, last 5, history 5 3");
        await subject.must({ verb: "apply", patch: to[3], lazy });
        const status = await subject.must({ verb: "apply", patch: to[4], lazy });
        expect(status.patches.map(({ moved, revertible }) => [moved, revertible])).toEqual([
          [0, true],
          [1, true],
          [1, false],
        ]);
        expect(await subject.say("add 1")).toBe("added 7, count 4, total 49.5, last 1, history 5 1");
        expect(await subject.ask({ verb: "revert" })).toEqual(refusal("unsupported", "Stats"));
        await subject.finish();
      },
    );

    test("a handler sees the call's arguments and chooses among the versions that are present", async () => {
      const subject = await startSubject();
      expect(await subject.say("mix 2")).toBe(`Mix call 0, active 1, present 0: ${MIXED} = 8000000054.5`);
      await subject.must({ verb: "apply", patch: to[2] });
      expect(await subject.say("mix 1")).toBe(`Mix call 1, active 2, present 1: ${MIXED} = 8000000054.5`);
      expect(await subject.say("mix 2")).toBe(`Mix call 2, active 1, present 1: ${MIXED} = -8000000054.5`);
      // This one came with the patch.
      expect(await subject.say("write 65536")).toBe("writer 1");
      expect(await subject.say("write 1")).toBe("writer 2");

      await subject.say("mix 1");
      await subject.must({ verb: "apply", patch: to[3] });
      expect(await subject.say("mix 1")).toBe(`Mix call 4, active 2, present 0: ${MIXED} = -8000000054.5`);
      await subject.must({ verb: "revert" });
      expect(await subject.say("mix 1")).toBe(`Mix call 5, active 2, present 1: ${MIXED} = 8000000054.5`);
      await subject.finish();
    });

    test("a late thread is named, and nothing changes", async () => {
      const subject = await startSubject();
      await subject.say("sleep");
      expect(await subject.ask({ verb: "apply", patch: to[2], limitMs: 50 })).toEqual(
        refusal(
          "late-thread",
          /^thread \d+ \('SleepsThroughItAll'\) did not reach an update point within 50 ms$/,
        ),
      );
      expect(await subject.say("greet")).toBe("hello 1 1");
      await subject.must({ verb: "apply", patch: to[2], lazy: true });
      expect(await subject.ask({ verb: "apply", patch: to[3], lazy: true, limitMs: 10 })).toMatchObject({
        code: "late-thread",
      });
      await subject.say("wake");
      await subject.must({ verb: "apply", patch: to[3] });
      await subject.finish();
    });

    // Sanitizers lose track of such a thread.
    test.skipIf("CC" in setting.env)("a thread that pthread_create did not start is late too", async () => {
      const subject = await startSubject();
      await subject.say("stranger");
      expect(await subject.ask({ verb: "apply", patch: to[2], limitMs: 50 })).toMatchObject({
        code: "late-thread",
      });
      await subject.say("wake");
      await subject.must({ verb: "apply", patch: to[2] });
    });

    test("threads that wait for each other, or have jumped out of a signal handler, still stop", async () => {
      const subject = await startSubject();
      expect(await subject.say("jump")).toBe("ok");
      await subject.say("pipe");
      for (const version of [2, 3, 4]) await subject.must({ verb: "apply", patch: to[version] });
      await subject.say("unpipe");
      await subject.finish();
    });

    test("a variable does not move from under a pointer, or from under old code", async () => {
      const subject = await startSubject();
      await subject.must({ verb: "apply", patch: to[2] });
      await subject.say("hold 1");
      expect(await subject.ask({ verb: "apply", patch: to[3] })).toEqual(
        refusal("pointer", "'Stats' would move, but the heap"),
      );
      expect(await subject.say("add 2")).toBe("count 1, total 2, last 2, history 2 0");
      await subject.say("hold 0");

      await subject.say("read");
      const lazily = () => subject.ask({ verb: "apply", patch: to[3], lazy: true, limitMs: 50 });
      // Optimised code may keep the address in a register.
      const reason = {
        message: expect.stringMatching(
          /started in 'Read'\).*(old version of 'ReadStatsUntil'|holds a pointer)/,
        ),
      };
      await expect.poll(lazily, { timeout: 15_000 }).toMatchObject(reason);
      expect(await subject.say("unread")).toBe("count 1, total 2, last 2, history 0 0");
      // What an ended thread left on its stack is no pointer.
      await subject.say("touch");
      await subject.must({ verb: "apply", patch: to[3], lazy: true });

      await subject.say("hold 1");
      expect(await subject.ask({ verb: "revert" })).toMatchObject({ code: "pointer" });
      await subject.finish();
    });

    test("the program asks for its own updates, one version at a time", async () => {
      const subject = await startSubject({ "2.patch": to[2], "3.patch": to[3] });
      expect(await subject.say("request 1")).toBe("bonjour 1 1 101");
      // An immediate one waits for the event loop.
      await subject.say("request 0");
      expect(await subject.say("add 1")).toMatch(/^added 7/);
      await subject.say("request 0");
      expect(await subject.must({ verb: "status" })).toMatchObject({ version: 3 });
      await subject.finish();

      const lacking = await startSubject();
      expect(await lacking.say("request 1")).toBe("hello 1 1");
      await lacking.child.hasLogged(
        "live update: '2.patch' is refused: it cannot be read: No such file or directory",
      );
    });

    test.skipIf(hasOwnThreads)("a child of fork is updated apart from its parent", async () => {
      const subject = await startSubject();
      // ASan's locks do not survive a fork, and the control thread takes them while it starts.
      await subject.must({ verb: "status" });
      const child = Number(await subject.say("fork"));
      expect(await askProcess(child, { verb: "apply", patch: to[2], lazy: true })).toMatchObject({
        ok: true,
        pid: child,
      });
      expect(await subject.nextLine()).toBe("child says bonjour");
      expect(await subject.say("greet")).toBe("hello 1 1");
      expect(await subject.must({ verb: "status" })).toMatchObject({ version: 1 });
    });

    test.skipIf(hasOwnThreads)("the process ends with its last thread", async () => {
      const subject = await startSubject();
      await subject.say("endThread");
      await subject.child;
      expect(await subject.ask({ verb: "status" })).toMatchObject({ code: "unreachable" });
    });

    test("a wrong base, a damaged file and a malformed request are refused", async () => {
      const subject = await startSubject();
      const apply = (patch: Buffer) => subject.ask({ verb: "apply", patch });
      const changed = (offset: number, value: number) => Buffer.from(to[2]).fill(value, offset, offset + 1);
      expect(await apply(to[3])).toEqual(refusal("wrong-base", "versions.c"));
      expect(await apply(to[2].subarray(0, -1))).toEqual(refusal("damaged", "it ends too early"));
      expect(await apply(changed(2000, to[2][2000] ^ 1))).toEqual(
        refusal("damaged", "its checksum is wrong"),
      );
      expect(await apply(readFileSync(program))).toEqual(refusal("damaged", "it is not a live patch"));
      expect(await apply(changed(7, 2))).toMatchObject({ code: "format" });
      const renamed = Buffer.from(to[2].toString("latin1").replaceAll("atexit\0", 'at"x\nt\0'), "latin1");
      expect(await apply(resealed(renamed))).toEqual(refusal("missing-symbol", `'at"x\nt'`));
      expect(await text(connect(controlAddress(subject.pid)).end("GET / HTTP/1.0\r\n\r\n"))).toContain(
        '"bad-request"',
      );

      expect(await subject.say("greet")).toBe("hello 1 1");
      await subject.must({ verb: "apply", patch: to[2] });
      expect(await apply(to[2])).toMatchObject({ code: "already-applied" });
      await subject.finish();
    });

    test.skipIf(process.getuid?.() !== 0)("only root and the process's own user are served", async () => {
      const subject = await startSubject();
      expect(await subject.say("become 60001")).toBe("ok");
      const greetingFor = async (uid: number) => {
        const address = JSON.stringify(controlAddress(subject.pid));
        const script = `process.setuid(${uid}); net.connect(${address}).once("data", (line) => { fs.writeSync(1, line); process.exit(); })`;
        return JSON.parse((await execa(process.execPath, ["-e", script])).stdout);
      };
      expect(await greetingFor(60002)).toEqual(refusal("forbidden", "only root and user 60001"));
      expect(await greetingFor(60001)).toMatchObject({ ok: true, protocol: 1 });
      await subject.must({ verb: "apply", patch: to[2] });
    });

    describe.skipIf(isEmulated)("fuzzing", () => {
      test("the reader accepts nothing that leads outside the patch", async () => {
        const cwd = makeFolder({ 2: to[2], 4: to[4] });
        const [compiler, ...flags] = compilers.checked.split(" ");
        await execa(
          compiler,
          [...flags, "-Wall", "-Wextra", "-Werror", join(import.meta.dirname, "fuzz-reader.c")],
          { cwd },
        );
        const { tried, accepted, sites } = JSON.parse(
          (await execa("./a.out", ["2000", "2", "4"], { cwd })).stdout,
        );
        expect(accepted).toBeGreaterThan(0);
        expect(accepted).toBeLessThan(tried);
        expect(sites).toBeGreaterThan(0);
      });

      test("the loader survives any one wrong byte, and leaves no trace", async () => {
        const subject = await startSubject();
        await subject.must({ verb: "apply", patch: to[2] });
        const codes = new Set<string>();
        const stride = Number(process.env.MK_LIVE_FUZZ_STRIDE ?? 13);
        for (let offset = 16; offset < to[3].length; offset += stride) {
          const patch = Buffer.from(to[3]);
          patch[offset] ^= 1 << (offset % 8);
          const answer = await subject.ask({ verb: "check", patch: resealed(patch) });
          codes.add(answer.ok ? "ok" : answer.code);
        }
        expect([...codes]).toEqual(expect.arrayContaining(["ok", "damaged", "wrong-base"]));
        await subject.must({ verb: "apply", patch: to[3] });
        expect(await subject.say("add 1")).toBe("added 7, count 1, total 1, last 1, history 1 0");
        await subject.finish();
      });
    });
  });
}
