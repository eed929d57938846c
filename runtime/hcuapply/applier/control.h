// Talks to the runtime inside an updateable process. docs/live-patch-format.md describes the protocol.
#pragma once

#include <stdint.h>

#include "files.h"
#include "json.h"

typedef enum { VERB_STATUS = 1, VERB_CHECK, VERB_APPLY, VERB_REVERT } Verb;

typedef struct
{
    bool isLazy;
    uint32_t limitMilliseconds;
} Manner;

typedef struct
{
    /// NULL for a refusal. It is kept until hcuapply ends.
    Json status;
    /// One of the protocol's; or "unreachable"; or "impostor"; or "no-answer", when the request may have been carried out.
    char code[32];
    char message[1024];
} Answer;

/// Only a check and an application have a patch.
Answer control_Ask(int pid, Verb verb, Manner manner, const Content* patch);
