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

#endif
