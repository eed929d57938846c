#include "../basics/heap.h"
#include "../containers/handles.h"

#define MAX_PATH_SIZE 512
#define MAX_SPECIFIER_SIZE 32

typedef struct {
    /// Nodes with one separator between them, after one more if the path is absolute.
    char text[MAX_PATH_SIZE];
    char separator[MAX_SPECIFIER_SIZE];
    char parent[MAX_SPECIFIER_SIZE];
    char current[MAX_SPECIFIER_SIZE];
    /// Where the current node starts; the end of the text if there is no node.
    size_t cursor;
} Path;

static Handles paths = {.kind = "path iterator"};

static Path* pathOf(le_pathIter_Ref_t handle) {
    return handle_Require(&paths, handle);
}

static bool isSeparatorAt(const Path* path, const char* text) {
    return strncmp(text, path->separator, strlen(path->separator)) == 0;
}

static size_t nodeLength(const Path* path, const char* node) {
    const char* end = strstr(node, path->separator);
    return end ? (size_t)(end - node) : strlen(node);
}

static size_t firstNode(const Path* path) {
    return isSeparatorAt(path, path->text) ? strlen(path->separator) : 0;
}

/// Beyond the text after the last node.
static size_t nodeAfter(const Path* path, size_t node) {
    return node + nodeLength(path, path->text + node) + strlen(path->separator);
}

/// The last node that starts before `limit`, or else the first.
static size_t nodeBefore(const Path* path, size_t limit) {
    size_t node = firstNode(path);
    for (size_t next; (next = nodeAfter(path, node)) < limit;) node = next;
    return node;
}

static size_t lastNode(const Path* path) {
    return nodeBefore(path, strlen(path->text));
}

static void cutAt(Path* path, size_t node) {
    path->text[node == firstNode(path) ? node : node - strlen(path->separator)] = '\0';
}

static bool isSpecifier(const char* node, size_t length, const char* specifier) {
    return length == strlen(specifier) && strncmp(node, specifier, length) == 0;
}

static le_result_t appendNode(Path* path, const char* node, size_t length) {
    // As in Legato, "./a" keeps its start.
    if (length == 0 || (*path->text && isSpecifier(node, length, path->current))) return LE_OK;
    size_t last = lastNode(path);
    bool hasNode = path->text[last] != '\0';
    if (isSpecifier(node, length, path->parent)) {
        if (hasNode && strcmp(path->text + last, path->parent) != 0) {
            cutAt(path, last);
            return LE_OK;
        }
        if (firstNode(path) > 0) return LE_UNDERFLOW;
    }
    const char* separator = hasNode ? path->separator : "";
    if (strlen(path->text) + strlen(separator) + length >= MAX_PATH_SIZE) return LE_OVERFLOW;
    strncat(strcat(path->text, separator), node, length);
    return LE_OK;
}

le_result_t le_pathIter_Append(le_pathIter_Ref_t handle, const char* more) {
    Path* path = pathOf(handle);
    if (isSeparatorAt(path, more)) strcpy(path->text, path->separator);
    le_result_t result = LE_OK;
    while (*more && result == LE_OK) {
        size_t length = nodeLength(path, more);
        result = appendNode(path, more, length);
        more += length > 0 ? length : strlen(path->separator);
    }
    path->cursor = lastNode(path);
    return result;
}

static void setSpecifier(char specifier[MAX_SPECIFIER_SIZE], const char* text) {
    le_result_t result = le_utf8_Copy(specifier, text ? text : "", MAX_SPECIFIER_SIZE, NULL);
    LE_FATAL_IF(result != LE_OK, "'%s' is too long to mark a part of a path.", text);
}

le_pathIter_Ref_t le_pathIter_Create(const char* text, const char* separator, const char* parent,
                                     const char* current) {
    LE_FATAL_IF(!separator || !*separator, "A path needs a separator.");
    Path* path = NEW(Path);
    le_pathIter_Ref_t handle = handle_Create(&paths, path);
    setSpecifier(path->separator, separator);
    setSpecifier(path->parent, parent);
    setSpecifier(path->current, current);
    le_result_t result = text ? le_pathIter_Append(handle, text) : LE_OK;
    LE_FATAL_IF(result == LE_OVERFLOW, "Path '%s' is too long.", text);
    LE_FATAL_IF(result == LE_UNDERFLOW, "Path '%s' leads above the root.", text);
    return handle;
}

le_pathIter_Ref_t le_pathIter_CreateForUnix(const char* text) {
    return le_pathIter_Create(text, "/", "..", ".");
}

le_pathIter_Ref_t le_pathIter_Clone(le_pathIter_Ref_t original) {
    return handle_Create(&paths, memcpy(NEW(Path), pathOf(original), sizeof(Path)));
}

void le_pathIter_Delete(le_pathIter_Ref_t handle) {
    free(pathOf(handle));
    handle_Delete(&paths, handle);
}

le_result_t le_pathIter_GetSeparator(le_pathIter_Ref_t handle, char* text, size_t size) {
    return le_utf8_Copy(text, pathOf(handle)->separator, size, NULL);
}

le_result_t le_pathIter_GetParentSpecifier(le_pathIter_Ref_t handle, char* text, size_t size) {
    return le_utf8_Copy(text, pathOf(handle)->parent, size, NULL);
}

le_result_t le_pathIter_GetCurrentSpecifier(le_pathIter_Ref_t handle, char* text, size_t size) {
    return le_utf8_Copy(text, pathOf(handle)->current, size, NULL);
}

le_result_t le_pathIter_GetPath(le_pathIter_Ref_t handle, char* text, size_t size) {
    return le_utf8_Copy(text, pathOf(handle)->text, size, NULL);
}

le_result_t le_pathIter_GetCurrentNode(le_pathIter_Ref_t handle, char* text, size_t size) {
    Path* path = pathOf(handle);
    const char* node = path->text + path->cursor;
    return *node ? le_utf8_CopyUpToSubStr(text, node, path->separator, size, NULL) : LE_NOT_FOUND;
}

static le_result_t goTo(Path* path, size_t node) {
    if (node >= strlen(path->text)) return LE_NOT_FOUND;
    path->cursor = node;
    return LE_OK;
}

le_result_t le_pathIter_GoToStart(le_pathIter_Ref_t handle) {
    Path* path = pathOf(handle);
    return goTo(path, firstNode(path));
}

le_result_t le_pathIter_GoToEnd(le_pathIter_Ref_t handle) {
    Path* path = pathOf(handle);
    return goTo(path, lastNode(path));
}

le_result_t le_pathIter_GoToNext(le_pathIter_Ref_t handle) {
    Path* path = pathOf(handle);
    return goTo(path, nodeAfter(path, path->cursor));
}

le_result_t le_pathIter_GoToPrev(le_pathIter_Ref_t handle) {
    Path* path = pathOf(handle);
    return path->cursor == firstNode(path) ? LE_NOT_FOUND : goTo(path, nodeBefore(path, path->cursor));
}

void le_pathIter_Truncate(le_pathIter_Ref_t handle) {
    Path* path = pathOf(handle);
    cutAt(path, path->cursor);
    path->cursor = lastNode(path);
}

bool le_pathIter_IsAbsolute(le_pathIter_Ref_t handle) {
    return firstNode(pathOf(handle)) > 0;
}

bool le_pathIter_IsEmpty(le_pathIter_Ref_t handle) {
    return pathOf(handle)->text[0] == '\0';
}
