// Paths as text, with any separator.

#ifndef MK_LE_PATH_H
#define MK_LE_PATH_H

/// Up to and including the last separator.
le_result_t le_path_GetDir(const char* path, const char* separator, char* folder, size_t size);
/// What follows the last separator.
char* le_path_GetBasenamePtr(const char* path, const char* separator);
/// Appends segments, up to a NULL, with one separator between them. LE_OVERFLOW if they were cut short.
le_result_t le_path_Concat(const char* separator, char* path, size_t size, ...) __attribute__((sentinel));
bool le_path_IsSubpath(const char* parent, const char* child, const char* separator);
/// Separators at the end do not count.
bool le_path_IsEquivalent(const char* a, const char* b, const char* separator);
/// Where `ending` starts, or NULL if the path ends otherwise.
char* le_path_FindTrailing(const char* path, const char* ending);

#endif
