// Keeps one account.
#include "legato.h"
#include "interfaces.h"

static char Owner[MONEY_NAME_BYTES + 1];
static money_Currency_t Currency;
static int64_t Balance;
static ledger_BookedFunc_t Listener;
static void* ListenerContext;

money_AccountRef_t ledger_Open(const char* owner, money_Currency_t currency) {
    le_utf8_Copy(Owner, owner, sizeof Owner, NULL);
    Currency = currency;
    return (money_AccountRef_t)1;
}

le_result_t ledger_Book(money_AccountRef_t account, const int64_t* amounts, size_t count, int64_t* balance) {
    *balance = Balance;
    if (account != (money_AccountRef_t)1) return LE_NOT_FOUND;
    for (size_t i = 0; i < count; i++) Balance += amounts[i];
    *balance = Balance;
    if (Listener) Listener(Balance, ListenerContext);
    return LE_OK;
}

void ledger_Describe(money_AccountRef_t account, char* text, size_t size) {
    (void)account;
    snprintf(text, size, "%s in %d", Owner, Currency);
}

void ledger_Print(int printer) {
    dprintf(printer, "%" PRId64, Balance);
    close(printer);
}

void ledger_Crash(void) {
    _exit(1);
}

ledger_BookingHandlerRef_t ledger_AddBookingHandler(ledger_BookedFunc_t handler, void* context) {
    Listener = handler;
    ListenerContext = context;
    return (ledger_BookingHandlerRef_t)1;
}

void ledger_RemoveBookingHandler(ledger_BookingHandlerRef_t listener) {
    (void)listener;
    Listener = NULL;
}

COMPONENT_INIT {}
