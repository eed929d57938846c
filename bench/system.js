// Writes a system of any number of apps. Each one serves an interface, calls the three apps before it, and
// links a component that all share.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const NEIGHBOURS = 3;
const PORTS = ["North", "East", "South", "West"];
const INCLUDES = '#include "legato.h"\n#include "interfaces.h"\n';

const API = `DEFINE LABEL_BYTES = 40;
DEFINE FRAME_BYTES = 80;
ENUM Quality { UNKNOWN, POOR, GOOD };
STRUCT Reading { uint32 sequence; double level; Quality quality; };
HANDLER AlarmHandler(int32 code IN, string text[LABEL_BYTES] IN);
EVENT Alarm(AlarmHandler handler);
FUNCTION int32 Double(int32 value IN);
${PORTS.map(
  (port) => `FUNCTION le_result_t Label${port}(string label[LABEL_BYTES] OUT);
FUNCTION le_result_t Send${port}(uint8 frame[FRAME_BYTES] IN, uint16 checksum OUT);
FUNCTION le_result_t Poll${port}(Quality least IN, Reading reading OUT);
`,
).join("")}`;

const serverSource = (api) => `${INCLUDES}
uint16_t Checksum(const uint8_t* bytes, size_t count);

int32_t ${api}_Double(int32_t value) { return 2 * value; }

${api}_AlarmHandlerRef_t ${api}_AddAlarmHandler(${api}_AlarmHandlerFunc_t handler, void* context)
{
    return (${api}_AlarmHandlerRef_t)handler;
}

void ${api}_RemoveAlarmHandler(${api}_AlarmHandlerRef_t handler) { }
${PORTS.map((port) => portSource(api, port)).join("")}`;

const portSource = (api, port) => `
le_result_t ${api}_Label${port}(char* label, size_t room)
{
    return le_utf8_Copy(label, "${api} ${port}", room, NULL);
}

le_result_t ${api}_Send${port}(const uint8_t* frame, size_t count, uint16_t* checksum)
{
    LE_DEBUG("${port} took %zu bytes", count);
    *checksum = Checksum(frame, count);
    return LE_OK;
}

le_result_t ${api}_Poll${port}(${api}_Quality_t least, ${api}_Reading_t* reading)
{
    static uint32_t sequence;
    *reading = (${api}_Reading_t){ ++sequence, 0.25, least };
    return LE_OK;
}
`;

const CHECKSUM = `${INCLUDES}
uint16_t Checksum(const uint8_t* bytes, size_t count)
{
    uint16_t low = 0, high = 0;
    for (size_t at = 0; at < count; at++)
    {
        low = (low + bytes[at]) % 255;
        high = (high + low) % 255;
    }
    return high << 8 | low;
}
`;

const startSource = (name, used) => `${INCLUDES}
void Announce(const char* name, int total);

COMPONENT_INIT
{
    Announce("${name}", ${["0", ...used.map((api) => `${api}_Double(21)`)].join(" + ")});
}
`;

const SHARED = `#include "legato.h"

LE_SHARED void Announce(const char* name, int total) { LE_INFO("%s is up: %d", name, total); }

COMPONENT_INIT { }
`;

/** Gives the path of the .sdef. */
export function writeSystem(folder, appCount) {
  const write = (path, text) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  };
  const apps = [];
  const bindings = [];
  for (let index = 0; index < appCount; index++) {
    const [name, api] = [`node${index}`, `port${index}`];
    const earlier = Array.from({ length: Math.min(index, NEIGHBOURS) }, (_, back) => index - 1 - back);
    const used = earlier.map((other) => `port${other}`);
    write(`interfaces/${api}.api`, API);
    write(
      `${name}/${name}.adef`,
      `executables: { daemon = ( logic${index} ) }
processes: { run: { ( daemon ) } }
extern: { ${[api, ...used].map((each) => `daemon.logic${index}.${each}`).join(" ")} }
`,
    );
    write(
      `${name}/logic${index}/Component.cdef`,
      `sources: { start.c serve.c checksum.c }
provides: { api: { ${api}.api } }
requires: { component: { announcer } api: { ${used.map((each) => `${each}.api`).join(" ")} } }
`,
    );
    write(`${name}/logic${index}/start.c`, startSource(name, used));
    write(`${name}/logic${index}/serve.c`, serverSource(api));
    write(`${name}/logic${index}/checksum.c`, CHECKSUM);
    apps.push(`${name}/${name}`);
    bindings.push(...earlier.map((other) => `${name}.port${other} -> node${other}.port${other}`));
  }
  write("announcer/Component.cdef", "sources: { announcer.c }\n");
  write("announcer/announcer.c", SHARED);
  const section = (title, lines) => `${title}:\n{\n${lines.map((line) => `    ${line}\n`).join("")}}\n`;
  const sections = [section("interfaceSearch", ["$CURDIR/interfaces"]), section("apps", apps)];
  write("nodes.sdef", [...sections, section("bindings", bindings)].join(""));
  return join(folder, "nodes.sdef");
}
