// Calls every function of le_cfg, as an app does.

#include "legato.h"
#include "interfaces.h"

static char Text[LE_CFG_STR_LEN_BYTES];

#define GIVES_TEXT(call, expected) LE_TEST((call) == LE_OK && strcmp(Text, expected) == 0)

static void TestValues(void)
{
    static uint8_t bytes[LE_CFG_BINARY_LEN], copy[LE_CFG_BINARY_LEN];
    for (size_t at = 0; at < sizeof(bytes); at++) bytes[at] = at * 7;

    le_cfg_IteratorRef_t it = le_cfg_CreateWriteTxn("/values");
    le_cfg_SetString(it, "string", "caf\xc3\xa9 \"\\");
    le_cfg_SetInt(it, "int", INT32_MIN);
    le_cfg_SetFloat(it, "float", -2.5000001);
    le_cfg_SetBool(it, "bool", true);
    le_cfg_SetBinary(it, "binary", bytes, sizeof(bytes));
    le_cfg_SetEmpty(it, "empty");
    LE_TEST(le_cfg_GetBool(it, "bool", false));
    LE_TEST(!le_cfg_QuickGetBool("/values/bool", false));
    le_cfg_CommitTxn(it);

    it = le_cfg_CreateReadTxn("/values");
    GIVES_TEXT(le_cfg_GetString(it, "string", Text, sizeof(Text), ""), "caf\xc3\xa9 \"\\");
    LE_TEST(le_cfg_GetString(it, "string", Text, 5, "") == LE_OVERFLOW && strcmp(Text, "caf") == 0);
    GIVES_TEXT(le_cfg_GetString(it, "empty", Text, sizeof(Text), "default"), "default");
    GIVES_TEXT(le_cfg_GetString(it, "float", Text, sizeof(Text), ""), "-2.500000");
    LE_TEST(le_cfg_GetInt(it, "int", 0) == INT32_MIN);
    LE_TEST(le_cfg_GetInt(it, "float", 0) == -3);
    LE_TEST(le_cfg_GetInt(it, "string", 7) == 7);
    LE_TEST(le_cfg_GetFloat(it, "float", 0) == -2.5);
    LE_TEST(le_cfg_GetFloat(it, "int", 0) == INT32_MIN);
    LE_TEST(le_cfg_GetBool(it, "int", true));

    size_t size = sizeof(copy);
    LE_TEST(le_cfg_GetBinary(it, "binary", copy, &size, bytes, 0) == LE_OK);
    LE_TEST(size == sizeof(bytes) && memcmp(bytes, copy, size) == 0);
    size = 3;
    LE_TEST(le_cfg_GetBinary(it, "binary", copy, &size, bytes, 0) == LE_OVERFLOW);
    LE_TEST(le_cfg_GetBinary(it, "missing", copy, &size, bytes, 2) == LE_OK && size == 2);
    LE_TEST(le_cfg_GetBinary(it, "string", copy, &size, bytes, 0) == LE_FORMAT_ERROR);

    LE_TEST(le_cfg_GetNodeType(it, "") == LE_CFG_TYPE_STEM);
    LE_TEST(le_cfg_GetNodeType(it, "float") == LE_CFG_TYPE_FLOAT);
    LE_TEST(le_cfg_GetNodeType(it, "empty") == LE_CFG_TYPE_EMPTY);
    LE_TEST(le_cfg_GetNodeType(it, "missing") == LE_CFG_TYPE_DOESNT_EXIST);
    LE_TEST(le_cfg_IsEmpty(it, "missing") && le_cfg_IsEmpty(it, "empty") && !le_cfg_IsEmpty(it, "bool"));
    LE_TEST(le_cfg_NodeExists(it, "empty") && !le_cfg_NodeExists(it, "missing"));
    le_cfg_CancelTxn(it);
}

static void TestNavigation(void)
{
    le_cfg_IteratorRef_t it = le_cfg_CreateWriteTxn("/");
    LE_TEST(le_cfg_GoToParent(it) == LE_NOT_FOUND);
    le_cfg_GoToNode(it, "values");
    LE_TEST(le_cfg_GoToFirstChild(it) == LE_OK);
    LE_TEST(le_cfg_GoToFirstChild(it) == LE_NOT_FOUND);
    LE_TEST(le_cfg_GoToNextSibling(it) == LE_OK);
    GIVES_TEXT(le_cfg_GetNodeName(it, "", Text, sizeof(Text)), "int");
    GIVES_TEXT(le_cfg_GetPath(it, "../other/./x", Text, sizeof(Text)), "/values/other/x");
    le_cfg_GoToNode(it, "/values/empty");
    LE_TEST(le_cfg_GoToNextSibling(it) == LE_NOT_FOUND);
    LE_TEST(le_cfg_GoToParent(it) == LE_OK);
    le_cfg_DeleteNode(it, "");
    LE_TEST(!le_cfg_NodeExists(it, "/values/int"));
    le_cfg_CancelTxn(it);
    LE_TEST(le_cfg_QuickGetInt("/values/int", 0) == INT32_MIN);
}

static void TestQuickCalls(void)
{
    uint8_t bytes[] = { 0, 255 };
    size_t size = sizeof(bytes);
    le_cfg_QuickSetBinary("shared:/x", bytes, size);
    LE_TEST(le_cfg_QuickGetBinary("shared:/x", bytes, &size, bytes, 0) == LE_OK && size == 2);
    le_cfg_QuickSetString("/x", "");
    GIVES_TEXT(le_cfg_QuickGetString("/x", Text, sizeof(Text), "default"), "");
    le_cfg_QuickSetFloat("/x", 1e30);
    LE_TEST(le_cfg_QuickGetFloat("/x", 0) == 1e30);
    le_cfg_QuickSetBool("/x", false);
    LE_TEST(!le_cfg_QuickGetBool("/x", true));
    le_cfg_QuickSetEmpty("/x");
    LE_TEST(le_cfg_QuickGetBool("/x", true));
    le_cfg_QuickDeleteNode("/values");
    LE_TEST(le_cfg_QuickGetInt("/values/int", 5) == 5);
}

static void OnChange(void* isLive)
{
    LE_TEST(isLive != NULL && le_cfg_QuickGetInt("/watched/deep", 0) == 1);
    LE_TEST_EXIT;
}

COMPONENT_INIT
{
    LE_TEST_INIT;
    TestValues();
    TestNavigation();
    TestQuickCalls();

    le_cfg_RemoveChangeHandler(le_cfg_AddChangeHandler("/watched", OnChange, NULL));
    le_cfg_AddChangeHandler("/watched", OnChange, Text);
    le_cfg_QuickSetInt("/watched/deep", 1);
}
