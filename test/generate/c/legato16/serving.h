// What both servers share.

#include "legato.h"
#include "interfaces.h"

/// Even, so that no later release would send it.
#define THING ((every_ThingRef_t)0x1234)

/// Gives the number of handlers that it called.
int32_t FireEvents(void);
/// The reading end of a pipe that holds `letter`.
int PipeWith(char letter);
char LetterIn(int file);
