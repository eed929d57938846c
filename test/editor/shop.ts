/** A small system without mistakes. Its till calls a printer and a store. */
export const shop = {
  ".git/HEAD": "",
  "shop.sdef": `buildVars: { APPS = $CURDIR/apps }
interfaceSearch: { $CURDIR/interfaces }
apps:
{
    #include "apps.sinc"
}
bindings:
{
    till.receipts -> printer.print
    till.stock -> store.goods
}
`,
  "apps.sinc": "$APPS/till/till\n$APPS/printer/printer { maxThreads: 5 }\n$APPS/store/store\n",
  "interfaces/units.api": "/** The longest name. */\nDEFINE MAX_NAME = 4 * 8;\nENUM Unit { PIECE, KILO };\n",
  "interfaces/print.api": `USETYPES units;
/** Prints one line. */
FUNCTION Line(string text[units.MAX_NAME] IN, units.Unit unit IN);
`,
  "interfaces/stock.api": "FUNCTION int32 Count();\n",
  "apps/till/till.adef": `executables: { till = ( ui ) }
processes:
{
    run: { ( till ) }
    faultAction: restart
}
extern:
{
    till.ui.receipts
    till.ui.stock
}
`,
  "apps/till/ui/Component.cdef": `sources: { ui.c }
requires:
{
    api:
    {
        receipts = print.api
        stock.api [manual-start]
    }
}
pools: { receipts.messages = 4 }
`,
  "apps/till/ui/ui.c": `#include "legato.h"
#include "interfaces.h"
static char receipts_title[UNITS_MAX_NAME] = "receipts_Line";
COMPONENT_INIT
{
    stock_ConnectService();
    receipts_Line(receipts_title, stock_Count() ? UNITS_KILO : UNITS_PIECE);
}
`,
  "apps/printer/printer.adef": `executables: { printer = ( driver ) }
processes: { run: { ( printer ) } }
extern: { printer.driver.print }
`,
  "apps/printer/driver/Component.cdef": "sources: { driver.c }\nprovides: { api: { print.api } }\n",
  "apps/printer/driver/driver.c": `#include "legato.h"
#include "interfaces.h"
void print_Line(const char* text, units_Unit_t unit) { LE_INFO("%s %d", text, unit); }
COMPONENT_INIT {}
`,
  "apps/store/store.adef": `executables: { store = ( shelves ) }
processes: { run: { ( store ) } }
extern: { goods = store.shelves.stock }
`,
  "apps/store/shelves/Component.cdef": "sources: { shelves.c }\nprovides: { api: { stock.api } }\n",
  "apps/store/shelves/shelves.c": `#include "legato.h"
#include "interfaces.h"
int32_t stock_Count(void) { return 3; }
COMPONENT_INIT {}
`,
};

export const SDEF = "shop.sdef";
export const TILL = "apps/till/till.adef";
export const UI = "apps/till/ui/Component.cdef";
export const PRINTER = "apps/printer/printer.adef";
export const DRIVER = "apps/printer/driver/Component.cdef";
export const STORE = "apps/store/store.adef";
export const PRINT = "interfaces/print.api";
export const UNITS = "interfaces/units.api";
