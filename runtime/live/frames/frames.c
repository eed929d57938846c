// All of stack reconstruction, for the runtime's one compiled unit.
#include "plan.c"
#include "point.c"
#include "pointers.c"
#include "rebuild.c"
#include "scratch.c"
#include "steps.c"
#include "walk.c"
