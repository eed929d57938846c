#include "shared.h"

int Elsewhere(void) {
    return totals.count + totals.isOn;
}
