// Each part is refused, or stands beside one that is and must not be.
#include "build.h"
#include "hcu_headers.h"
#include "legato.h"

#if NEW
#define GAINS int gained;
#define RETYPED float
#else
#define GAINS
#define RETYPED int
#endif

struct { int kept; RETYPED level; } retypedField;
RETYPED retypedVariable;
struct { unsigned mode : 2 + NEW; } widerBits;
char shrinking[NEW ? 8 : 32];
union { RETYPED number; char bytes[4]; } retypedUnion;
struct { RETYPED* samples; } retypedPointer;

typedef struct Node { GAINS struct Node* next; } Node_t;
Node_t* list;

struct Context { GAINS int value; };
int ReadContext(void* context) { return ((struct Context*)context)->value; }

typedef struct { GAINS int value; } Both_t;
Both_t both;
int ReadBoth(void* context) { return ((const Both_t *)context)->value + both.value; }

#if NEW
struct After { int gained, value; };
int ReadRenamed(void* context) { struct After* it = context; return it->value; }
#else
struct Before { int value; };
int ReadRenamed(void* context) { struct Before* it = context; return it->value; }
#endif

struct Cleared { GAINS int value; } cleared;
void Clear(void) { memset(&cleared, 0, sizeof(struct Cleared)); }

struct { GAINS int value; } pointedAt;
int* pointer = &pointedAt.value;

typedef enum { IDLE, BUSY = 1 + NEW } State_t;
State_t state;

#if NEW
enum { FIRST, INSERTED, SECOND };
#else
enum { FIRST, SECOND };
#endif
int Second(void) { return SECOND; }

struct { GAINS int low, high; } misread;
struct { RETYPED level; } transformed;
#if NEW
struct Misread { int high, low; };
HCU_TRANSFORM(misread, const struct Misread* old) { misread.low = old->low; }
struct Transformed { int level; };
HCU_TRANSFORM(transformed, const struct Transformed* old) { transformed.level = old->level; }
#endif

typedef struct { GAINS int value; } Stale_t;
Stale_t* stale;
HCU_TRANSFORM_TYPE(Stale_t) { stale->value++; }

__thread RETYPED retypedPerThread;
#if NEW
__thread int newPerThread;
#endif

struct { GAINS int value; } usedByCxx;

COMPONENT_INIT {}
