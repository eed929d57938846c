// Logs, tests, arguments, memory and collections.

#include "base/args.c"
#include "base/crash.c"
#include "base/doubly-linked-list.c"
#include "base/hashmap.c"
#include "base/log.c"
#include "base/mem.c"
#include "base/private.c"
#include "base/safe-ref.c"
#include "base/singly-linked-list.c"
#include "base/test.c"
