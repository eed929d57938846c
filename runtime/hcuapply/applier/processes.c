#include "processes.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "files.h"
#include "report.h"

#define MOST_PID_DIGITS 9

/// Whether one of the file's entries holds `marker`, and ends in "/APP".
static bool hasEntryFor(int pid, const char* file, char separator, const char* marker, const char* app)
{
    Content content = files_ReadOfProcess(pid, file);
    bool isFound = false;
    for (size_t i = 0; i < content.size; i++)
    {
        if (content.bytes[i] == separator) content.bytes[i] = '\0';
    }
    for (size_t i = 0; i < content.size && !isFound; i += strlen(content.bytes + i) + 1)
    {
        const char* slash = strrchr(content.bytes + i, '/');
        isFound = slash && strstr(content.bytes + i, marker) && strcmp(slash + 1, app) == 0;
    }
    free(content.bytes);
    return isFound;
}

/// Legato's supervisor gives each app a control group, and the virtual device gives it a folder.
static bool belongsTo(int pid, const char* app)
{
    return hasEntryFor(pid, "cgroup", '\n', ":freezer:", app) || hasEntryFor(pid, "environ", '\0', "LE_IPC_DIR=", app);
}

/// The name of the file that the process runs. NULL, with errno set, if it is another user's or has ended.
static const char* executableOf(int pid, char path[PATH_MAX])
{
    char link[32];
    snprintf(link, sizeof link, "/proc/%d/exe", pid);
    ssize_t length = readlink(link, path, PATH_MAX - 1);
    if (length < 0) return NULL;
    path[length] = '\0';
    char* remark = strstr(path, " (deleted)");
    if (remark) *remark = '\0';
    const char* slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static Process* newProcess(int pid, const char* app, const char* executable)
{
    Process* process = calloc(1, sizeof *process);
    if (!process) report_Fail("out of memory");
    process->pid = pid;
    const char* between = *app && executable ? "/" : "";
    const char* name = executable ? executable : *app ? "" : "process";
    snprintf(process->label, sizeof process->label, "%.60s%s%.60s (pid %d)", app, between, name, pid);
    return process;
}

static bool isListed(const Process* list, int pid)
{
    while (list && list->pid != pid) list = list->next;
    return list;
}

bool processes_IsPid(const char* word)
{
    size_t digits = strspn(word, "0123456789");
    return digits > 0 && digits <= MOST_PID_DIGITS && !word[digits];
}

Process* processes_WithPid(const char* word)
{
    int pid = atoi(word);
    if (pid == 0 || (kill(pid, 0) != 0 && errno == ESRCH)) report_Fail("there is no process %d", pid);
    char path[PATH_MAX];
    return newProcess(pid, "", executableOf(pid, path));
}

bool processes_Find(Process** list, const char* app, const char* executable)
{
    DIR* folder = opendir("/proc");
    if (!folder) report_Fail("cannot read /proc: %s", strerror(errno));
    Process** end = list;
    while (*end) end = &(*end)->next;
    bool isFound = false;
    for (struct dirent* entry; (entry = readdir(folder));)
    {
        int pid = processes_IsPid(entry->d_name) ? atoi(entry->d_name) : 0;
        if (pid == 0 || pid == getpid() || !belongsTo(pid, app)) continue;
        char path[PATH_MAX];
        const char* name = executableOf(pid, path);
        // Another user's process is kept, so that it can say who may update it.
        if (name ? executable && strcmp(name, executable) != 0 : errno != EACCES) continue;
        isFound = true;
        if (isListed(*list, pid)) continue;
        *end = newProcess(pid, app, name);
        end = &(*end)->next;
    }
    closedir(folder);
    return isFound;
}
