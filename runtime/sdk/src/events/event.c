// Publishing reports to handlers, each in the thread that added it.

#include "../basics/heap.h"
#include "../basics/lock.h"
#include "../containers/handles.h"
#include "../containers/list.h"
#include "thread.h"

typedef struct {
    char* name;
    size_t reportSize;
    bool isRefCounted;
    le_dls_List_t handlers;
} Event;

typedef struct {
    le_dls_Link_t link;
    le_dls_Link_t linkInThread;
    le_event_HandlerRef_t handle;
    Event* event;
    le_thread_Ref_t thread;
    /// Either this is set, or the next two are.
    le_event_HandlerFunc_t run;
    le_event_LayeredHandlerFunc_t outer;
    void* inner;
    void* context;
    /// Copies or pool objects, each with a call on the thread's queue.
    le_dls_List_t reports;
} Handler;

typedef struct {
    le_dls_Link_t link;
    void* payload;
} Report;

static Handles events = {.kind = "event id"};
static Handles handlers = {.kind = "event handler"};

static __thread le_dls_List_t myHandlers;
static __thread bool hasCleanUp;

static le_event_Id_t createEvent(const char* name, size_t reportSize, bool isRefCounted) {
    Event* event = NEW(Event);
    *event = (Event){.name = COPY(name), .reportSize = reportSize, .isRefCounted = isRefCounted};
    return handle_Create(&events, event);
}

le_event_Id_t le_event_CreateId(const char* name, size_t reportSize) {
    return createEvent(name, reportSize, false);
}

le_event_Id_t le_event_CreateIdWithRefCounting(const char* name) {
    return createEvent(name, 0, true);
}

static void deliverReport(void* handle, void* unused) {
    LE_UNUSED(unused);
    Handler* handler = handle_Find(&handlers, handle);
    if (!handler) return;
    lock_Take();
    Report* report = POP(&handler->reports, Report);
    thread_MyLoop()->runningContext = handler->context;
    lock_Drop();

    void* payload = report->payload;
    bool isCopy = !handler->event->isRefCounted;
    free(report);
    if (handler->run) {
        handler->run(payload);
    } else {
        handler->outer(payload, handler->inner);
    }
    if (isCopy) free(payload);
}

static void queueReport(Handler* handler, void* payload) {
    Report* report = NEW(Report);
    report->payload = payload;
    le_dls_Queue(&handler->reports, &report->link);
    le_event_QueueFunctionToThread(handler->thread, deliverReport, handler->handle, NULL);
}

void le_event_Report(le_event_Id_t id, void* report, size_t size) {
    Event* event = handle_Require(&events, id);
    LE_FATAL_IF(event->isRefCounted, "Event '%s' needs le_event_ReportWithRefCounting.", event->name);
    LE_FATAL_IF(size > event->reportSize,
                "A report of %zu bytes is too large for event '%s', which takes %zu.", size, event->name,
                event->reportSize);
    lock_Take();
    EACH(Handler, handler, &event->handlers) {
        void* copy = heap_Alloc(event->reportSize > 0 ? event->reportSize : 1);
        if (size > 0) memcpy(copy, report, size);
        queueReport(handler, copy);
    }
    lock_Drop();
}

void le_event_ReportWithRefCounting(le_event_Id_t id, void* object) {
    Event* event = handle_Require(&events, id);
    LE_FATAL_IF(!event->isRefCounted, "Event '%s' needs le_event_Report.", event->name);
    lock_Take();
    EACH(Handler, handler, &event->handlers) {
        le_mem_AddRef(object);
        queueReport(handler, object);
    }
    lock_Drop();
    le_mem_Release(object);
}

static void removeHandler(Handler* handler) {
    lock_Take();
    le_dls_Remove(&handler->event->handlers, &handler->link);
    handle_Delete(&handlers, handler->handle);
    lock_Drop();
    le_dls_Remove(&myHandlers, &handler->linkInThread);
    DRAIN(Report, report, &handler->reports) {
        if (handler->event->isRefCounted) {
            le_mem_Release(report->payload);
        } else {
            free(report->payload);
        }
        free(report);
    }
    free(handler);
}

static void removeMyHandlers(void* unused) {
    LE_UNUSED(unused);
    while (!le_dls_IsEmpty(&myHandlers)) {
        removeHandler(CONTAINER_OF(le_dls_Peek(&myHandlers), Handler, linkInThread));
    }
    hasCleanUp = false;
}

static le_event_HandlerRef_t addHandler(le_event_Id_t id, Handler functions) {
    if (!hasCleanUp) thread_AtEnd(removeMyHandlers, NULL);
    hasCleanUp = true;

    Handler* handler = NEW(Handler);
    *handler = functions;
    handler->event = handle_Require(&events, id);
    handler->thread = le_thread_GetCurrent();
    handler->handle = handle_Create(&handlers, handler);
    le_dls_Queue(&myHandlers, &handler->linkInThread);
    lock_Take();
    le_dls_Queue(&handler->event->handlers, &handler->link);
    lock_Drop();
    return handler->handle;
}

le_event_HandlerRef_t le_event_AddHandler(const char* name, le_event_Id_t event, le_event_HandlerFunc_t run) {
    LE_FATAL_IF(!run, "Handler '%s' has no function.", name);
    return addHandler(event, (Handler){.run = run});
}

le_event_HandlerRef_t le_event_AddLayeredHandler(const char* name, le_event_Id_t event,
                                                 le_event_LayeredHandlerFunc_t outer, void* inner) {
    LE_FATAL_IF(!outer, "Handler '%s' has no function.", name);
    return addHandler(event, (Handler){.outer = outer, .inner = inner});
}

void le_event_RemoveHandler(le_event_HandlerRef_t handle) {
    Handler* handler = handle_Require(&handlers, handle);
    LE_FATAL_IF(handler->thread != le_thread_GetCurrent(),
                "Only the thread that added a handler of event '%s' may remove it.", handler->event->name);
    removeHandler(handler);
}

void le_event_SetContextPtr(le_event_HandlerRef_t handle, void* context) {
    lock_Take();
    Handler* handler = handle_Require(&handlers, handle);
    handler->context = context;
    lock_Drop();
}

void* le_event_GetContextPtrFromRef(le_event_HandlerRef_t handle) {
    lock_Take();
    Handler* handler = handle_Require(&handlers, handle);
    void* context = handler->context;
    lock_Drop();
    return context;
}

void* le_event_GetContextPtr(void) {
    return thread_MyLoop()->runningContext;
}
