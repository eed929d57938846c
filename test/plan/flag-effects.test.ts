import { expect, test } from "vitest";
import { parseFlags } from "../../src/plan/c/arguments.ts";
import { effectsOf } from "../../src/plan/c/flag-effects.ts";

const effects = (flags: string) => effectsOf(parseFlags(flags.trim().split(/\s+/), "/project"));

test.for([
  // What the environment scripts of Yocto SDKs set.
  `-march=armv7-a -mthumb -mfpu=neon -mfloat-abi=softfp -mtune=cortex-a7 --sysroot=/sdk/sysroot -O2 -pipe -g
   -feliminate-unused-debug-types -fstack-protector-strong -D_FORTIFY_SOURCE=2 -Wformat -Werror=format-security
   -fdebug-prefix-map=/a=/b -fmacro-prefix-map=/a= -fcanon-prefix-map -fvisibility-inlines-hidden -fpermissive`,
  "-Wl,-O1 -Wl,--hash-style=gnu -Wl,--as-needed -Wl,-z,relro,-z,now",
  "-std=gnu99 -Os -ggdb3 -fno-omit-frame-pointer -ffunction-sections -flto=auto -fsanitize=address,undefined -pthread",
  "-D A=1 -U B -I inc -isystem vendor -include board.h -Wp,-D_GNU_SOURCE -Wa,--noexecstack --param ssp-buffer-size=4",
  "-L lib -lz -l m -l:libx.so.1 x.a /y/libz.so.1 -rdynamic -static-libstdc++ -fuse-ld=gold -T x.ld -u main",
  "-Wl,--gc-sections -Wl,-rpath,/a -Wl,-rpath-link=/b -Xlinker -soname -Xlinker x -Wl,--wrap=malloc -Wl,-Bstatic",
  "-Wl,--start-group,-la,-lb,--end-group -Wl,--version-script,v.map -Wl,-Tx.ld -Wl,--defsym,a=1 -Wl,-Ttext=0x100",
])("ordinary flags leave a step cached: %s", (flags) => {
  expect(effects(flags).doubt).toBeUndefined();
});

test.for([
  ...[
    "@flags.rsp",
    "-Wl,@flags.rsp",
    "-Wa,@flags.rsp",
    "-Wl,-rpath,@flags.rsp",
    "-Wp,-include,x.h",
    "-specs=my.specs",
  ],
  ...[
    "-Btools",
    "-fplugin=x.so",
    "-fprofile-use",
    "-fsanitize-blacklist=x",
    "-I=/inc",
    "-iwithprefix",
    "extra.c",
  ],
  ...[
    "-march=native",
    "-mcpu=native+crc",
    "--coverage",
    "-gsplit-dwarf",
    "-save-temps",
    "-fstack-usage",
    "-MMD",
  ],
  ...[
    "-Wa,-adhln=x.lst",
    "-Wl,-Map=x.map",
    "-Xlinker -Map=x.map",
    "-Wl,--cref",
    "-Wl,-M",
    "-Wl,--print-memory-usage",
  ],
  ...[
    "-Wl,--retain-symbols-file=x",
    "-Wl,-R,x.so",
    "-Wl,--out-implib,x.a",
    "-fopt-info",
    "-fnever-heard-of",
    "-v",
  ],
])("%s makes a step run every time, and is named", (flag) => {
  expect(effects(`-O2 ${flag} -g`).doubt).toContain(`'${flag}'`);
});

test("folders and libraries are found in every spelling", () => {
  expect(
    effects("-L a -Wl,-L,b -Wl,--library-path=/c -Xlinker -Ld -lx -Wl,-l,y -m32 --sysroot /s"),
  ).toMatchObject({
    libraryFolders: ["/project/a", "b", "/c", "d"],
    libraries: ["x", "y"],
    toolchainFlags: ["-m32", "--sysroot", "/s"],
  });
});

test("a folder option that an unset variable left bare takes the next flag, as it does for gcc", () => {
  expect(parseFlags(["-I", "-I/inc", "-O2"], "/project")).toMatchObject([{ path: "/project/-I/inc" }, "-O2"]);
  expect(effects("-I -I/inc").doubt).toBeUndefined();
  expect(effects("-L -lz")).toMatchObject({ libraries: [] });
  for (const flags of ["-I-", "-I -", "-O2 -I"]) expect(effects(flags).doubt).toBeDefined();
});
