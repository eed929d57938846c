// Prints what the ledger answers. With the argument "crash", it then outlives its server.
#include "legato.h"
#include "interfaces.h"
#include <setjmp.h>

int64_t rounding_ToTens(int64_t amount);

static bank_BookingHandlerRef_t Listener;
static jmp_buf AfterCrash;

static void LeaveCall(void* context) {
    (void)context;
    longjmp(AfterCrash, 1);
}

static void OutliveServer(void) {
    bank_SetServerDisconnectHandler(LeaveCall, NULL);
    if (setjmp(AfterCrash) == 0) bank_Crash();
    bank_ConnectService();
    printf("opened again: %d\n", bank_Open("Again", MONEY_EUR) != NULL);
}

static void Hear(int64_t balance, void* context) {
    printf("heard: %" PRId64 " %s\n", balance, (const char*)context);
    bank_RemoveBookingHandler(Listener);
    if (le_arg_NumArgs() > 0) OutliveServer();
    exit(0);
}

static void ReadPrintout(void) {
    int ends[2];
    char text[32] = "";
    LE_ASSERT(pipe(ends) == 0);
    bank_Print(ends[1]);
    LE_ASSERT(read(ends[0], text, sizeof text - 1) > 0);
    printf("printed: %s\n", text);
}

COMPONENT_INIT {
    const int64_t amounts[] = {5000000000, rounding_ToTens(-27), 3};
    int64_t balance;
    char text[65];
    money_AccountRef_t account = bank_Open("A name of all 24 letters", MONEY_YEN);
    bank_Describe(account, text, sizeof text);
    printf("described: %s\n", text);
    printf("refused: %d\n", bank_Book(NULL, amounts, 0, &balance) == LE_NOT_FOUND);
    Listener = bank_AddBookingHandler(Hear, "context");
    le_result_t result = bank_Book(account, amounts, 3, &balance);
    printf("booked: %d %" PRId64 "\n", result, balance);
    ReadPrintout();
}
