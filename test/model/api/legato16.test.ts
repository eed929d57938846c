import { expect, test } from "vitest";
import { hashedText } from "../../../src/model/api/hash.ts";
import { usedAs } from "../../../src/model/api/legato16.ts";
import { loadApi } from "../../support/api.ts";

const load = (text: string, others = {}) => loadApi({ "lamp.api": text, ...others }, "16.10");

test("the hash is that of the text, without comments and white space", () => {
  const { api } = load('/** A lamp. */ FUNCTION On(\r\n  bool  b IN  ///< Yes.\n);\nDEFINE U = "a b//c";');
  expect(hashedText(api)).toBe('FUNCTIONOn(boolbIN);DEFINEU="ab');
  expect(api.hash).toBe("5540410a4e99d4ca6c73164b46b3f0c8");
});

test("imports are hashed first, each once, the imports of a later one before all", () => {
  const others = { "a.api": "DEFINE A = 1;", "b.api": "USETYPES c; USETYPES a;", "c.api": "DEFINE C = 3;" };
  const { api, codes } = load("USETYPES a; USETYPES b; DEFINE L = c.C;", others);
  expect(codes).toEqual([]);
  expect(hashedText(api)).toBe("DEFINEC=3;DEFINEA=1;USETYPESc;USETYPESa;USETYPESa;USETYPESb;DEFINEL=c.C;");
  expect(api.hash).toBe("e955293fb41d34657416c8b8b8fe68f2");
});

test.for([
  ["lamp", 1100],
  ["le_cfg", 1600],
  ["my_le_cfg", 1600],
  ["le_cfgAdmin", 1100],
  ["le_secStore", 8500],
  ["secStoreAdmin", 8500],
] as const)("under the name %s, a message has %i bytes", ([name, size]) => {
  expect(loadApi({ [`${name}.api`]: "" }, "16.10").api.messageSize).toBe(size);
  expect(usedAs(name, load("").api).messageSize).toBe(size);
});

test.for([
  ["(1 << 3)", 8n],
  ["1 << 2 + 1", 8n],
  ["1 | 6 & 3 ^ 8 >> 1", 7n],
  ["-7 % 3 * 2", 4n],
] as const)("DEFINE X = %s is %i, and an error in later releases", ([expression, value]) => {
  const text = `DEFINE X = ${expression};`;
  expect(load(text).api.definitions[0].value).toBe(value);
  expect(new Set(loadApi({ "lamp.api": text }).codes)).toEqual(new Set(["syntax-error"]));
});

test.for([
  ["DEFINE X = 1 << 1000;", "invalid-value"],
  ["DEFINE X = 1 % 0;", "invalid-value"],
  ["STRUCT Point { int32 x; };", "not-supported"],
])("%s is refused", ([text, code]) => {
  expect(load(text)).toMatchObject({ api: { isBroken: true }, codes: [code] });
});

test("a parameter between an array and a handler is left out, with a warning", () => {
  const { api, codes } = load("HANDLER H(); FUNCTION F(uint8 a[2] IN, int lost, H handler, uint kept);");
  expect(codes).toEqual(["not-supported"]);
  expect(api.functions[0].parameters.map(({ name }) => name)).toEqual(["a", "handler", "kept"]);
});
