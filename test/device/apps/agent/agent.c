// Uses one of the device's services in the way that its first argument names, and prints what it meets.

#include "legato.h"
#include "interfaces.h"

static void OnProgress(le_update_State_t state, uint32_t percent, void* context)
{
    LE_UNUSED(context);
    if (percent == 100 || state == LE_UPDATE_STATE_FAILED) printf("state %d\n", state);
    if (state == LE_UPDATE_STATE_DOWNLOAD_SUCCESS) LE_ASSERT_OK(le_update_Install());
    if (state != LE_UPDATE_STATE_SUCCESS && state != LE_UPDATE_STATE_FAILED) return;

    char md5[LE_LIMIT_MD5_STR_LEN + 1];
    int32_t index = le_update_GetCurrentSysIndex();
    LE_ASSERT_OK(le_update_GetSystemHash(index, md5, sizeof(md5)));
    printf("error %d, system %d %s after %d\n", le_update_GetErrorCode(), index, md5,
           le_update_GetPreviousSystemIndex(index));
    le_update_End();
    exit(0);
}

static void Update(void)
{
    le_update_AddProgressHandler(OnProgress, NULL);
    le_result_t result = le_update_Start(STDIN_FILENO);
    printf("start %s\n", LE_RESULT_TXT(result));
    if (result != LE_OK) exit(0);
}

static void UseTimers(void)
{
    uint16_t retries[LE_AVC_NUM_RETRY_TIMERS] = { 1, 2, 3, 4, 5, 6, 7, LE_AVC_RETRY_TIMER_MAX_VAL + 1 };
    LE_ASSERT(le_avc_SetRetryTimers(retries, 8) == LE_OUT_OF_RANGE);
    LE_ASSERT(le_avc_SetRetryTimers(retries, 7) == LE_FAULT);
    retries[7]--;
    LE_ASSERT_OK(le_avc_SetRetryTimers(retries, 8));
    LE_ASSERT(le_avc_SetPollingTimer(LE_AVC_POLLING_TIMER_MAX_VAL + 1) == LE_OUT_OF_RANGE);
    LE_ASSERT_OK(le_avc_SetPollingTimer(90));

    uint16_t stored[LE_AVC_NUM_RETRY_TIMERS];
    size_t count = NUM_ARRAY_MEMBERS(stored);
    uint32_t polling;
    LE_ASSERT_OK(le_avc_GetRetryTimers(stored, &count));
    LE_ASSERT_OK(le_avc_GetPollingTimer(&polling));
    printf("polling %u, %zu retries, the last %u\n", polling, count, stored[7]);
    exit(0);
}

static void OnStatus(le_avc_Status_t status, int32_t bytes, int32_t percent, void* context)
{
    LE_UNUSED(context);
    if (status == LE_AVC_NO_UPDATE) exit(0);
    if (status != LE_AVC_DOWNLOAD_PENDING) return;

    static bool hasDeferred;
    char name[LE_LIMIT_APP_NAME_LEN + 1];
    le_avc_UpdateType_t type;
    LE_ASSERT_OK(le_avc_GetUpdateType(&type));
    LE_ASSERT_OK(le_avc_GetAppUpdateName(name, sizeof(name)));
    LE_ASSERT(type == LE_AVC_APPLICATION_UPDATE && le_avc_AcceptInstall() == LE_FAULT);
    LE_ASSERT_OK(le_avc_SetUserAgreement(LE_AVC_USER_AGREEMENT_INSTALL, false));
    LE_ASSERT_OK(hasDeferred ? le_avc_AcceptDownload() : le_avc_DeferDownload(10));
    printf("%s %s: %d bytes, %d%%\n", hasDeferred ? "accepted" : "deferred", name, bytes, percent);
    hasDeferred = true;
}

static void Identify(void)
{
    char name[LE_LIMIT_APP_NAME_LEN + 1];
    char hash[LE_APPINFO_MD5_STR_LEN + 1];
    LE_ASSERT(le_appInfo_GetName(1, name, sizeof(name)) == LE_NOT_FOUND);
    LE_ASSERT_OK(le_appInfo_GetName(getpid(), name, sizeof(name)));
    LE_ASSERT_OK(le_appInfo_GetHash(name, hash, sizeof(hash)));
    LE_ASSERT(le_appInfo_GetState(name) == LE_APPINFO_RUNNING && le_appInfo_GetState("x") == LE_APPINFO_STOPPED);
    LE_ASSERT(le_appInfo_GetProcState(name, "agent") == LE_APPINFO_PROC_RUNNING);
    LE_ASSERT(le_appInfo_GetProcState(name, "x") == LE_APPINFO_PROC_STOPPED);
    LE_INFO("I am %s, %s", name, hash);
}

COMPONENT_INIT
{
    const char* task = le_arg_GetArg(0);
    if (strcmp(task, "update") == 0) Update();
    if (strcmp(task, "timers") == 0) UseTimers();
    if (strcmp(task, "trespass") == 0) le_cfg_QuickSetInt("/x", 1);
    if (strcmp(task, "dawdle") == 0) le_cfg_CreateReadTxn("/");
    if (strcmp(task, "fail") == 0) le_updateCtrl_FailProbation();
    if (strcmp(task, "hang") == 0)
    {
        Identify();
        le_wdog_Kick();
    }
    if (strcmp(task, "hold") == 0)
    {
        le_updateCtrl_Defer();
        printf("locked %d\n", le_updateCtrl_LockProbation());
    }
    if (strcmp(task, "control") == 0)
    {
        le_avc_AddStatusEventHandler(OnStatus, NULL);
        LE_ASSERT_OK(le_avc_StartSession());
        LE_ASSERT(le_avc_StartSession() == LE_DUPLICATE);
    }
}
