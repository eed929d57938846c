// The handlers and pending commands of all threads, by number.

#include "internal.h"

#define MK_IPC_BUCKETS 64

static mk_ipc_Ticket* Buckets[MK_IPC_BUCKETS];
static uint32_t LastNumber = 1;
static pthread_mutex_t TicketMutex = PTHREAD_MUTEX_INITIALIZER;

/// The link that leads to the ticket; if there is none, the one at the end of its bucket.
static mk_ipc_Ticket** LinkTo(uint32_t number) {
    mk_ipc_Ticket** link = &Buckets[number / 2 % MK_IPC_BUCKETS];
    while (*link && (*link)->number != number) link = &(*link)->next;
    return link;
}

uint32_t mk_ipc_Issue(const mk_ipc_Ticket* ticket) {
    mk_ipc_Ticket* kept = mk_ipc_Allocate(sizeof *kept);
    mk_ipc_Ticket** link;
    *kept = *ticket;
    pthread_mutex_lock(&TicketMutex);
    // Numbers wrap round, and an old one may still be in use.
    do {
        LastNumber += 2;
        link = LinkTo(LastNumber);
    } while (*link);
    uint32_t number = kept->number = LastNumber;
    kept->next = NULL;
    *link = kept;
    pthread_mutex_unlock(&TicketMutex);
    return number;
}

mk_ipc_Ticket* mk_ipc_Lock(const void* owner, uint32_t number) {
    pthread_mutex_lock(&TicketMutex);
    mk_ipc_Ticket* ticket = *LinkTo(number);
    return ticket && ticket->owner == owner ? ticket : NULL;
}

void mk_ipc_Unlock(mk_ipc_Ticket* spent) {
    if (spent) *LinkTo(spent->number) = spent->next;
    pthread_mutex_unlock(&TicketMutex);
    free(spent);
}

bool mk_ipc_Revoke(le_msg_SessionRef_t session, mk_ipc_Ticket* copy) {
    mk_ipc_Ticket* ticket = NULL;
    size_t bucket;
    pthread_mutex_lock(&TicketMutex);
    for (bucket = 0; bucket < MK_IPC_BUCKETS && !ticket; bucket++) {
        ticket = Buckets[bucket];
        while (ticket && ticket->session != session) ticket = ticket->next;
    }
    bool isFound = ticket != NULL;
    if (isFound) *copy = *ticket;
    mk_ipc_Unlock(ticket);
    return isFound;
}
