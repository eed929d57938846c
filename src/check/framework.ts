import type { Sdk } from "../toolchain/types.ts";

/** What Legato's own daemons serve as `<root>`. */
const FRAMEWORK_SERVICES: readonly string[] = [
  ...["le_appCtrl", "le_appInfo", "le_appProc", "le_appRemove", "le_cfg", "le_cfgAdmin", "le_framework"],
  ...["le_ima", "le_instStat", "le_kernelModule", "le_update", "le_updateCtrl", "le_wdog"],
  ...["appSmack", "logFd", "LogClient", "LogControl", "sdirTool", "wdog"],
  ...["configTreeWdog", "logDaemonWdog", "supervisorWdog", "updateDaemonWdog"],
];

export function isFrameworkService(name: string): boolean {
  return FRAMEWORK_SERVICES.includes(name);
}

/** The virtual device has no app for AirVantage, and serves that too. */
export function frameworkServices(sdk: Sdk): readonly string[] {
  return sdk.kind === "built-in" ? [...FRAMEWORK_SERVICES, "le_avc"] : FRAMEWORK_SERVICES;
}
