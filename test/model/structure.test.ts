import { describe, expect, test } from "vitest";
import type { App, Executable } from "../../src/model/types.ts";
import { makeFolder } from "../support/project.ts";
import { load } from "./support.ts";

const component = (more = "") => `sources: { main.c } ${more}`;
const namesIn = (executable?: Executable) => executable?.components.map(({ name }) => name).join(" ");

describe("load order", () => {
  const components = {
    ...Object.fromEntries([..."abstuv"].map((name) => [`${name}/Component.cdef`, component()])),
    "c/Component.cdef": component("requires: { component: { ../s ../t } component: { ../u ../v ../s } }"),
  };
  const files = { "app.adef": "executables: { e = ( a b c ) }", ...components };

  test("each list is loaded from its end, each component once and after those it requires", async () => {
    expect(namesIn((await load(files)).app.executables[0])).toBe("t s v u c b a");
  });

  test("before 20.04, lists are loaded as written", async () => {
    const LEGATO_ROOT = makeFolder({ "framework/include/legato.h": "le_base64.h" });
    expect(namesIn((await load(files, { variables: { LEGATO_ROOT } })).app.executables[0])).toBe(
      "a b s t u v c",
    );
  });

  test("mkexe's command line is loaded as written", async () => {
    const { model } = await load(components, {
      subject: { kind: "executable", name: "e", contents: ["a", "c"] },
    });
    expect(namesIn((model.root as { executable: Executable }).executable)).toBe("a t s v u c");
  });
});

describe("search order", () => {
  const SYSTEM = `appSearch: { $CURDIR/listed } componentSearch: { $CURDIR/listed } interfaceSearch: { $CURDIR/listed }
    apps: { one/app x }`;
  const APP = "executables: { e = ( part ) }";

  /** Where the file is found, as it is taken out of one folder after another. */
  async function orderOf(
    name: string,
    text: string,
    folders: string[],
    pathIn: (apps: readonly App[]) => string | undefined,
  ) {
    const found = [];
    for (
      let left = folders;
      left.length > 0;
      left = left.filter((folder) => `${folder}${name}` !== found.at(-1))
    ) {
      const { system, local } = await load(
        {
          "system.sdef": SYSTEM,
          "one/app.adef": APP,
          "listed/x.adef": "",
          "listed/part/Component.cdef": component("provides: { api: { p.api } }"),
          "listed/p.api": "",
          ...Object.fromEntries(left.map((folder) => [folder + name, text])),
        },
        { sourceSearch: ["flag-s"], interfaceSearch: ["flag-i"] },
      );
      const path = local(pathIn(system.apps));
      found.push(path);
      if (path.startsWith("listed/")) break;
    }
    return found.map((path) => path.slice(0, -name.length));
  }
  const FOLDERS = ["listed/", "", "one/", "flag-i/", "flag-s/"];

  test("of apps", async () => {
    expect(await orderOf("x.adef", "", FOLDERS, (apps) => apps[1]?.file)).toEqual(["flag-s/", "", "listed/"]);
  });

  test("of components", async () => {
    const order = await orderOf(
      "part/Component.cdef",
      component(),
      FOLDERS,
      (apps) => apps[0]?.components[0]?.file,
    );
    expect(order).toEqual(["one/", "flag-s/", "", "listed/"]);
  });

  test("of interfaces", async () => {
    expect(await orderOf("p.api", "", FOLDERS, (apps) => apps[0]?.endpoints[0]?.api?.path)).toEqual([
      "flag-i/",
      "",
      "listed/",
    ]);
  });
});

describe("variables", () => {
  test("buildVars see earlier values, and all else sees the last", async () => {
    const { app, system } = await load(
      {
        "system.sdef":
          'systemVersions: { "v": "$X" } buildVars: { X = a$X } apps: { app } buildVars: { X = $X-b }',
        "app.adef": "version: $X",
      },
      { variables: { X: "0" } },
    );
    expect([app.version, system.systemVersions.get("v")]).toEqual(["a0-b", "a0-b"]);
  });

  test("CURDIR is the folder of the text, and BUILDDIR that of the definition", async () => {
    const { app, local } = await load(
      {
        "app.adef": 'components: { part } #include "sub/tags.inc"',
        "sub/tags.inc": 'tags: { "here": "$CURDIR" "build": "$BUILDDIR" "target": "$LEGATO_TARGET_SYMBOL" }',
        "part/Component.cdef": 'externalBuild: { "$BUILDDIR" }',
      },
      { target: "wp-85" },
    );
    expect([local(app.tags.get("here")), app.tags.get("build"), app.tags.get("target")]).toEqual([
      "sub",
      app.buildDir,
      "wp_85",
    ]);
    expect(app.components[0]?.externalBuild).toEqual([app.components[0]?.buildDir]);
  });

  test("a file that is read again follows its variables", async () => {
    const first = await load({ "app.adef": "#if $A = y version: $V #else version: none #endif" });
    const again = { subject: { kind: "file", path: first.app.file }, variables: { A: "y", V: "2" } } as const;
    expect([first.app.version, (await load({}, again)).app.version]).toEqual(["none", "2"]);
  });
});

describe("bindings", () => {
  const listed = ({ bindings }: App) => {
    return bindings.map(
      ({ clientName, serverAgent, serverName, origin }) =>
        `${clientName} -> ${serverAgent.name}.${serverName} (${origin})`,
    );
  };

  test("an extern name replaces the full one, on both sides", async () => {
    const { app } = await load({
      "app.adef": `executables: { ui = ( client ) d = ( server ) }
        extern: { wants = ui.client.lamp  gives = d.server.lamp }
        bindings: { ui.client.lamp -> d.server.lamp }`,
    });
    expect(listed(app)).toEqual(["wants -> app.gives (adef)"]);
  });

  test("a system's binding replaces the app's, and names an app as the device does", async () => {
    const { app } = await load({
      "system.sdef": "apps: { app my-light } bindings: { app.ui.client.lamp -> my-light.lamp }",
      "app.adef": "executables: { ui = ( client ) } bindings: { ui.client.lamp -> <admin>.lamp }",
      "my-light.adef": '#include "light.adef"',
    });
    expect(listed(app)).toEqual(["ui.client.lamp -> my_light.lamp (sdef)"]);
  });

  test("le_cfg and le_wdog go to the framework, unless optional, or extern in a lone app", async () => {
    const files = {
      "app.adef": "executables: { a = ( user ) b = ( user ) } extern: { b.user.le_cfg }",
      "user/Component.cdef": component("requires: { api: { le_cfg.api le_wdog.api [optional] } }"),
    };
    const inner = "a.user.le_cfg -> root.le_cfg (automatic)";
    expect(listed((await load(files)).app)).toEqual([inner]);
    const { app } = await load({ "system.sdef": "apps: { app }", ...files });
    expect(listed(app)).toEqual([inner, "le_cfg -> root.le_cfg (automatic)"]);
  });

  test("a [direct] server takes the clients of its own executable only", async () => {
    const { app } = await load({
      "app.adef": "executables: { both = ( client server ) ui = ( client ) } extern: { ui.client.lamp }",
      "server/Component.cdef": component("provides: { api: { lamp.api [direct] } }"),
    });
    expect(listed(app)).toEqual(["both.client.lamp -> app.both.server.lamp (direct)"]);
  });

  test("the binding of a bundled binary is kept", async () => {
    const { app } = await load({
      "app.adef": "bundles: { binary: { [rx] lamp.api /bin/old } } bindings: { old.part.lamp -> light.lamp }",
    });
    expect(listed(app)).toEqual(["old.part.lamp -> light.lamp (adef)"]);
  });
});
