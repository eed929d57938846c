#include "verbs.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "patchfile.h"
#include "processes.h"
#include "report.h"

#define HASH_TEXT_BYTES 65

/// A process, and the last thing that it said of itself.
typedef struct
{
    const Process* process;
    Json status;
} Member;

typedef struct
{
    Member* members;
    size_t count;
} Group;

static void group_Add(Group* group, const Process* process, Json status)
{
    group->members = realloc(group->members, (group->count + 1) * sizeof(Member));
    if (!group->members) report_Fail("out of memory");
    group->members[group->count++] = (Member){process, status};
}

static bool hasCode(const Answer* answer, const char* code)
{
    return strcmp(answer->code, code) == 0;
}

static bool refuse(const Process* process, const Answer* answer)
{
    report_Problem(process, "%s [%s]", answer->message, answer->code);
    return false;
}

/// Once the first process changes, the others must follow or it must be undone.
static void holdInterrupts(void)
{
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) signal(numbers[i], SIG_IGN);
}

static Process* processesFor(const PatchFile* patch, const char* target)
{
    if (target && processes_IsPid(target)) return processes_WithPid(target);
    Process* processes = NULL;
    bool isNamed = false;
    for (const Program* program = patch->programs; program != patch->programs + patch->count; program++)
    {
        if (!*program->app) report_Fail("the patch is for '%s', which is in no app; give its pid", program->executable);
        if (target && strcmp(target, program->app) != 0) continue;
        isNamed = true;
        if (processes_Find(&processes, program->app, program->executable)) continue;
        printf("%s/%s is not running\n", program->app, program->executable);
    }
    if (target && !isNamed) report_Fail("the patch changes no program of app '%s'", target);
    if (!processes) report_Fail("no program that the patch changes is running");
    return processes;
}

/// Those that still need the patch. One that could not undo it comes last, and there can be only one such.
static Group checkAll(const Process* processes, const PatchFile* patch, Manner manner)
{
    Group group = {NULL, 0};
    const Process* last = NULL;
    for (const Process* process = processes; process; process = process->next)
    {
        Answer answer = control_Ask(process->pid, VERB_CHECK, manner, &patch->content);
        if (hasCode(&answer, "already-applied")) printf("%s: has the patch already\n", process->label);
        else if (!answer.status) report_Fail("%s: %s [%s]", process->label, answer.message, answer.code);
        else if (!json_IsTrue(json_Member(answer.status, "irreversible"))) group_Add(&group, process, NULL);
        else if (!last) last = process;
        else
        {
            report_Fail("the patch cannot be reverted, so if %s refused it, %s would keep it; apply it to one pid at a time",
                        process->label, last->label);
        }
    }
    if (last) group_Add(&group, last, NULL);
    return group;
}

static void undo(const Process* process, Manner manner)
{
    Answer answer = control_Ask(process->pid, VERB_REVERT, manner, NULL);
    if (answer.status) report_Problem(process, "the patch was taken back");
    else report_Problem(process, "it keeps the patch, which could not be taken back: %s", answer.message);
}

bool verbs_Apply(const char* path, const char* target, Manner manner)
{
    PatchFile patch = patchfile_Read(path);
    Group group = checkAll(processesFor(&patch, target), &patch, manner);
    holdInterrupts();
    for (size_t i = 0; i < group.count; i++)
    {
        Answer answer = control_Ask(group.members[i].process->pid, VERB_APPLY, manner, &patch.content);
        group.members[i].status = answer.status;
        if (answer.status) continue;
        refuse(group.members[i].process, &answer);
        while (i > 0) undo(group.members[--i].process, manner);
        return false;
    }
    for (size_t i = 0; i < group.count; i++) report_Change(group.members[i].process, "patched", group.members[i].status);
    return true;
}

/// The target's processes that were built with --live.
static Group askAll(const char* target)
{
    Process* processes = NULL;
    if (processes_IsPid(target)) processes = processes_WithPid(target);
    else if (!processes_Find(&processes, target, NULL)) report_Fail("no app '%s' is running", target);
    Group group = {NULL, 0};
    for (const Process* process = processes; process; process = process->next)
    {
        Answer answer = control_Ask(process->pid, VERB_STATUS, (Manner){false, 0}, NULL);
        if (answer.status) group_Add(&group, process, answer.status);
        else if (!hasCode(&answer, "unreachable")) report_Fail("%s: %s [%s]", process->label, answer.message, answer.code);
    }
    if (group.count == 0) report_Fail("%s %s was not built with --live", processes_IsPid(target) ? "process" : "app", target);
    return group;
}

static Json newestPatchOf(const Member* member)
{
    Json newest = NULL;
    JSON_FOR_EACH(patch, json_Member(member->status, "patches")) newest = patch;
    return newest;
}

bool verbs_Status(const char* target)
{
    Group group = askAll(target);
    bool isPatched = false;
    for (size_t i = 0; i < group.count; i++)
    {
        report_Status(group.members[i].process, group.members[i].status);
        isPatched = isPatched || newestPatchOf(&group.members[i]);
    }
    if (isPatched) report_Lifetime();
    return true;
}

static bool haveSame(Json one, Json other, const char* hash)
{
    char first[HASH_TEXT_BYTES];
    char second[HASH_TEXT_BYTES];
    json_Text(json_Member(one, hash), first, sizeof first);
    json_Text(json_Member(other, hash), second, sizeof second);
    return strcmp(first, second) == 0;
}

static long long timeOf(Json patch)
{
    return json_Number(json_Member(patch, "appliedAt"));
}

bool verbs_Revert(const char* target, Manner manner)
{
    Group all = askAll(target);
    Json newest = NULL;
    for (size_t i = 0; i < all.count; i++)
    {
        Json patch = newestPatchOf(&all.members[i]);
        if (timeOf(patch) > timeOf(newest)) newest = patch;
    }
    if (!newest) report_Fail("no live patch is applied to %s", target);

    Group group = {NULL, 0};
    for (const Member* member = all.members; member != all.members + all.count; member++)
    {
        Json patch = newestPatchOf(member);
        if (!haveSame(patch, newest, "base") || !haveSame(patch, newest, "result")) continue;
        if (json_IsTrue(json_Member(patch, "revertible"))) group_Add(&group, member->process, NULL);
        else report_Fail("%s: its newest patch cannot be reverted; restart it to run the installed code", member->process->label);
    }
    holdInterrupts();
    for (size_t i = 0; i < group.count; i++)
    {
        Answer answer = control_Ask(group.members[i].process->pid, VERB_REVERT, manner, NULL);
        if (!answer.status) return refuse(group.members[i].process, &answer);
        report_Change(group.members[i].process, "reverted", answer.status);
    }
    return true;
}
