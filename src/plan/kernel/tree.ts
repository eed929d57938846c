import { basename, join } from "node:path";
import type { KernelModule } from "../../model/types.ts";
import { error, Failure } from "../../text/diagnostic.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";
import type { Toolchain } from "../../toolchain/types.ts";
import type { PlanContext } from "../context.ts";

/** Where the kernel's name for a processor is not the first word of the compiler's. */
const ARCHITECTURES: readonly (readonly [RegExp, string])[] = [
  [/^i\d86$/, "x86"],
  [/^aarch64/, "arm64"],
  [/^arm/, "arm"],
  [/^mips/, "mips"],
  [/^powerpc/, "powerpc"],
  [/^riscv/, "riscv"],
];

/** The configured kernel that `module` is built against. */
export function kernelTree({ toolchain: { kernelRoot }, files }: PlanContext, module: KernelModule): string {
  if (kernelRoot && files.kind(join(kernelRoot, ".config")) === "file") return kernelRoot;
  const cause = kernelRoot ? `there is no ${join(kernelRoot, ".config")}` : "the compiler has no sysroot";
  const message = `module '${module.name}' needs a configured kernel to build against, but ${cause}`;
  const notes = [
    { message: "set LEGATO_KERNELROOT to the folder of the device's kernel sources or headers" },
  ];
  throw new Failure([error("missing-kernel", message, module.span, { notes })]);
}

/** kbuild's variables for a cross compiler, which is known by the prefix of its name. */
export function crossSettings({ target, tools: { CC } }: Toolchain): string[] {
  const program = CC.path ?? "";
  const [, prefix, processor] = /^(([^-]+)-.*?)g?cc(?:-[\d.]+)?$/.exec(basename(program)) ?? [];
  if (target === HOST_TARGET || !prefix || !processor) return [];
  const architecture = ARCHITECTURES.find(([pattern]) => pattern.test(processor))?.[1] ?? processor;
  const folder = program.slice(0, -basename(program).length);
  return [`ARCH=${architecture}`, `CROSS_COMPILE=${folder}${prefix}`];
}
