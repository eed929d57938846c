// The handlers and pending commands of all threads, by number.

#include "internal.h"

#define MK_IPC_BUCKETS 64

struct mk_ipc_Tickets {
    pthread_mutex_t mutex;
    mk_ipc_Ticket* buckets[MK_IPC_BUCKETS];
    uint32_t lastNumber;
};

/// Each table starts at a number of its own, far above those that other tools' code gives. A reference that
/// is taken to the wrong table is then not found, where it would otherwise name another handler.
static uint32_t FirstNumber(const mk_ipc_Tickets* tickets) {
    uint32_t scattered = ((uint32_t)(uintptr_t)tickets + (uint32_t)getpid()) * 2654435761u;
    return 0x40000001 | (scattered >> 2 & ~(uint32_t)(2 * MK_IPC_BUCKETS - 1));
}

/// Makes the table if it is the first to need it.
static mk_ipc_Tickets* LockTable(mk_ipc_Tickets** table) {
    mk_ipc_Tickets* tickets = __atomic_load_n(table, __ATOMIC_ACQUIRE);
    if (!tickets) {
        mk_ipc_Tickets* made = memset(mk_ipc_Allocate(sizeof *made), 0, sizeof *made);
        pthread_mutex_init(&made->mutex, NULL);
        made->lastNumber = FirstNumber(made);
        if (__atomic_compare_exchange_n(table, &tickets, made, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) {
            tickets = made;
        } else {
            free(made);
        }
    }
    pthread_mutex_lock(&tickets->mutex);
    return tickets;
}

/// The link that leads to the ticket; if there is none, the one at the end of its bucket.
static mk_ipc_Ticket** LinkTo(mk_ipc_Tickets* tickets, uint32_t number) {
    mk_ipc_Ticket** link = &tickets->buckets[number / 2 % MK_IPC_BUCKETS];
    while (*link && (*link)->number != number) link = &(*link)->next;
    return link;
}

uint32_t mk_ipc_Issue(mk_ipc_Tickets** table, const mk_ipc_Ticket* ticket) {
    mk_ipc_Ticket* kept = mk_ipc_Allocate(sizeof *kept);
    mk_ipc_Ticket** link;
    *kept = *ticket;
    mk_ipc_Tickets* tickets = LockTable(table);
    // Numbers wrap round, and an old one may still be in use.
    do {
        tickets->lastNumber += 2;
        link = LinkTo(tickets, tickets->lastNumber);
    } while (*link);
    uint32_t number = kept->number = tickets->lastNumber;
    kept->next = NULL;
    *link = kept;
    pthread_mutex_unlock(&tickets->mutex);
    return number;
}

mk_ipc_Ticket* mk_ipc_Lock(mk_ipc_Tickets** table, uint32_t number) {
    return *LinkTo(LockTable(table), number);
}

void mk_ipc_Unlock(mk_ipc_Tickets** table, mk_ipc_Ticket* spent) {
    mk_ipc_Tickets* tickets = __atomic_load_n(table, __ATOMIC_RELAXED);
    if (spent) *LinkTo(tickets, spent->number) = spent->next;
    pthread_mutex_unlock(&tickets->mutex);
    free(spent);
}

bool mk_ipc_Revoke(mk_ipc_Tickets** table, le_msg_SessionRef_t session, mk_ipc_Ticket* copy) {
    if (!__atomic_load_n(table, __ATOMIC_RELAXED)) return false;
    mk_ipc_Tickets* tickets = LockTable(table);
    mk_ipc_Ticket* ticket = NULL;
    size_t bucket;
    for (bucket = 0; bucket < MK_IPC_BUCKETS && !ticket; bucket++) {
        ticket = tickets->buckets[bucket];
        while (ticket && ticket->session != session) ticket = ticket->next;
    }
    bool isFound = ticket != NULL;
    if (isFound) *copy = *ticket;
    mk_ipc_Unlock(table, ticket);
    return isFound;
}
