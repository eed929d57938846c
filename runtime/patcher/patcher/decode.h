// Reads the sections and entries of a patch.
#pragma once

// Puts out the whole pack. Fails unless it has the patch's content digest.
void decode_Sections(void);
