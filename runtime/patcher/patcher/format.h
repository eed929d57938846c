// The constants of docs/patch-format.md. src/bundle/patch has the same in TypeScript.
#pragma once

#define LATEST_VERSION 2
// 'mk bundle patch' looks for these words in the old bundle, to learn which version it may write.
#define VERSIONS_READ "mkpatch reads formats 1 to 2"

enum { SECTION_END, SECTION_KEPT, SECTION_BUILT, SECTION_VERBATIM };
enum { ENTRY_END, ENTRY_FOLDER, ENTRY_LINK, ENTRY_KEPT_LINK, ENTRY_FILE, ENTRY_KEPT_FILE, ENTRY_KEPT_CODE };
enum { STEP_LITERAL, STEP_RAW, STEP_SOURCE, STEP_SEEK, STEP_COPY, STEP_EDIT, STEP_INDENTED };

#define MAX_SECTIONS 10000
#define MAX_ENTRIES 100000
#define MAX_UNPACKED_BYTES (1ull << 31)
#define MAX_STEP_BYTES 65535
#define MAX_INDENT 16
#define MAX_MODE 07777
#define MAX_MTIME 077777777777ull

// With its final zero.
typedef char Text[4096];
