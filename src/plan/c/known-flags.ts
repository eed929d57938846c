// The flags with which a compiler or linker reads only files that it will list, and writes and prints nothing
// besides its output and its warnings. A step with any other flag runs in every build, so a flag that is missing
// here costs only time, while one that does not belong here can ship a wrong program.

/** Each word of `list` is a pattern for a whole name. */
function anyOf(prefix: string, list: string): RegExp {
  return new RegExp(`^${prefix}(?:${list.trim().split(/\s+/).join("|")})$`, "s");
}

/** These choose among the compiler's folders and programs, so it is examined once for each set of them. */
export const TOOLCHAIN_FLAG: RegExp = anyOf(
  "",
  String.raw`
  -m(?!llvm$|odule-|.*=native\b).+  --sysroot=.*  -isysroot.+  --target=.+  --gcc-toolchain=.+  -nostdinc(?:\+\+)?
  -stdlib=.+  --?rtlib=.+  --?unwindlib=.+  -fuse-ld=\w+  -f(?:no-)?integrated-as`,
);
export const TOOLCHAIN_OPTION: RegExp = anyOf("", "--sysroot -isysroot -target");

export const PLAIN_FLAG: RegExp = anyOf(
  "",
  String.raw`
  -[DUx].+  -O\w*  -W(?![lap],).*  -w  --?std=.+  -ansi  --?pedantic(?:-errors)?  -trigraphs  -undef  -Qunused-arguments
  -g\d?  -ggdb\d?  -gdwarf(?:-\d|32|64)?  -gz(?:=\w+)?  -gno-.+  -gstrict-dwarf  -gline-tables-only  -gcolumn-info
  -grecord-gcc-switches  -pg?  --param=.+  -pipe  -pthread  -c  -s  -rdynamic  -shared(?:-libgcc|-libasan)?
  -static(?:-.+)?  -(?:no-)?pie  -nostdlib(?:\+\+)?  -nostartfiles  -nodefaultlibs  -symbolic  -fno-.+`,
);

/** Their value is the next word, and is no file. */
export const PLAIN_OPTION: RegExp = anyOf("", "-D -U -x -u -z -e --param");

export const FEATURE_FLAG: RegExp = anyOf(
  "-f",
  String.raw`
  (?:PIC|pic|PIE|pie|plt|common|commons|weak|ident|builtin|freestanding|hosted|asm|gnu89-inline|gnu-unique)
  visibility.*  semantic-interposition  tls-model=.+  (?:function|data)-sections  zero-initialized-in-bss
  (?:un)?signed-(?:char|bitfields)  short-(?:enums|wchar)  pack-struct(?:=\d+)?  (?:pcc|reg)-struct-return
  (?:ms|plan9)-extensions  dollars-in-identifiers  extended-identifiers  lax-vector-conversions  blocks
  (?:exec|input|wide-exec)-charset=.+  (?:non-call-)?exceptions  (?:asynchronous-)?unwind-tables  rtti  permissive
  threadsafe-statics  use-cxa-atexit  sized-deallocation  aligned-new(?:=\d+)?  check-new  char8_t  concepts  coroutines
  abi-version=\d+  (?:template|constexpr)-[\w-]+=\d+  elide-constructors  openmp(?:-simd)?
  stack-(?:protector.*|clash-protection|check(?:=\w+)?|reuse=.+)  cf-protection(?:=\w+)?  trivial-auto-var-init=\w+
  zero-call-used-regs=.+  hardened  harden-.+  sanitize=.+  sanitize-(?:recover|trap)(?:=.+)?
  sanitize-undefined-trap-on-error  sanitize-address-use-after-scope  instrument-functions  patchable-function-entry=.+
  (?:debug|macro|file)-prefix-map=.*  canon-prefix-map  eliminate-unused-debug-.+  debug-types-section  standalone-debug
  var-tracking(?:-assignments)?  dwarf2-cfi-asm  merge-(?:all-constants|constants|debug-strings)  record-gcc-switches
  random-seed=.+  diagnostics-(?:color.*|show-.+|urls=\w+|plain-output)  color-diagnostics  message-length=\d+
  (?:max-errors|error-limit|tabstop)=\d+  show-column  track-macro-expansion(?:=\d)?  analyzer
  lto(?:=\w+)?  lto-partition=\w+  lto-compression-level=\d+  fat-lto-objects  use-linker-plugin  whole-program
  omit-frame-pointer  strict-.+  wrapv(?:-pointer)?  trapv  delete-null-pointer-checks  fast-math  math-errno
  (?:unsafe-math|expensive|aggressive-loop)-optimizations  (?:finite-math-only|associative-math|reciprocal-math)
  (?:rounding|trapping)-math  signed-zeros  signaling-nans  float-store  fp-contract=\w+  excess-precision=\w+
  single-precision-constant  cx-limited-range  inline.*  (?:early|indirect|partial)-inlining  keep-(?:inline|static)-.+
  (?:tree|ipa|loop|graphite|sched|schedule|align|reorder|gcse|ira|devirtualize|split|unroll|peel|unswitch)(?:-.+)?
  (?:slp-)?vectorize  vect-cost-model=.+  optimize-(?:sibling-calls|strlen)  (?:rename|cprop)-registers  web  tracer
  peephole2?  caller-saves  crossjumping  defer-pop  thread-jumps  jump-tables  toplevel-reorder  unit-at-a-time
  section-anchors  conserve-stack  prefetch-loop-arrays  predictive-commoning  modulo-sched  strength-reduce
  (?:fixed|call-used|call-saved)-\w+`,
);

