#include "scenario.h"

static char text[600];

static const char* contentOf(const char* path) {
    int fd = open(path, O_RDONLY);
    if (fd < 0) return "(none)";
    text[read(fd, text, sizeof text - 1)] = '\0';
    close(fd);
    return text;
}

static int withText(int fd, const char* content) {
    LE_ASSERT(write(fd, content, strlen(content)) == (ssize_t)strlen(content));
    return fd;
}

static mode_t modeOf(const char* path) {
    struct stat status;
    return stat(path, &status) == 0 ? status.st_mode & 0777 : 0;
}

SCENARIO(readersShareALockAndWritersDoNot) {
    LE_TEST(le_flock_Open("locked", LE_FLOCK_READ) == LE_NOT_FOUND);
    int writer = withText(le_flock_Create("locked", LE_FLOCK_WRITE, LE_FLOCK_FAIL_IF_EXIST, 0600), "one");
    LE_TEST(le_flock_TryOpen("locked", LE_FLOCK_READ) == LE_WOULD_BLOCK);
    le_flock_Close(writer);
    LE_TEST(le_flock_Create("locked", LE_FLOCK_WRITE, LE_FLOCK_FAIL_IF_EXIST, 0600) == LE_DUPLICATE);
    le_result_t result;
    int reader = le_flock_Open("locked", LE_FLOCK_READ);
    FILE* stream = le_flock_TryOpenStream("locked", LE_FLOCK_READ, &result);
    LE_TEST(result == LE_OK && fgetc(stream) == 'o');
    LE_TEST(le_flock_TryOpen("locked", LE_FLOCK_APPEND) == LE_WOULD_BLOCK);
    LE_TEST(!le_flock_OpenStream("absent", LE_FLOCK_READ, &result) && result == LE_NOT_FOUND);
    le_flock_CloseStream(stream);
    le_flock_Close(reader);
    le_flock_Close(withText(le_flock_TryOpen("locked", LE_FLOCK_APPEND), " two"));
    TEST_TEXT(contentOf("locked"), "one two");
    le_flock_Close(le_flock_Create("locked", LE_FLOCK_WRITE, LE_FLOCK_REPLACE_IF_EXIST, 0600));
    TEST_TEXT(contentOf("locked"), "");
}

SCENARIO(anAtomicFileChangesOnlyAtItsCommit) {
    umask(022);
    LE_TEST(le_atomFile_Open("whole", LE_FLOCK_WRITE) == LE_NOT_FOUND);
    int fd = withText(le_atomFile_Create("whole", LE_FLOCK_WRITE, LE_FLOCK_FAIL_IF_EXIST, 0660), "one");
    TEST_TEXT(contentOf("whole"), "(none)");
    LE_TEST(le_atomFile_TryCreate("whole", LE_FLOCK_WRITE, LE_FLOCK_OPEN_IF_EXIST, 0600) == LE_WOULD_BLOCK);
    LE_TEST(le_atomFile_TryOpen("whole", LE_FLOCK_READ) == LE_WOULD_BLOCK);
    LE_TEST(le_atomFile_TryDelete("whole") == LE_WOULD_BLOCK);
    LE_TEST(le_atomFile_Close(fd) == LE_OK && modeOf("whole") == 0640);
    LE_TEST(le_atomFile_Create("whole", LE_FLOCK_WRITE, LE_FLOCK_FAIL_IF_EXIST, 0600) == LE_DUPLICATE);

    fd = withText(le_atomFile_Create("whole", LE_FLOCK_WRITE, LE_FLOCK_REPLACE_IF_EXIST, 0600), "lost");
    LE_TEST(le_atomFile_TryOpen("whole", LE_FLOCK_READ) == LE_WOULD_BLOCK);
    LE_TEST(le_atomFile_TryDelete("whole") == LE_WOULD_BLOCK);
    le_atomFile_Cancel(fd);
    FILE* stream = le_atomFile_OpenStream("whole", LE_FLOCK_READ_AND_APPEND, NULL);
    fputs(" two", stream);
    fflush(stream);
    TEST_TEXT(contentOf("whole"), "one");
    LE_TEST(le_atomFile_CloseStream(stream) == LE_OK && modeOf("whole") == 0640);
    LE_TEST(le_atomFile_Close(withText(le_atomFile_Open("whole", LE_FLOCK_WRITE), "O")) == LE_OK);
    TEST_TEXT(contentOf("whole"), "One two");
    LE_TEST(le_atomFile_Delete("whole") == LE_OK && le_atomFile_Delete("whole") == LE_NOT_FOUND);
}

