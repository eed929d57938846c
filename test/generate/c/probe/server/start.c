#include "legato.h"

COMPONENT_INIT {}
