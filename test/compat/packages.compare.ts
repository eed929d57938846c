import { join } from "node:path";
import { expect, test } from "vitest";
import { contentsOf } from "../support/contents.ts";
import { build, LENIENT, type Maker, root } from "./tools.ts";

const folder = join(root, "apps/test/framework/mk/bin-app");
const flags = [...LENIENT, "-i", join(root, "interfaces/modemServices")];

async function systemWith(maker: Maker, app: string) {
  const { output } = await build(maker, "hello-system.sdef", flags, folder, { HELLO_APP: app });
  return contentsOf(output(".update"));
}

test.for([
  ["ours", "original"],
  ["original", "ours"],
] as const)("a binary package by %s goes into a system by %s", async ([packer, user]) => {
  const { output } = await build(packer, "hello.adef", ["-b", ...flags], folder);
  expect(await systemWith(user, output(".app"))).toEqual(await systemWith(packer, "hello.adef"));
});
