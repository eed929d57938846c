// An asynchronous server that passes each call on to another.
#include "legato.h"
#include "interfaces.h"

static void RespondToOpen(void* command, void* account) {
    front_OpenRespond(command, account);
}

void front_Open(front_ServerCmdRef_t command, const char* owner, money_Currency_t currency) {
    le_event_QueueFunction(RespondToOpen, command, back_Open(owner, currency));
}

void front_Book(front_ServerCmdRef_t command, money_AccountRef_t account, const int64_t* amounts, size_t count) {
    int64_t balance;
    le_result_t result = back_Book(account, amounts, count, &balance);
    front_BookRespond(command, result, balance);
}

void front_Describe(front_ServerCmdRef_t command, money_AccountRef_t account, size_t size) {
    char text[65] = "";
    back_Describe(account, text, size < sizeof text ? size : sizeof text);
    front_DescribeRespond(command, text);
}

void front_Print(front_ServerCmdRef_t command, int printer) {
    back_Print(printer);
    front_PrintRespond(command);
}

void front_Crash(front_ServerCmdRef_t command) {
    (void)command;
    _exit(1);
}

front_BookingHandlerRef_t front_AddBookingHandler(front_BookedFunc_t handler, void* context) {
    return (front_BookingHandlerRef_t)back_AddBookingHandler(handler, context);
}

void front_RemoveBookingHandler(front_BookingHandlerRef_t listener) {
    back_RemoveBookingHandler((back_BookingHandlerRef_t)listener);
}

COMPONENT_INIT {}
