// Frames sections and writes them to standard output. Until the rehearsal ends, it only measures them.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { TO_PACK = 1, TO_DIGEST = 2, TO_BOTH = TO_PACK | TO_DIGEST } Destination;

// Where output_Put sends bytes from now on. At first, to both.
void output_SendTo(Destination destination);

// The system's name is "". If the payload is to be compressed, what is put is a tar.
void output_StartSection(const char* name, const char* md5, bool isToBeCompressed);
void output_Put(const void* bytes, size_t size);
void output_EndSection(void);

// A whole section, for an app that is installed already.
void output_Placeholder(const char* name, const char* md5);

// Whether the sections so far have this content digest.
bool output_HasDigest(const uint8_t* expected);

void output_EndRehearsal(void);

// The pack's last bytes are held back until this is called.
void output_Finish(void);
