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
