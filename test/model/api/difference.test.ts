import { expect, test } from "vitest";
import { firstDifference } from "../../../src/model/api/difference.ts";
import { loadApi } from "../../support/api.ts";

function compare(first: string, second: string, imports = [{}, {}]) {
  const [a, b] = [first, second].map((text, side) => loadApi({ "x.api": text, ...imports[side] }).api);
  return { ...firstDifference(a, b), isSameHash: a.hash === b.hash };
}

test.for([
  ["DEFINE N = 1;", "DEFINE N = 2;", "define 'N' is 1 in the first, but is 2 in the second"],
  ["FUNCTION F(); FUNCTION G();", "FUNCTION G();", "function 'F' is only in the first"],
  ["", "HANDLER H(); EVENT E(H h);", "event 'E' is only in the second"],
  [
    "FUNCTION F(); FUNCTION G();",
    "FUNCTION G(); FUNCTION F();",
    "function 'F' comes before function 'G' in the first, but after it in the second",
  ],
  [
    "FUNCTION bool F();",
    "FUNCTION F();",
    "function 'F' returns bool in the first, but returns nothing in the second",
  ],
  [
    "FUNCTION F(string s[8]);",
    "FUNCTION F(string s[9]);",
    "parameter 1 of function 'F' is 'string s[8] IN' in the first, but is 'string s[9] IN' in the second",
  ],
  [
    "ENUM E { A };",
    "ENUM E { A, B };",
    "item 2 of type 'E' is missing in the first, but is 'B = 1' in the second",
  ],
])("%s against %s", ([first, second, message]) => {
  expect(compare(first, second)).toMatchObject({ message, isSameHash: false });
});

test.for([
  ["HANDLER H(int32 n);", "HANDLER H(int16 n);", "parameter 1 of handler 'H' is 'int32'"],
  ["STRUCT S { int8 a; int16 b; };", "STRUCT S { int16 b; int8 a; };", "member 1 of struct 'S' is 'int8'"],
])("the hash misses %s against %s", ([first, second, start]) => {
  expect(compare(first, second)).toMatchObject({ message: expect.stringContaining(start), isSameHash: true });
});

test("comments, and names that are never sent, make no difference", () => {
  expect(compare("/** Doc. */ HANDLER H(int8 a);", "HANDLER H(int8 b);")).toEqual({ isSameHash: true });
});

test("a difference in an import is shown there", () => {
  const imports = [{ "y.api": "DEFINE N = 1;" }, { "y.api": " DEFINE N = 2;" }];
  expect(compare("USETYPES y;", "USETYPES y;", imports)).toMatchObject({
    first: { file: expect.stringMatching(/y\.api$/), start: 7 },
    second: { file: expect.stringMatching(/y\.api$/), start: 8 },
  });
});
