// What the library adds to le_path for its own use.

#ifndef MK_PATH_H
#define MK_PATH_H

#include "../basics/system.h"

/// The folder that holds `path`, on the heap.
char* path_FolderOf(const char* path);

#endif
