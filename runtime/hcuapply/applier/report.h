// What hcuapply prints.
#pragma once

#include "json.h"
#include "processes.h"

/// Ends the process, so it is only for what goes wrong before any change.
__attribute__((noreturn, format(printf, 1, 2))) void report_Fail(const char* format, ...);

/// One line on standard error.
__attribute__((format(printf, 2, 3))) void report_Problem(const Process* process, const char* format, ...);

/// `what` happened to the process, which then gave `answer`.
void report_Change(const Process* process, const char* what, Json answer);

void report_Status(const Process* process, Json answer);

/// How long a live patch lasts.
void report_Lifetime(void);
