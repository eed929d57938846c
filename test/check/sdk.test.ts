import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkFiles } from "../../src/project/check.ts";
import { cleanEnv } from "../support/project.ts";
import { makeProject } from "./support.ts";

const SERVICES = "sdk/apps/platformServices";
const serverOf = (api: string) => `sources: { main.c }\nprovides: { api: { ${api} } }\n`;
const appOf = (component: string) => `executables: { e = ( ${component} ) }\nprocesses: { run: { ( e ) } }\n`;

/** The outline of a Legato tree, in which one app starts another. */
const sdk = {
  "sdk/framework/include/legato.h": "le_basics.h le_crc.h le_base64.h",
  "sdk/framework/include/le_cbor.h": "le_cbor_Type",
  "sdk/build/localhost/config.sh":
    "export LE_CONFIG_LINUX=y\nexport LE_CONFIG_HTTP=y\n# LE_CONFIG_HTTPS is not set\n# LE_CONFIG_DEBUG is not set\n",
  ...Object.fromEntries(
    ["le_sms", "le_sim", "le_avc", "le_appCtrl"].map((name) => [
      `sdk/interfaces/${name}.api`,
      "FUNCTION Start();",
    ]),
  ),
  "sdk/default.sdef": '#include "targets/board.sinc"\n',
  "sdk/targets/board.sinc": `#if $TARGET = x\n#endif\nappSearch: { $LEGATO_ROOT/apps/platformServices }
    apps: { $PROPRIETARY_APP avcService starter }`,
  [`${SERVICES}/modemService.adef`]: "extern:\n{\n#if $OFF = y\n  d.c.le_sms\n#endif\n  d.c.le_sim\n}",
  [`${SERVICES}/avcService.adef`]: `${appOf("avc")}start: manual\nextern: { e.avc.le_avc }`,
  [`${SERVICES}/avc/Component.cdef`]: serverOf("le_avc.api"),
  [`${SERVICES}/starter.adef`]: `${appOf("starter")}bindings: { e.starter.le_appCtrl -> <root>.le_appCtrl }`,
  [`${SERVICES}/starter/Component.cdef`]: "sources: { start.c }\nrequires: { api: { le_appCtrl.api } }",
  [`${SERVICES}/starter/start.c`]: "COMPONENT_INIT { le_appCtrl_Start(AVC); }",
  [`${SERVICES}/starter/names.h`]: '#define AVC "avcService"',
  "sms/Component.cdef": "sources: { main.c }\nrequires: { api: { le_sms.api } }",
  "cloud/Component.cdef": "sources: { main.c }\nrequires: { api: { le_avc.api } }",
  "cloud.adef": `${appOf("cloud")}bindings: { e.cloud.le_avc -> avcService.le_avc }`,
};

async function check(name: string, files: Record<string, string>, variables: object = {}) {
  const cwd = makeProject({ ...sdk, ...files });
  symlinkSync("sdk", join(cwd, "link"));
  const all = { ...cleanEnv, LEGATO_ROOT: join(cwd, "link"), ...variables };
  return (await checkFiles([name], { cwd, variables: all, alone: true })).diagnostics;
}

const fixesOf = (diagnostics) => diagnostics.map(({ fix, message }) => fix?.replacement ?? message);

describe("a lone app's binding", () => {
  const boundTo = (server: string) => ({
    "a.adef": `${appOf("sms")}bindings: { e.sms.le_sms -> ${server} }`,
  });

  test.for([
    ...["modemservice.le_sms", "modemServices.le_sms", "modmeService.le_sms", "modem_service.le_sms"],
    ...[
      "modemServ.le_sms",
      "modemService.le_smss",
      "modemService.le_SMS",
      "ModemService.le_ssm",
      "avcService.le_sms",
    ],
  ])("to %s is a slip", async (server) => {
    expect(fixesOf(await check("a.adef", boundTo(server)))).toEqual(["modemService.le_sms"]);
  });

  test.for([
    ...["modemService.le_sms", "modemService2.le_sms", "myModemService.le_sms", "modemServiceSim.le_sms"],
    ...["btService.le_sms", "gpsService.le_sms", "smsService.le_sms", "modemService.vendorSms"],
  ])("to %s may be right", async (server) => {
    expect(await check("a.adef", boundTo(server))).toEqual([]);
  });

  test("to an app of the project is right, whatever it is called", async () => {
    expect(await check("a.adef", { ...boundTo("modemServices.le_sms"), "modemServices.adef": "" })).toEqual(
      [],
    );
  });

  test("to a name like that of two apps is meant for the one with the service", async () => {
    const files = {
      [`${SERVICES}/atService.adef`]: "extern: { d.c.le_atClient }",
      "a.adef": `${appOf("cloud")}bindings: { e.cloud.le_avc -> avService.le_avc }`,
    };
    expect(fixesOf(await check("a.adef", files))).toEqual(["avcService.le_avc"]);
  });

  test("is held against the stock apps without an SDK too", async () => {
    const files = { ...boundTo("modemservice.le_sms"), "le_sms.api": "" };
    expect(fixesOf(await check("a.adef", files, { LEGATO_ROOT: undefined }))).toEqual([
      "modemService.le_sms",
    ]);
  });
});

