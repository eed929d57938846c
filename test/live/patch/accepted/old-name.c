static int count;

int CountInMovedFile(void) {
    return ++count;
}
