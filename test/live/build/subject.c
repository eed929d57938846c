// One of each thing that marking has to cope with. table-check.c looks at the result.
int puts(const char* text);

int shared;
const int limits[] = {1, 2};
int* const fixedPointer = &shared;
int* literal = (int[]){3, 4};
__thread int first = 5, second = 6;
static int onlyWritten, onlyRead = 7;
int größe = 8;

// On ARM these are also the names of a register and an instruction.
static void* lr(int depth) { return depth > 0 && puts("lr") < 0 ? (char*)lr(depth - 1) + 1 : (void*)lr; }
static int push(int depth) { return depth > 1 ? push(depth - 1) + push(depth - 2) : 1; }

static int small(void) { return 1; }

int count(int kind) {
    static int calls;
    onlyWritten = kind;
    switch (kind) {
        case 0: return small() + onlyRead;
        case 1: return push(calls + 5);
        case 2: { static int calls; return ++calls; }
        case 3: return lr(1) == (void*)lr;
        case 4: return puts(__func__);
        case 5: return puts("five");
    }
    return ++calls;
}

int alias(int kind) __attribute__((alias("count")));

// Its loop starts at its very entry.
void spin(volatile int* flag) { while (*flag) {} }

__attribute__((aligned(64))) void aligned(void) {}
__attribute__((weak)) int overridden(void) { return 1; }
__attribute__((visibility("default"))) int exported(int depth) { return depth ? 2 * exported(depth - 1) + puts("x") : 1; }