/** After `-Wp,` or `-Xpreprocessor`. */
export const PREPROCESSOR_FLAG: RegExp = anyOf("", "-[DU].+");

/** After `-Wa,` or `-Xassembler`. */
export const ASSEMBLER_FLAG: RegExp = anyOf(
  "",
  String.raw`
  -m(?!.*=native\b).+  --(?:no)?execstack  --(?:32|64)  -E[BL]  -[gWLk]  --(?:no-warn|warn|fatal-warnings)
  --gdwarf.*  --(?:no)?compress-debug-sections(?:=.+)?  --defsym=.+  --fix-v4bx  --generate-missing-build-notes=\w+`,
);

// The rest follow `-Wl,` or `-Xlinker`. A linker takes a long name after one dash or two.

export const LINKER_FLAG: RegExp = anyOf(
  "",
  String.raw`
  -[sSxXEgqnN()]  -O\d  -z.+  -E[BL]  -d[ny]  -B(?:static|dynamic|symbolic(?:-functions)?|group|shareable)
  --?(?:no-)?(?:as-needed|gc-sections|whole-archive|export-dynamic|allow-shlib-undefined|fatal-warnings|relax)
  --?(?:no-)?(?:add-needed|copy-dt-needed-entries|eh-frame-hdr|undefined-version|demangle|threads|pie|warn-[\w-]+)
  --?(?:no-)?(?:fix-[\w-]+|enum-size-warning|wchar-size-warning|merge-exidx-entries|keep-memory|rosegment)
  --?(?:start|end)-group  --?(?:push|pop)-state  --?(?:enable|disable)-new-dtags  --?strip-(?:all|debug)
  --?discard-(?:all|locals|none)  --?no-undefined  --?allow-multiple-definition  --?error-unresolved-symbols
  --?(?:shared|static|emit-relocs|default-symver|gdb-index|be8|pic-veneer|gc-keep-exported|reduce-memory-overheads)
  --?build-id(?:=\w+)?  --?sort-common(?:=\w+)?  --?dynamic-list-(?:data|cpp-new|cpp-typeinfo)`,
);

/** Their value, after `=` or in the next word, is no file that the link reads. */
export const LINKER_OPTION: RegExp = anyOf(
  "--?",
  `
  [zhuemO]  soname  rpath  rpath-link  undefined  require-defined  entry  init  fini  wrap  defsym  dynamic-linker
  hash-style  exclude-libs  export-dynamic-symbol  unresolved-symbols  sort-section  section-start  icf  image-base
  compress-debug-sections  pack-dyn-relocs  T(?:text|data|bss|text-segment)`,
);

/** Their value is a script, which the linker lists along with all that it includes. */
export const LINKER_SCRIPT_OPTION: RegExp = anyOf("--?", "T script version-script dynamic-list");

/** A file that the compiler hands to the linker as it is. It would compile a source, unseen. */
export const LINKER_INPUT: RegExp = /^[^-@].*\.(?:[ao]|so(?:\.\d+)*|lds?|x|map|ver|sym)$/s;
