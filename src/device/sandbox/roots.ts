import { join } from "node:path";
import { isWithin } from "../../text/paths.ts";
import { isLacking } from "../supervisor/home.ts";
import type { Place, Root, Site, Workbench } from "../supervisor/workbench.ts";
import { mountOptions } from "./bubblewrap.ts";
import { arrange, type Mount } from "./mounts.ts";
import { sandboxFor } from "./sandbox.ts";

export function rootsThrough(bubblewrap: readonly string[], usesSandboxes: boolean): Workbench["rootFor"] {
  return (site, places): Root | undefined => {
    const make = usesSandboxes && site.app.isSandboxed ? sandboxFor : hostWithMappings;
    return make(site, places, bubblewrap);
  };
}

/** This machine's files, with the user's in the places that they are mapped to. */
function hostWithMappings(
  site: Site,
  places: readonly Place[],
  bubblewrap: readonly string[],
): Root | undefined {
  const { layout, app, workbench } = site;
  const mapped = [...(workbench?.mapped ?? [])];
  if (mapped.length === 0) return undefined;
  // A sandboxed app knows a required item by its destination.
  const moved = places.filter((place) => {
    const isMapped = mapped.some(([, file]) => isWithin(file, place.source));
    return (
      app.isSandboxed && place.required !== undefined && place.path !== "" && isMapped && !isLacking(place)
    );
  });
  const mounts = arrange([
    ...moved.map(({ path, source }): Mount => ({ kind: "writable", path: join("/", path), source })),
    ...mapped.map(([path, source]): Mount => ({ kind: "writable", path, source })),
    // A mapped folder such as /tmp or /home may cover it.
    { kind: "writable", path: layout.root, source: layout.root },
    { kind: "writable", path: "/", source: "/" },
  ]);
  return {
    isSandbox: false,
    lacking: places.filter(isLacking),
    entrance: [...bubblewrap, ...mountOptions(mounts), "--chdir", layout.writeable(app.name), "--"],
    locate: (path): string => path,
    dismantle: (): void => {},
  };
}
