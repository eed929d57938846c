// The C library and the SDK's declarations. It is lighter than legato.h, which keeps compile time down.
// It must come before any header of the C library.

#ifndef MK_SYSTEM_H
#define MK_SYSTEM_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE 1
#endif
// A 32-bit program needs this to read the folders of a 64-bit host.
#undef _FILE_OFFSET_BITS
#define _FILE_OFFSET_BITS 64

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "le_modules.h"

#endif
