// Finds what a patch's code needs from outside the units.

#define LINKED_IN(name) {#name, (void (*)(void))name}

/// glibc keeps these, or kept them before 2.33, in a static library: each module has its own hidden copy.
static const struct {
    const char* name;
    void (*function)(void);
} LinkedIn[] = {
    LINKED_IN(atexit),  LINKED_IN(at_quick_exit), LINKED_IN(pthread_atfork), LINKED_IN(mknod),     LINKED_IN(mknodat),
    LINKED_IN(stat),    LINKED_IN(fstat),         LINKED_IN(lstat),          LINKED_IN(fstatat),   LINKED_IN(stat64),
    LINKED_IN(fstat64), LINKED_IN(lstat64),       LINKED_IN(fstatat64),
};

/// NULL if the system has none.
static void* imports_Libgcc(void) {
    static void* libgcc;
    if (!libgcc) libgcc = dlopen("libgcc_s.so.1", RTLD_NOW);
    return libgcc;
}

/// Every program is linked with these, but the linker leaves out those that it does not use yet.
static void* imports_FromUnusedLibrary(const char* name) {
    static const char* const Libraries[] = {"libm.so.6", "librt.so.1"};
    for (size_t i = 0; i < COUNT_OF(Libraries); i++) {
        void* library = dlopen(Libraries[i], RTLD_NOW);
        void* found = library ? dlsym(library, name) : NULL;
        if (found) return found;
    }
    return NULL;
}

static void* imports_LookUp(void* library, const Import* import) {
    return import->version[0] ? dlvsym(library, import->name, import->version) : dlsym(library, import->name);
}

/// `libraries` are those that the patch's images belong to, since dlopen may have kept their needs out of the global scope.
static uintptr_t imports_Find(const Import* import, void* const* libraries, size_t libraryCount) {
    // By name first: one of ours has no version, and must still hide the C library's.
    void* found = dlsym(RTLD_DEFAULT, import->name);
    Module module;
    bool isOurs = found && module_At((uintptr_t)found, &module) && range_Has(module.range, (uintptr_t)&Units);
    void* exact = isOurs ? NULL : imports_LookUp(RTLD_DEFAULT, import);
    if (exact) found = exact;
    for (size_t i = 0; !found && i < libraryCount; i++) {
        if (libraries[i]) found = imports_LookUp(libraries[i], import);
    }
    if (found) return (uintptr_t)found;

    for (size_t i = 0; i < COUNT_OF(LinkedIn); i++) {
        if (strcmp(LinkedIn[i].name, import->name) == 0) return (uintptr_t)LinkedIn[i].function;
    }
    if (import->weak) return 0;
    // The compiler's helpers, such as __aeabi_idiv, are hidden in each module too.
    void* libgcc = imports_Libgcc();
    found = libgcc ? dlsym(libgcc, import->name) : NULL;
    return (uintptr_t)(found ? found : imports_FromUnusedLibrary(import->name));
}
