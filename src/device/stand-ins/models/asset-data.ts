import { fail } from "../../../text/diagnostic.ts";
import { isWithin } from "../../../text/paths.ts";
import { printValue } from "../print.ts";
import type { Caller, Given, Handle } from "../types.ts";
import { failUnknown, isRecord } from "../values.ts";
import { CONNECTING_MILLISECONDS } from "./data.ts";
import { after, type Callback, Claims, doing, emit, gives, ok, type Reply, type Table, tell } from "./kit.ts";

const ADD_HANDLER = "AddResourceEventHandler";
const MOST_PUSHES = 100;

const FITS: Readonly<Record<string, (value: unknown) => boolean>> = {
  Int: Number.isInteger,
  Float: (value) => typeof value === "number",
  Bool: (value) => typeof value === "boolean",
  String: (value) => typeof value === "string",
};

/** The apps' resources, and a server that writes settings, runs commands and takes what is pushed. */
export function assetData(standIn: Handle): Table {
  /** The access mode of each resource whose app is connected. Values outlast that. */
  const modes = new Map<string, string>();
  const handlers = new Set<{ readonly path: string; readonly callback: Callback }>();
  const globalCallers = new Set<number>();
  const argumentLists = new Map<number, Given>();
  const records = new Map<number, Given[]>();
  const claims = new Claims(standIn, () => claims.isAny || !isOpen || announce(false));
  let isDropped = false;
  let isOpen = false;

  const start = { session: false, values: {} as Given, commands: {} as Given, pushed: [] as Given[] };
  const state = standIn.keep(start, ({ session, values = {}, commands = {} }) => {
    for (const [path, value] of Object.entries(values))
      requireResource(path, "ACCESS_SETTING", !isRecord(value) && !Array.isArray(value), value);
    for (const [path, value] of Object.entries(commands))
      requireResource(path, "ACCESS_COMMAND", isRecord(value), value);
    if (session !== undefined) isDropped = !session;
    if (session !== undefined && session !== isOpen) announce(session);
    for (const path of Object.keys(values)) access(path, "ACCESS_WRITE", 0);
    for (const [path, given] of Object.entries(commands)) {
      const list = standIn.newReference();
      argumentLists.set(list, given as Given);
      access(path, "ACCESS_EXEC", list);
    }
  });

  function requireResource(path: string, mode: string, isFit: boolean, value: unknown): void {
    const isCommand = mode === "ACCESS_COMMAND";
    const known = [...modes.keys()].filter((each) => modes.get(each) === mode);
    if (!known.includes(path))
      failUnknown(`no app has a ${isCommand ? "command" : "setting"} '${path}'`, path, known);
    const expected = isCommand ? "an object of arguments, such as {}" : "a number, text, true, false or null";
    if (!isFit) fail("bad-value", `'${path}' takes ${expected}, not ${printValue(value)}`);
  }

  function access(path: string, type: string, list: number): void {
    for (const handler of handlers) {
      if (isWithin(handler.path, path)) tell(standIn, ADD_HANDLER, handler.callback, path, type, list);
    }
  }

  function announce(session: boolean): void {
    state.session = isOpen = session;
    emit(standIn, "SessionState", session ? "SESSION_STARTED" : "SESSION_STOPPED");
  }

  function fullPath(path: string, { id, app }: Caller): string {
    const names = path.split(/[/.]/).filter(Boolean);
    return `/${[...(globalCallers.has(id) ? [] : [app]), ...names].join("/")}`;
  }

  function push(name: string, what: Given, callback: Callback): Reply {
    if (!isDropped) state.pushed = [...state.pushed, what].slice(-MOST_PUSHES);
    tell(standIn, name, callback, isDropped ? "PUSH_FAILED" : "PUSH_SUCCESS");
    return ok();
  }

  const set = ([path, value = null]: [string, unknown], caller: Caller): Reply => {
    const full = fullPath(path, caller);
    if (!modes.has(full)) return gives("LE_NOT_FOUND");
    if (modes.get(full) === "ACCESS_COMMAND") return gives("LE_NOT_PERMITTED");
    state.values[full] = value;
    return ok();
  };

  const typed = Object.entries(FITS).flatMap(([type, fits]) => {
    const get = ([path]: [string], caller: Caller): Reply => {
      const full = fullPath(path, caller);
      const value = state.values[full] ?? null;
      if (!modes.has(full) || value === null)
        return gives(modes.has(full) ? "LE_UNAVAILABLE" : "LE_NOT_FOUND");
      return fits(value) ? ok(value) : gives("LE_BAD_PARAMETER");
    };
    const getArgument = ([list, name]: [number, string]): Reply => {
      const value = argumentLists.get(list)?.[name];
      return fits(value) ? ok(value) : gives("LE_NOT_FOUND");
    };
    const record = ([reference, path, value, time]: [number, string, unknown, number]): Reply => {
      return gives(records.get(reference)?.push({ path, value, time }) ? "LE_OK" : "LE_FAULT");
    };
    return Object.entries({
      [`Set${type}`]: set,
      [`Get${type}`]: get,
      [`Get${type}Arg`]: getArgument,
      [`Record${type}`]: record,
    });
  });

  return {
    ...Object.fromEntries(typed),
    SetNull: set,
    SetNamespace: doing(([space]: [string], { id }) => {
      return space === "NAMESPACE_GLOBAL" ? globalCallers.add(id) : globalCallers.delete(id);
    }),
    CreateResource: ([path, mode]: [string, string], caller): Reply => {
      const full = fullPath(path, caller);
      if (modes.has(full)) return gives("LE_DUPLICATE");
      modes.set(full, mode);
      caller.onClose(() => modes.delete(full));
      if (mode === "ACCESS_COMMAND") state.commands[full] = {};
      else state.values[full] = (mode === "ACCESS_SETTING" ? state.values[full] : undefined) ?? null;
      return ok();
    },
    [ADD_HANDLER]: doing(([path, callback]: [string, Callback], caller) => {
      const handler = { path: fullPath(path, caller), callback };
      handlers.add(handler);
      caller.onClose(() => handlers.delete(handler));
    }),
    GetStringArgLength: ([list, name]: [number, string]): Reply => {
      const value = argumentLists.get(list)?.[name];
      return typeof value === "string" ? ok(Buffer.byteLength(value)) : gives("LE_NOT_FOUND");
    },
    ReplyExecResult: doing(([list]: [number]) => argumentLists.delete(list)),
    Push: ([path, callback]: [string, Callback], caller): Reply => {
      const below = [...modes.keys()].filter((each) => isWithin(fullPath(path, caller), each));
      const values = Object.fromEntries(below.map((each) => [each, state.values[each]]));
      return below.length > 0 ? push("Push", { values }, callback) : gives("LE_NOT_FOUND");
    },
    PushStream: ([stream, , callback]: [string, unknown, Callback]) =>
      push("PushStream", { stream }, callback),
    CreateRecord: (): Reply => {
      const reference = standIn.newReference();
      records.set(reference, []);
      return gives(reference);
    },
    DeleteRecord: doing(([reference]: [number]) => records.delete(reference)),
    PushRecord: ([reference, callback]: [number, Callback]): Reply => {
      const record = records.get(reference)?.splice(0);
      return record ? push("PushRecord", { record }, callback) : gives("LE_FAULT");
    },
    RequestSession: (_, caller): Reply => {
      after(CONNECTING_MILLISECONDS, () => claims.isAny && !isDropped && announce(true));
      return gives(claims.add(caller));
    },
    ReleaseSession: doing(([reference]: [number]) => claims.release(reference)),
  };
}
