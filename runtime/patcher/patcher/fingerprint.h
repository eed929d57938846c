// Recognizes a program, library or kernel module whether or not it has been stripped. Every field and its order
// is part of the patch format, and src/bundle/patch/fingerprint.ts has the same.
#pragma once

#include <stdint.h>

#include "sha256.h"

#define FINGERPRINT_CHECK_BYTES 8

// Of the source that is open. Fails unless that is an ELF file and, if it was not stripped, its SHA-256 starts
// with `check`. `appMd5` is that of the installed app that holds it, or empty in the system.
void fingerprint_OfSource(const char* path, uint64_t size, const char* appMd5,
                          const uint8_t check[FINGERPRINT_CHECK_BYTES], uint8_t fingerprint[SHA256_BYTES]);
