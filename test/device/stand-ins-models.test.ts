import { dirname } from "node:path";
import fc from "fast-check";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { decodeFields, encodeFields, inputsOf } from "../../src/device/ipc/marshal.ts";
import { Automatic } from "../../src/device/stand-ins/automatic.ts";
import { answerSlots, checkValues } from "../../src/device/stand-ins/values.ts";
import type { Field } from "../../src/model/api/types.ts";
import { legatoRoot, makeFolder } from "../support/project.ts";
import { loadApi, standInsFor, standInsIn } from "./stand-ins-support.ts";
import { eventually } from "./support.ts";

const withApi = (text: string, name = "mine") => standInsIn({ [`${name}.api`]: text });

test("what is decoded passes the checks, and is encoded as it was", () => {
  const api = `ENUM E { A = -1, B = 1 }; BITMASK M { X, Y = 0x100000000 }; STRUCT S { int8 a; E e; uint64 u; };
    FUNCTION F(S s, M m, int64 i, uint16 u, size z, char c, le_result_t r, le_onoff_t o);`;
  const fields = loadApi(`${makeFolder({ "a.api": api })}/a.api`).functions[0]?.parameters as Field[];
  const size = fields.reduce((sum, { type }) => sum + type.size, 0);
  const bytes = fc.array(fc.oneof(fc.constantFrom(0, 1, 255), fc.nat(255)), {
    minLength: size,
    maxLength: size,
  });
  const property = fc.property(bytes, (payload) => {
    const values = checkValues(fields, decodeFields(fields, Buffer.from(payload)), "F");
    expect([...encodeFields(fields, Object.values(values))]).toEqual(payload);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("every kind of iterator ends", async () => {
  const { call } = await withApi(`REFERENCE Item; ENUM Kind { WIFI, KIND_MAX };
    FUNCTION Item GetNextItem(); FUNCTION le_result_t GoToFirstChild(Item item OUT); FUNCTION Kind GetNextKind();
    FUNCTION bool HasNext(); FUNCTION bool IsEmpty(); FUNCTION le_result_t Prevent();`);
  const names = ["GetNextItem", "GoToFirstChild", "GetNextKind", "HasNext", "IsEmpty", "Prevent"];
  const answers = await Promise.all(names.map((name) => call(name)));
  expect(answers).toEqual([[0], ["LE_NOT_FOUND", 0], ["KIND_MAX"], [false], [true], ["LE_OK"]]);
});

test("a pin keeps its level, minds polarity, and reports the edges that were asked for", async () => {
  const { call, set, heard, connect, shell } = await withApi(`
    ENUM P { ACTIVE_HIGH, ACTIVE_LOW }; ENUM E { EDGE_RISING, EDGE_FALLING }; HANDLER H(bool on);
    FUNCTION SetInput(P p); FUNCTION bool Read(); FUNCTION Deactivate(); EVENT ChangeEvent(E e, H h);`);
  await call("SetInput", "ACTIVE_LOW");
  await call("AddChangeEventHandler", "EDGE_RISING");
  expect([await call("Read"), await shell.get("mine")]).toMatchObject([[false], { level: true }]);
  for (const level of ["0", "0", "1"]) await set(`level=${level}`);
  expect(heard).toEqual([[true]]);
  await connect(undefined, "other").call("Deactivate");
  expect([await call("Read"), heard]).toEqual([[true], [[true], [true]]]);
  await expect(set("level=high")).rejects.toThrow("'level' must be true or false");
});

test("the data connection comes up, can be dropped, and ends with its last client", async () => {
  const { call, set, heard, connect } = await withApi(`REFERENCE R; HANDLER H(string name[20], bool up);
    EVENT ConnectionState(H h); FUNCTION R Request();`);
  await call("AddConnectionStateHandler");
  const other = connect();
  await other.call("Request");
  await eventually(() => expect(heard).toEqual([["rmnet_data0", true]]));
  await set("connected=false");
  await set("connected=true");
  other.close();
  expect(heard.map(([, isUp]) => isUp)).toEqual([true, false, true, false]);
});

test("a SIM blocks after three wrong PINs, and a bad state changes nothing", async () => {
  const { call, set } = await withApi(`ENUM S { INSERTED, READY, BLOCKED }; FUNCTION S GetState(int32 id);
    FUNCTION le_result_t EnterPIN(int32 id, string pin[8]); FUNCTION le_result_t Unblock(int32 id, string puk[8], string pin[8]);`);
  await set("state=INSERTED", "pin=0042");
  for (const pin of ["1", "2", "3", "0042"]) expect(await call("EnterPIN", 0, pin)).toEqual(["LE_FAULT"]);
  await expect(set("state=GONE")).rejects.toThrow("must be one of READY");
  expect(await call("GetState", 0)).toEqual(["BLOCKED"]);
  await call("Unblock", 0, "12345678", "1111");
  expect(await call("GetState", 0)).toEqual(["READY"]);
});

test("the radio leaves the network when it is switched off", async () => {
  const { call, set, heard } = await withApi(`ENUM S { REG_NONE, REG_HOME, REG_ROAMING }; HANDLER H(S s);
    EVENT NetRegStateEvent(H h); FUNCTION le_result_t GetSignalQual(uint32 q OUT); FUNCTION SetRadioPower(le_onoff_t p);`);
  await call("AddNetRegStateEventHandler");
  await set("registration=REG_ROAMING", "quality=2");
  expect(await call("GetSignalQual")).toEqual(["LE_OK", 2]);
  await call("SetRadioPower", "LE_OFF");
  expect([heard, await call("GetSignalQual")]).toEqual([
    [["REG_ROAMING"], ["REG_NONE"]],
    ["LE_OK", 0],
  ]);
});

test("a move beyond a handler's threshold gives a sample that stays as it was", async () => {
  const { call, set, heard } =
    await withApi(`REFERENCE S; HANDLER H(S s); EVENT Movement(uint32 h, uint32 v, H on);
    FUNCTION le_result_t Get2DLocation(int32 lat OUT, int32 lon OUT); FUNCTION le_result_t sample_Get2DLocation(S s, int32 lat OUT);`);
  await set("latitude=10", "longitude=-20.5");
  await call("AddMovementHandler", 100, 0);
  await set("latitude=10.0005");
  await set("latitude=10.001");
  expect([heard.length, await call("Get2DLocation")]).toEqual([1, ["LE_OK", 10_001_000, -20_500_000]]);
  await set("latitude=0", "fix=false");
  expect(await call("sample_Get2DLocation", heard[0]?.[0])).toEqual(["LE_OK", 10_001_000]);
  expect((await call("Get2DLocation"))[0]).toBe("LE_OUT_OF_RANGE");
});

test("asset data keeps values, and plays a server that writes, runs commands and takes pushes", async () => {
  const { call, set, heard, shell } = await withApi(`REFERENCE L; ENUM M { ACCESS_SETTING, ACCESS_COMMAND };
    BITMASK A { ACCESS_WRITE, ACCESS_EXEC }; ENUM P { PUSH_SUCCESS, PUSH_FAILED }; HANDLER Pushed(P p);
    HANDLER H(string path[50], A a, L l); EVENT ResourceEvent(string path[50], H h);
    FUNCTION le_result_t CreateResource(string path[50], M m); FUNCTION le_result_t Push(string path[50], Pushed p);
    FUNCTION le_result_t GetInt(string path[50], int32 v OUT); FUNCTION le_result_t GetIntArg(L l, string n[9], int32 v OUT);`);
  await call("CreateResource", "/room/target", "ACCESS_SETTING");
  await call("CreateResource", "room.reset", "ACCESS_COMMAND");
  await call("AddResourceEventHandler", "/room");
  expect([await call("GetInt", "/room/target"), await call("GetInt", "/x")]).toEqual([
    ["LE_UNAVAILABLE", 0],
    ["LE_NOT_FOUND", 0],
  ]);
  await set("values./app/room/target=21", 'commands./app/room/reset={"delay": 3}');
  expect(heard).toEqual([
    ["/app/room/target", ["ACCESS_WRITE"], 0],
    ["/app/room/reset", ["ACCESS_EXEC"], expect.any(Number)],
  ]);
  expect(await call("GetIntArg", heard[1]?.[2], "delay")).toEqual(["LE_OK", 3]);
  await call("Push", "/room/target");
  await set("session=false");
  await call("Push", "/room/target");
  expect(heard.slice(2)).toEqual([["PUSH_SUCCESS"], ["PUSH_FAILED"]]);
  expect((await shell.get("mine")).pushed).toEqual([{ values: { "/app/room/target": 21 } }]);
  await expect(set("values./room/target=1")).rejects.toThrow("no app has a setting '/room/target'");
});

test("an ADC reads what was set for each channel", async () => {
  const { call, set } = await withApi("FUNCTION le_result_t ReadValue(string name[9], int32 mv OUT);");
  await set("channels.LIGHT=1234");
  expect([await call("ReadValue", "LIGHT"), await call("ReadValue", "OTHER")]).toEqual([
    ["LE_OK", 1234],
    ["LE_OK", 900],
  ]);
});

test("text from a shell stays text in the state", async () => {
  const { call, set } = await withApi("FUNCTION le_result_t GetImei(string imei[15] OUT);");
  await set("imei=359377060000001");
  expect(await call("GetImei")).toEqual(["LE_OK", "359377060000001"]);
});

test("a model that does not fit the interface leaves the answer to the automatic ones", async () => {
  const { call, log } = await withApi("FUNCTION bool GetImei(uint8 digits OUT);");
  expect(await call("GetImei")).toEqual([false, 0]);
  expect(log.join()).toContain("the model of app.mine cannot answer");
});

describe.skipIf(!legatoRoot)("Legato's interfaces", () => {
  const files = legatoRoot ? glob.sync(`${legatoRoot}/interfaces/**/*.api`).sort() : [];
  const MODELLED = /^le_(gpio|adc|data|mdc|sim|mrc|info|pos|gnss|avdata)$/;

  test("every function is answered, and the models attach where they should", async () => {
    for (const file of files) {
      const api = loadApi(file, [...new Set(files.map(dirname))]);
      const { call, log, shell, close } = await standInsFor([api]);
      expect(Boolean(shell.list()[0]?.model), file).toBe(
        MODELLED.test(api.name) && !file.includes("/legacy/"),
      );
      for (const declared of api.functions) {
        const inputs = inputsOf(declared).filter(({ type }) => type.kind !== "handler");
        const values = Object.values(new Automatic(() => 1).complete(inputs, {}));
        const answer = await call(
          declared.name,
          ...values.map((value, at) => (inputs[at]?.type.name === "file" ? undefined : value)),
        );
        expect(answer).toHaveLength(answerSlots(declared).length);
      }
      close();
      expect(
        log.filter((line) => !/^(standing in|app (->|<-))/.test(line)),
        file,
      ).toEqual([]);
    }
  });
});
