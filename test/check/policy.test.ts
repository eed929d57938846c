import { expect, test } from "vitest";
import { applyPolicy } from "../../src/check/policy.ts";
import { error, warning } from "../../src/text/diagnostic.ts";

const found = [error("startup-cycle", "a"), warning("url-cut", "b"), warning("home-path", "c")];
const outcome = (...args: Parameters<typeof applyPolicy>) => {
  return applyPolicy(...args).map(({ code, severity }) => `${severity} ${code}`);
};

test("--allow lifts errors and warnings, and takes lists", () => {
  expect(outcome(found, { allow: ["startup-cycle,url-cut"] })).toEqual(["warning home-path"]);
});

test("--strict makes errors of the warnings that are not allowed", () => {
  expect(outcome(found, { allow: ["url-cut"], strict: true })).toEqual([
    "error startup-cycle",
    "error home-path",
  ]);
});

test("a code that is sometimes fatal loses only its warnings", () => {
  const both = [error("duplicate-name", "a"), warning("duplicate-name", "b")];
  expect(applyPolicy(both, { allow: ["duplicate-name"] })).toMatchObject([
    { message: "a", notes: [{ message: "--allow lifts only the warnings of this code" }] },
  ]);
});

test.for([
  ["file-not-found", "'file-not-found' cannot be allowed"],
  ["syntax-error", "'syntax-error' cannot be allowed"],
  ["constructor", "--allow knows no code 'constructor'"],
] as const)("%s is refused even when nothing was found", ([code, message]) => {
  expect(() => applyPolicy([], { allow: [code] })).toThrow(message);
});
