/// Live update, as a program sees it: update points, requests, transformers and adaptation handlers.
/// In a build without --live, all of it compiles and does nothing.

#ifndef HCU_HEADERS_H
#define HCU_HEADERS_H

#include <stdint.h>
// Programs written for UpStare count on this header for exit() and getpid().
#include <stdlib.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

/// Names one function, whichever of its versions is active.
typedef struct {
    void* function;
} dynreplace_unique_t;

/// A handler's first parameter. It stays valid for the life of the process.
typedef struct {
    dynreplace_unique_t unique;
    const char* name;
} dynreplace_version_table_entry_t;

/// A handler's second parameter: the number of the version that runs unless the handler chooses another.
typedef int redirection_state_t;

/// A handler's third parameter: how many calls of the function went through a handler before this one.
typedef uint64_t rule_evaluation_call_state_t;

#define MK_LIVE_JOIN_(left, right) left##right
#define MK_LIVE_JOIN(left, right) MK_LIVE_JOIN_(left, right)

typedef struct {
    const char* path;
    int version;
} mk_live_UpdateFile;

#ifdef MK_LIVE

void mk_live_UpdatePoint(void);
void mk_live_RequestUpdate(int lazy);

/// Makes a version the active one. The build's is 1. Returns 0, or -1 if that version is not present.
int dynreplace_activate_function(dynreplace_unique_t* unique, int version);

/// 1 if the version can be activated, else 0.
int dynreplace_version_present(const dynreplace_unique_t* unique, int version);

#define MK_LIVE_KEPT __attribute__((used))

/// A place where this thread may be stopped and its stack carried into new code.
#define HCU_MANUAL_UPDATE_POINT() mk_live_UpdatePoint()

/// Asks for the update at this thread's next update point outside a signal handler.
#define HCU_STATIC_REQUEST_UPDATE_IMMEDIATE() mk_live_RequestUpdate(0)

/// Switches functions now. In a signal handler, or if variables move, it waits for the next update point.
#define HCU_STATIC_REQUEST_UPDATE_LAZY() mk_live_RequestUpdate(1)

#else

static __inline__ int dynreplace_version_present(const dynreplace_unique_t* unique, int version) {
    (void)unique;
    return version == 1;
}

static __inline__ int dynreplace_activate_function(dynreplace_unique_t* unique, int version) {
    return dynreplace_version_present(unique, version) ? 0 : -1;
}

#define MK_LIVE_KEPT __attribute__((unused))
#define HCU_MANUAL_UPDATE_POINT() ((void)0)
#define HCU_STATIC_REQUEST_UPDATE_IMMEDIATE() ((void)0)
#define HCU_STATIC_REQUEST_UPDATE_LAZY() ((void)0)

#endif

/// Names the patch that a request applies, and the version that the process then has. The build is version 1.
/// A request takes the file with the lowest version above that of the process.
#define HCU_STATIC_UPDATE_FILE(filename, version) \
    static const mk_live_UpdateFile MK_LIVE_JOIN(mk_live_update_file_, __COUNTER__) MK_LIVE_KEPT = {filename, version}

/// HCU_TRANSFORM(variable, const OldType* old) { ... } finishes the conversion of a variable whose type changed.
/// It runs after the fields were copied by name, with all threads stopped.
#define HCU_TRANSFORM(variable, old) MK_LIVE_KEPT static void mk_live_transform_variable_##variable(old)

/// HCU_TRANSFORM_TYPE(TypeName) { ... } converts the values of a changed type that pointers and the heap hold.
/// It runs with all threads stopped, in the patch in which it is new. To run again, when the type next changes, it
/// must have a local that points at a copy of the layout which is then the old one.
#define HCU_TRANSFORM_TYPE(type) MK_LIVE_KEPT static void mk_live_transform_type_##type(void)

#ifdef __cplusplus
}
#endif

#endif
