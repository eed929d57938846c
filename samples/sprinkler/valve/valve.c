// The app's config tree holds:
//   /watering  true opens the valve, and false closes it
//   /seconds   how long the valve stays open at most
//   /cycles    how often it has watered; the count outlives reboots and updates

#include "legato.h"
#include "interfaces.h"

#define DEFAULT_SECONDS 600

static le_timer_Ref_t ShutOffTimer;

// Held while the valve is open: an update would stop the app, and leave the water running.
static le_avc_BlockRequestRef_t InstallBlock;

static void OpenValve(void)
{
    int32_t seconds = le_cfg_QuickGetInt("/seconds", DEFAULT_SECONDS);
    le_clk_Time_t duration = { .sec = seconds > 0 ? seconds : DEFAULT_SECONDS };

    InstallBlock = le_avc_BlockInstall();
    le_timer_SetInterval(ShutOffTimer, duration);
    le_timer_Start(ShutOffTimer);
    LE_INFO("Valve open for %ld s.", (long)duration.sec);
}

static void CloseValve(void)
{
    le_timer_Stop(ShutOffTimer);

    le_cfg_IteratorRef_t transaction = le_cfg_CreateWriteTxn("/");
    int32_t cycles = le_cfg_GetInt(transaction, "cycles", 0) + 1;
    le_cfg_SetInt(transaction, "cycles", cycles);
    le_cfg_CommitTxn(transaction);
    LE_INFO("Valve closed after cycle %" PRId32 ".", cycles);

    // Last, since a waiting update may stop the app at once.
    le_avc_UnblockInstall(InstallBlock);
    InstallBlock = NULL;
}

static void FollowSetting(void* context)
{
    LE_UNUSED(context);
    bool isWanted = le_cfg_QuickGetBool("/watering", false);

    if (isWanted && InstallBlock == NULL)
    {
        OpenValve();
    }
    else if (!isWanted && InstallBlock != NULL)
    {
        CloseValve();
    }
}

static void OnTimeUp(le_timer_Ref_t timer)
{
    LE_UNUSED(timer);
    le_cfg_QuickSetBool("/watering", false);
}

// The app agrees to everything. It is the block that keeps an install waiting.
static void OnUpdateStatus(le_avc_Status_t status, int32_t totalBytes, int32_t percent, void* context)
{
    LE_UNUSED(totalBytes);
    LE_UNUSED(percent);
    LE_UNUSED(context);

    switch (status)
    {
    case LE_AVC_UNINSTALL_PENDING:
        le_avc_AcceptUninstall();
        break;
    case LE_AVC_DOWNLOAD_PENDING:
        le_avc_AcceptDownload();
        break;
    case LE_AVC_INSTALL_PENDING:
        le_avc_AcceptInstall();
        break;
    case LE_AVC_REBOOT_PENDING:
        // A block does not hold back a reboot.
        if (InstallBlock != NULL)
        {
            le_avc_DeferReboot(1);
        }
        else
        {
            le_avc_AcceptReboot();
        }
        break;
    default:
        break;
    }
}

COMPONENT_INIT
{
    ShutOffTimer = le_timer_Create("shut-off");
    le_timer_SetHandler(ShutOffTimer, OnTimeUp);

    le_cfg_AddChangeHandler("/watering", FollowSetting, NULL);
    FollowSetting(NULL);

    le_avc_AddStatusEventHandler(OnUpdateStatus, NULL);
    le_avc_StartSession();
    LE_INFO("Ready; %" PRId32 " cycles so far.", le_cfg_QuickGetInt("/cycles", 0));
}
