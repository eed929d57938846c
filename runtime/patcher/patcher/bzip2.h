// A plain bzip2 compressor. A device's tar takes nothing else, and a toolchain need not have libbz2.
// The output goes no further than the update daemon, so small blocks and one code table are enough.
#pragma once

#include <stdint.h>

void bzip2_Start(void (*emit)(uint8_t byte));
void bzip2_Put(uint8_t byte);
void bzip2_Finish(void);