describe("a condition on an unset variable", () => {
  const reading = (name: string) => {
    const others = "#if a = b\nbuildVars: { BOARDS = 2 }\n#endif";
    const text = `buildVars: { BOARD = red USE_GPS = y SLOT1 = y }\n${others}\n#if "\${${name}}" = y\n#endif`;
    return check("s.sdef", { "s.sdef": text }, { VENDOR_ROOT: "/opt" });
  };

  test.for([
    ["TARGET", "LEGATO_TARGET"],
    ["LEGATO_TRGT", "LEGATO_TARGET"],
    ["legato_target", "LEGATO_TARGET"],
    ["LEGATO_SYSROT", "LEGATO_SYSROOT"],
    ["LE_CONFIG_LINX", "LE_CONFIG_LINUX"],
    ["CONFIG_LINUX", "LE_CONFIG_LINUX"],
    ["LE_CONFIG_DEBGU", "LE_CONFIG_DEBUG"],
    ["BAORD", "BOARD"],
    ["VENDORROOT", "VENDOR_ROOT"],
  ])("$%s is meant for $%s", async ([typed = "", meant]) => {
    const diagnostics = await reading(typed);
    expect(fixesOf(diagnostics)).toEqual([meant]);
    expect(diagnostics.map(({ fix }) => fix && fix.span.end - fix.span.start)).toEqual([typed.length]);
  });

  test.for(["WITH_TESTS", "LE_CONFIG_HTTPS", "USE_GPU", "SLOT2", "PATCH", "BOARDS", "LEGATO_SYSROOT"])(
    "$%s is an option that is off",
    async (name) => expect(await reading(name)).toEqual([]),
  );

  test("is right once the variable is declared", async () => {
    expect(
      await check("s.sdef", { "s.sdef": 'buildVars: { TARGET ?= "" }\n#if $TARGET = y\n#endif' }),
    ).toEqual([]);
  });
});

describe("the stock system", () => {
  const INCLUDE = '#include "$LEGATO_ROOT/default.sdef"\n';

  test.for(["s.sdef", "sdk/default.sdef", "link/default.sdef", "sdk/apps/sample/s.sdef"])(
    "gives no warning in %s",
    async (name) => {
      const files = { "s.sdef": `${INCLUDE}apps: { cloud }`, "sdk/apps/sample/s.sdef": INCLUDE };
      expect(await check(name, files)).toEqual([]);
    },
  );

  test("leaves a client waiting once the app that starts its server is dropped", async () => {
    const files = { "s.sdef": `${INCLUDE}apps: { cloud }\ndrop: { apps: { starter } }` };
    expect(await check("s.sdef", files)).toMatchObject([{ code: "manual-server" }]);
  });
});

describe("before a build, a sandboxed app is told of", () => {
  const files = {
    "a.adef": appOf("packer"),
    "packer/Component.cdef": `sources: { main.c }\nldflags: { -lm -lpthread -lz -lpng -lsmall }
      requires: { lib: { ssl } file: { /usr/lib/libpng16.so.16 /lib/ } }`,
    ...Object.fromEntries(
      ["z.so", "png.so", "ssl.so", "small.a"].map((name) => [`root/usr/lib/lib${name}`, ""]),
    ),
  };
  const librariesFor = async (hasSysroot: boolean) => {
    const cwd = makeProject(files);
    const variables = { ...cleanEnv, WP85_SYSROOT: hasSysroot ? join(cwd, "root") : undefined };
    const { diagnostics } = await checkFiles(["a.adef"], { cwd, variables, target: "wp85" });
    return diagnostics.map(({ message }) => /lib\w+\.so/.exec(message)?.[0]);
  };

  test("the sysroot's shared libraries that it links and does not require", async () => {
    expect(await librariesFor(true)).toEqual(["libz.so", "libssl.so"]);
  });

  test("all that it takes from a sysroot which is out of sight", async () => {
    expect(await librariesFor(false)).toEqual(["libz.so", "libsmall.so", "libssl.so"]);
  });
});
