#include "build.h"

typedef struct {
#if NEW
    char added;
    long long total;
    unsigned mode : 3, extra : 2, isOn : 1;
    struct {
        short high, middle, low;
    } limits[3];
    int count;
#else
    int count;
    unsigned isOn : 1, mode : 3;
    int dropped;
    struct {
        short low, high;
    } limits[2];
    long long total;
#endif
} Totals_t;

extern Totals_t totals;

int Elsewhere(void);
int CountInMovedFile(void);
void ShowData(void);
