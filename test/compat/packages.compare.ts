import { expect, test } from "vitest";
import { contentsOf } from "../support/contents.ts";
import { build, inputs, LENIENT, type Maker } from "./tools.ts";

async function systemWith(maker: Maker, VAULT: string) {
  const { output } = await build(maker, "bank.sdef", LENIENT, inputs, { VAULT });
  return contentsOf(output(".update"));
}

test.for([
  ["ours", "original"],
  ["original", "ours"],
] as const)("a binary package by %s goes into a system by %s", async ([packer, user]) => {
  const { output } = await build(packer, "vault.adef", ["-b", "-i", "interfaces", ...LENIENT], inputs);
  expect(await systemWith(user, output(".app"))).toEqual(await systemWith(packer, output(".app")));
});
