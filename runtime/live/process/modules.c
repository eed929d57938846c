// What the dynamic linker knows of the executable and its libraries.

typedef struct {
    uintptr_t bias;
    /// Empty for the executable.
    const char* path;
    Range range;
    const ElfW(Dyn)* dynamic;
    size_t tlsId;
    /// The calling thread's block of thread-local variables, or NULL if it has none yet.
    void* tlsBlock;
} Module;

static Module module_Describe(const struct dl_phdr_info* info) {
    Module module = {info->dlpi_addr, info->dlpi_name, {UINTPTR_MAX, 0}, NULL, info->dlpi_tls_modid, info->dlpi_tls_data};
    for (const ElfW(Phdr)* header = info->dlpi_phdr; header < info->dlpi_phdr + info->dlpi_phnum; header++) {
        uintptr_t start = info->dlpi_addr + header->p_vaddr;
        if (header->p_type == PT_DYNAMIC) module.dynamic = (const ElfW(Dyn)*)start;
        if (header->p_type != PT_LOAD) continue;
        if (start < module.range.start) module.range.start = start;
        if (start + header->p_memsz > module.range.end) module.range.end = start + header->p_memsz;
    }
    return module;
}

typedef struct {
    uintptr_t address;
    Module* found;
} ModuleQuery;

static int module_Match(struct dl_phdr_info* info, size_t size, void* context) {
    (void)size;
    const ModuleQuery* query = context;
    *query->found = module_Describe(info);
    return range_Has(query->found->range, query->address);
}

static bool module_At(uintptr_t address, Module* module) {
    ModuleQuery query = {address, module};
    return dl_iterate_phdr(module_Match, &query) != 0;
}

static uintptr_t module_DynamicValue(const Module* module, int tag) {
    for (const ElfW(Dyn)* entry = module->dynamic; entry && entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == tag) return entry->d_un.d_val;
    }
    return 0;
}

/// Whether the dynamic linker wrote the word at `address`, as it does those of a GOT.
static bool module_Relocates(const Module* module, uintptr_t address) {
    static const int tags[][3] = {{DT_RELA, DT_RELASZ, DT_RELAENT}, {DT_REL, DT_RELSZ, DT_RELENT}, {DT_JMPREL, DT_PLTRELSZ, 0}};
    for (size_t i = 0; i < COUNT_OF(tags); i++) {
        uintptr_t table = module_DynamicValue(module, tags[i][0]);
        uintptr_t size = module_DynamicValue(module, tags[i][1]);
        uintptr_t stride = sizeof(uintptr_t) == 8 ? sizeof(ElfW(Rela)) : sizeof(ElfW(Rel));
        if (tags[i][2]) stride = module_DynamicValue(module, tags[i][2]);
        if (!table || !stride) continue;
        // glibc adds the bias in place, and other C libraries do not.
        if (!range_Has(module->range, table)) table += module->bias;
        for (uintptr_t entry = table; entry < table + size; entry += stride) {
            if (module->bias + ((const ElfW(Rel)*)entry)->r_offset == address) return true;
        }
    }
    return false;
}

/// A handle for dlsym, or NULL. The library then stays loaded for good.
static void* module_Pin(uintptr_t address) {
    Module module;
    if (!module_At(address, &module) || !module.path || !module.path[0]) return NULL;
    return dlopen(module.path, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}
