import { join } from "node:path";
import { onTestFinished } from "vitest";
import { runTool } from "../../support/project.ts";
import { TestDevice } from "../support.ts";

/**
 * It logs its word once, with how many words the process has said. While a file has the name of its argument,
 * it stays away from its event loop.
 */
export function speaker(word: string, { fields = "", more = "" } = {}) {
  return `#include "legato.h"
    #include "hcu_headers.h"
    static struct { ${fields} int count; char last[16]; } State;
    static void Tick(le_timer_Ref_t timer) {
      const char* name = le_arg_GetArg(0);
      if (access(name, F_OK) == 0) LE_INFO("%s is busy", name);
      while (access(name, F_OK) == 0) usleep(10000);
      if (strcmp(State.last, "${word}") == 0) return;
      strcpy(State.last, "${word}");
      LE_INFO("%s says ${word}, word %d", name, ++State.count);
    }
    ${more}
    COMPONENT_INIT {
      le_timer_Ref_t timer = le_timer_Create("tick");
      le_timer_SetMsInterval(timer, 20);
      le_timer_SetRepeat(timer, 0);
      le_timer_SetHandler(timer, Tick);
      le_timer_Start(timer);
    }`;
}

export const PAIR = {
  "pair.adef": `executables: { speaker = ( speaker ) }
    processes: { run: { first = ( speaker first ) second = ( speaker second ) } faultAction: restart }`,
  "speaker/Component.cdef": "sources: { speaker.c }",
  "speaker/speaker.c": speaker("one"),
};

export async function pidsOf(device: TestDevice, app = "pair") {
  return ((await device.app(app))?.processes ?? []).map(({ pid }) => pid);
}

/** Runs `mk run --watch --live` until the test ends. */
export async function watchLive(cwd: string, args: string[], env: Record<string, string> = {}) {
  const device = new TestDevice(join(cwd, "device"));
  const running = runTool("mk", ["run", "--watch", "--live", "--root", device.root, ...args], { cwd, env });
  onTestFinished(async () => {
    running.kill();
    await running;
  });
  // The log begins once the first build is done.
  const hasBegun = new Promise((resolve) => running.stdout?.once("data", resolve));
  await Promise.race([hasBegun, running.then(({ stderr }) => Promise.reject(new Error(String(stderr))))]);
  return device;
}
