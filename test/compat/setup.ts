import { existsSync } from "node:fs";
import { join } from "node:path";

export default function setup() {
  const root = process.env.LEGATO_ROOT ?? "";
  if (
    !root ||
    !["bin/mksys", "build/localhost/framework/lib"].every((path) => existsSync(join(root, path)))
  ) {
    throw new Error("Set LEGATO_ROOT to a Legato tree in which 'make framework_localhost' has run.");
  }
}