SCENARIO(aWriterThatDiesChangesNothing) {
    le_atomFile_Close(withText(le_atomFile_Create("kept.txt", LE_FLOCK_WRITE, 0, 0600), "old"));
    pid_t writer = fork();
    if (writer == 0) _exit(withText(le_atomFile_Open("kept.txt", LE_FLOCK_APPEND), " torn") < 0);
    LE_ASSERT(waitpid(writer, NULL, 0) == writer);
    LE_TEST(le_atomFile_Close(withText(le_atomFile_TryOpen("kept.txt", LE_FLOCK_APPEND), " new")) == LE_OK);
    TEST_TEXT(contentOf("kept.txt"), "old new");
}

static void* appendFiveTimes(void* unused) {
    for (int i = 0; i < 5; i++) {
        int fd = le_atomFile_Create("tally", LE_FLOCK_APPEND, LE_FLOCK_OPEN_IF_EXIST, 0600);
        LE_ASSERT_OK(le_atomFile_Close(withText(fd, "x")));
    }
    return unused;
}

SCENARIO(writersThatRaceLoseNothing) {
    pthread_t writers[4];
    for (int i = 0; i < 4; i++) pthread_create(&writers[i], NULL, appendFiveTimes, NULL);
    for (int i = 0; i < 4; i++) pthread_join(writers[i], NULL);
    LE_TEST(strlen(contentOf("tally")) == 20);
}

FATAL_SCENARIO(onlyAnAtomicFileIsCommitted, "was not opened by le_atomFile") {
    le_atomFile_Close(STDIN_FILENO);
}

SCENARIO(storedFilesHaveARootOfTheirOwn) {
    le_fs_FileRef_t file;
    size_t size = sizeof text;
    int32_t position;
    LE_TEST(chdir("/") == 0 && le_fs_Open("/a/b", LE_FS_RDONLY, &file) == LE_NOT_FOUND);
    LE_TEST(le_fs_Open("a/b", LE_FS_RDONLY, &file) == LE_BAD_PARAMETER);
    LE_TEST(le_fs_Open("/a/b", LE_FS_RDWR | LE_FS_CREAT, &file) == LE_OK && !le_dir_IsDir("/a"));
    LE_TEST(le_fs_Write(file, (const uint8_t*)"stored", 6) == LE_OK);
    LE_TEST(le_fs_Seek(file, -3, LE_FS_SEEK_END, &position) == LE_OK && position == 3);
    LE_TEST(le_fs_Read(file, (uint8_t*)text, &size) == LE_OK && size == 3);
    TEST_TEXT(text, "red");
    LE_TEST(le_fs_Close(file) == LE_OK && le_fs_Read(file, (uint8_t*)text, &size) == LE_BAD_PARAMETER);
    LE_TEST(le_fs_Move("/a/b", "/a/c") == LE_OK && le_fs_Exists("/a/c") && !le_fs_Exists("/a"));
    LE_TEST(le_fs_SetSize("/a/c", 9) == LE_OK && le_fs_GetSize("/a/c", &size) == LE_OK && size == 9);
    LE_TEST(le_fs_Delete("/a/b") == LE_NOT_FOUND);
    LE_TEST(le_fs_RemoveDirRecursive("/a") == LE_OK && !le_fs_Exists("/a/c"));
    char name[20];
    LE_TEST(le_fs_GetExecutablePath(text, sizeof text, name, sizeof name) == LE_OK && le_dir_IsDir(text));
    TEST_TEXT(name, "program");
}

