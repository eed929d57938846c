// Answers the name of a case with "waiting", and the next line with the result of that case.
#include <poll.h>
#include <unistd.h>

#include "cases.h"
#include "legato.h"

bool After;
static bool IsWaiting;
static unsigned long Notes;

static bool HasInput(void) {
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 1) > 0;
}

static const char* ReadLine(void) {
    static char line[80];
    size_t length = 0;
    do {
        if (read(STDIN_FILENO, &line[length], 1) != 1) exit(EXIT_SUCCESS);
    } while (line[length] != '\n' && ++length < sizeof line - 1);
    line[length] = '\0';
    return line;
}

bool Waits(bool condition) {
    if (After || !condition) return false;
    if (!IsWaiting) puts("waiting");
    IsWaiting = true;
    if (!HasInput()) return true;
    ReadLine();
    IsWaiting = false;
    After = true;
    return false;
}

long Pause(long value) {
    WAIT_IF(true);
    return value;
}

void Note(long value) {
    if (After) Notes = Notes * 31 + (unsigned long)value + 1;
}

void NoteText(const char* text) {
    while (*text) Note(*text++);
}

COMPONENT_INIT {
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts("ready");
    for (;;) {
        while (!HasInput()) HCU_MANUAL_UPDATE_POINT();
        const char* name = ReadLine();
        const Case* chosen = Cases;
        while (strcmp(chosen->name, name) != 0) chosen++;
        After = false;
        Notes = 0;
        long result = chosen->run();
        printf("%ld %lu\n", result, Notes);
    }
}
