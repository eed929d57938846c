// The Legato build options that describe this library, for apps that test them.

#ifndef MK_LE_CONFIG_H
#define MK_LE_CONFIG_H

#define LE_VERSION "built-in"

#define LE_CONFIG_FILESYSTEM 1
#define LE_CONFIG_LINUX 1
#define LE_CONFIG_NETWORK 1
#define LE_CONFIG_POSIX 1

#define LE_CONFIG_MEM_ALLOC_FORCE 1
#define LE_CONFIG_MEM_POOL_STATS 1
#define LE_CONFIG_MEM_POOLS 1

#define LE_CONFIG_LOG_FUNCTION_NAMES 1
#define LE_CONFIG_MEM_POOL_NAMES_ENABLED 1
#define LE_CONFIG_MUTEX_NAMES_ENABLED 1
#define LE_CONFIG_SEM_NAMES_ENABLED 1
#define LE_CONFIG_THREAD_NAMES_ENABLED 1

// Legato's defaults, for the components and interfaces that are borrowed from a tree.
#define LE_CONFIG_ENABLE_AV_DATA 1
#define LE_CONFIG_ENABLE_CONFIG_TREE 1
#define LE_CONFIG_MQTT_CLIENT_BUFFER_SIZE_MAX_NUM 512
#define LE_CONFIG_MQTT_CLIENT_SESSION_MAX_NUM 5
#define LE_CONFIG_SERVICES_WATCHDOG 1
#define LE_CONFIG_SOCKET_LIB_SESSION_MAX 4
#define LE_CONFIG_SOCKET_LIB_USE_OPENSSL 1

#endif
