#include "legato.h"
#include "shared.h"

#if NEW
Totals_t totals = {.added = 9, .extra = 2, .limits = {{.middle = 4}, [2] = {.low = 8}}};
static int history[4] = {[3] = 77};
static enum { RED, GREEN, BLUE } colour;
#else
Totals_t totals;
static int history[2];
static enum { RED, GREEN } colour;
#endif

enum { STRIDE = NEW ? 100 : 10 };

void ShowData(void) {
    totals.count++;
    totals.total += 1LL << 32;
    totals.isOn = 1;
    totals.mode += 5;
    totals.limits[1].low += 2;
    totals.limits[0].high += 3;
    history[1] += STRIDE;
    printf(" | %d %lld %d", totals.count, totals.total >> 32, totals.mode);
    printf(" %d %d %d %d", totals.limits[1].low, totals.limits[0].high, history[1], colour);
    colour = GREEN;
#if NEW
    printf(" %d %d %d %d %d", totals.added, totals.extra, totals.limits[0].middle, totals.limits[2].low, history[3]);
#endif
}
