// A component's instance data. On Linux a process has one instance of each component.

#ifndef MK_LE_CDATA_H
#define MK_LE_CDATA_H

#define LE_CDATA_DECLARE(members) static struct members _le_componentData
#define LE_CDATA_THIS (&_le_componentData)

#endif
