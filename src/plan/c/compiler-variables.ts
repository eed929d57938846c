import type { Variables } from "../../host/variables.ts";

/** The variables that change what gcc, clang or the linker makes. */
export const COMPILER_VARIABLES: readonly string[] = [
  "CCC_OVERRIDE_OPTIONS",
  "COMPILER_PATH",
  "CPATH",
  "CPLUS_INCLUDE_PATH",
  "C_INCLUDE_PATH",
  "GCC_EXEC_PREFIX",
  "GNUTARGET",
  "LDEMULATION",
  "LD_RUN_PATH",
  "LIBRARY_PATH",
  "SOURCE_DATE_EPOCH",
];

/**
 * These have glibc's malloc take memory in large steps, and in huge pages where it can. That can save a third of a
 * link, and changes no output. A variable that the user has set is left as it is.
 */
export const FEWER_PAGE_FAULTS: Variables = {
  GLIBC_TUNABLES: "glibc.malloc.hugetlb=1",
  MALLOC_TOP_PAD_: String(16 * 1024 * 1024),
  // With a pad given, glibc no longer raises this by itself.
  MALLOC_MMAP_THRESHOLD_: String(32 * 1024 * 1024),
};
