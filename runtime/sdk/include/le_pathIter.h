// Paths that are kept normalised, with a cursor on one of their nodes.

#ifndef MK_LE_PATHITER_H
#define MK_LE_PATHITER_H

typedef struct le_pathIter_t* le_pathIter_Ref_t;

/// `parent` and `current` act as ".." and "." do. All but `separator` may be NULL. A path that
/// le_pathIter_Append would refuse is fatal.
le_pathIter_Ref_t le_pathIter_Create(const char* path, const char* separator, const char* parent,
                                     const char* current);
le_pathIter_Ref_t le_pathIter_CreateForUnix(const char* path);
le_pathIter_Ref_t le_pathIter_Clone(le_pathIter_Ref_t original);
void le_pathIter_Delete(le_pathIter_Ref_t path);

// LE_OVERFLOW if the text was cut short.
le_result_t le_pathIter_GetSeparator(le_pathIter_Ref_t path, char* text, size_t size);
le_result_t le_pathIter_GetParentSpecifier(le_pathIter_Ref_t path, char* text, size_t size);
le_result_t le_pathIter_GetCurrentSpecifier(le_pathIter_Ref_t path, char* text, size_t size);
le_result_t le_pathIter_GetPath(le_pathIter_Ref_t path, char* text, size_t size);
/// LE_NOT_FOUND if the path has no node.
le_result_t le_pathIter_GetCurrentNode(le_pathIter_Ref_t path, char* text, size_t size);

// LE_NOT_FOUND if there is no such node.
le_result_t le_pathIter_GoToStart(le_pathIter_Ref_t path);
le_result_t le_pathIter_GoToEnd(le_pathIter_Ref_t path);
le_result_t le_pathIter_GoToNext(le_pathIter_Ref_t path);
le_result_t le_pathIter_GoToPrev(le_pathIter_Ref_t path);

// These leave the cursor on the last node, as creating a path does.

/// Removes the current node and all after it.
void le_pathIter_Truncate(le_pathIter_Ref_t path);
/// An absolute `more` replaces the path. LE_UNDERFLOW for going above the root, LE_OVERFLOW beyond 511 bytes.
le_result_t le_pathIter_Append(le_pathIter_Ref_t path, const char* more);

bool le_pathIter_IsAbsolute(le_pathIter_Ref_t path);
bool le_pathIter_IsEmpty(le_pathIter_Ref_t path);

#endif
