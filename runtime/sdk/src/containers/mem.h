// What the library adds to le_mem for its own use.

#ifndef MK_MEM_H
#define MK_MEM_H

#include "../basics/system.h"

/// A zeroed object that le_mem counts. Its pool is created on first use.
void* mem_AllocCounted(le_mem_PoolRef_t* pool, const char* name, size_t size);

#endif