static void expectPath(le_pathIter_Ref_t path, const char* whole, const char* node) {
    le_pathIter_GetPath(path, text, sizeof text);
    TEST_TEXT(text, whole);
    if (le_pathIter_GetCurrentNode(path, text, sizeof text) == LE_NOT_FOUND) text[0] = '\0';
    TEST_TEXT(text, node);
}

SCENARIO(aPathIsNormalisedAndWalked) {
    le_pathIter_Ref_t path = le_pathIter_CreateForUnix("/a//b/./x/../c/");
    le_pathIter_Ref_t clone = le_pathIter_Clone(path);
    LE_TEST(le_pathIter_IsAbsolute(path) && le_pathIter_GoToNext(path) == LE_NOT_FOUND);
    LE_TEST(le_pathIter_GoToStart(path) == LE_OK && le_pathIter_GoToPrev(path) == LE_NOT_FOUND);
    LE_TEST(le_pathIter_GoToNext(path) == LE_OK);
    expectPath(path, "/a/b/c", "b");
    le_pathIter_Truncate(path);
    expectPath(path, "/a", "a");
    LE_TEST(le_pathIter_Append(path, "../..") == LE_UNDERFLOW);
    expectPath(path, "/", "");
    LE_TEST(le_pathIter_GoToPrev(clone) == LE_OK && le_pathIter_Append(clone, "/other") == LE_OK);
    expectPath(clone, "/other", "other");
    memset(text, 'x', 505);
    LE_TEST(le_pathIter_Append(clone, text) == LE_OVERFLOW);
    le_pathIter_Delete(path);
    le_pathIter_Delete(clone);

    path = le_pathIter_CreateForUnix("./a/.");
    expectPath(path, "./a", "a");
    le_pathIter_Delete(path);
}

SCENARIO(aSeparatorMayBeLong) {
    le_pathIter_Ref_t path = le_pathIter_Create("a::b", "::", "^", NULL);
    LE_TEST(le_pathIter_Append(path, "^::^::^::.::c") == LE_OK && !le_pathIter_IsAbsolute(path));
    expectPath(path, "^::.::c", "c");
    le_pathIter_Delete(path);
}

SCENARIO(aSerialPortTakesItsSettings) {
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    LE_ASSERT(master >= 0 && unlockpt(master) == 0);
    int port = le_tty_Open(ptsname(master), O_RDWR | O_NOCTTY);
    tty_Speed_t input;
    tty_Speed_t output;
    LE_TEST(le_tty_Open("absent", O_RDWR) == -1 && le_tty_SetBaudRate(port, LE_TTY_SPEED_115200) == LE_OK);
    LE_TEST(le_tty_GetBaudRate(port, &input, &output) == LE_OK && output == LE_TTY_SPEED_115200);
    LE_TEST(le_tty_SetFraming(port, 'N', 8, 2) == LE_OK);
    LE_TEST(le_tty_SetFraming(port, 'X', 8, 1) == LE_NOT_FOUND);
    LE_TEST(le_tty_SetFlowControl(port, LE_TTY_FLOW_CONTROL_NONE) == LE_OK);
    LE_TEST(le_tty_SetRaw(port, 2, 0) == LE_OK);
    withText(master, "a\r");
    LE_TEST(read(port, text, 2) == 2);
    TEST_TEXT(text, "a\r");
    LE_TEST(le_tty_SetCanonical(port) == LE_OK);
    withText(master, "b\r");
    LE_TEST(read(port, text, 2) == 2);
    TEST_TEXT(text, "b\n");
    le_tty_Close(port);
}
