// Given to gcc with -include: every release spells COMPONENT_INIT in its own way, and main.c calls this one.
#include "legato.h"
#undef COMPONENT_INIT
#define COMPONENT_INIT void StartClient(void* first, void* second)
