// The three commands. A target is a pid or the name of an app. Each returns whether it succeeded.
#pragma once

#include "control.h"

/// Without a target, it is for every app that the patch names. A refusal by one process is undone in the others.
bool verbs_Apply(const char* path, const char* target, Manner manner);

bool verbs_Status(const char* target);

/// Undoes the target's newest patch, in each process that took it.
bool verbs_Revert(const char* target, Manner manner);
