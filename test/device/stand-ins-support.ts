import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { inputsOf } from "../../src/device/ipc/marshal.ts";
import type { Offer } from "../../src/device/ipc/service.ts";
import { Requests } from "../../src/device/stand-ins/requests.ts";
import { ScriptChoices } from "../../src/device/stand-ins/scripts/choice.ts";
import { StandIns } from "../../src/device/stand-ins/stand-ins.ts";
import { ApiLoader } from "../../src/model/api/load.ts";
import type { Api } from "../../src/model/api/types.ts";
import { Failure } from "../../src/text/diagnostic.ts";
import { diskFiles } from "../../src/text/files.ts";
import { makeFolder } from "../support/project.ts";

export function loadApi(path: string, folders = [dirname(path)]) {
  const loader = new ApiLoader(diskFiles(), "master", folders);
  const api = loader.load(path);
  if (!api || api.isBroken) throw new Failure(loader.diagnostics);
  return api;
}

/** Stand-ins without a device, for one app that is a client of each interface. `cwd` may hold scripts. */
export async function standInsFor(apis: Api[], cwd = makeFolder(), flags: string[] = []) {
  const log: string[] = [];
  const services = { has: () => false, standIns: new Map<string, Map<string, Offer>>() };
  const device = { log: { voice: () => (line: string) => log.push(line) } };
  const standIns = new StandIns(
    { device, services } as never,
    new ScriptChoices("app.adef", flags, cwd),
    cwd,
  );
  onTestFinished(() => standIns.close());
  const clients = apis.map((api) => ({ name: api.name, api, optional: false }));
  await standIns.follow({ isSystem: true, clients: new Map([["app", clients]]) });

  /** `call` gives the result and the outputs; `heard` gathers what the client's handlers are called with. */
  const connect = (api = apis[0] as Api, clientName = api.name) => {
    const cleanUps: (() => void)[] = [];
    const expulsions: string[] = [];
    const heard: unknown[][] = [];
    const functions = standIns
      .find(api.name)
      .offerTo(clientName)
      .server.connect({
        app: "app",
        pid: 1,
        onClose: (cleanUp) => cleanUps.push(cleanUp),
        expel: (reason) => expulsions.push(reason),
        fit: (reply) => [...reply],
      });
    const call = (name: string, ...given: unknown[]) => {
      const declared = api.functions.find((each) => each.name === name);
      if (!declared) throw new Error(`${api.name} has no ${name}`);
      const inputs = inputsOf(declared).map(({ type }) => {
        return type.kind === "handler" ? (...values: unknown[]) => heard.push(values) : given.shift();
      });
      return functions[name]?.(...(inputs as never[])) as Promise<unknown[]>;
    };
    const close = () => {
      for (const cleanUp of cleanUps) cleanUp();
    };
    return { call, heard, expulsions, close };
  };
  const shell = new Requests(standIns);
  const set = (...words: string[]) => shell.set(apis[0]?.name as string, words);
  return { standIns, log, shell, set, connect, ...connect() };
}

/** The first of `files` is the interface under test. */
export function standInsIn(files: Record<string, string>, flags: string[] = []) {
  const cwd = makeFolder(files);
  const apis = Object.keys(files).filter((name) => name.endsWith(".api"));
  return standInsFor(
    apis.map((name) => loadApi(join(cwd, name))),
    cwd,
    flags,
  );
}
