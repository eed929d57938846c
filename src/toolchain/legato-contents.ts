// The names of what a real Legato has. They tell a missing SDK from a misspelt name, with no SDK at hand.

/** By the folder below `interfaces`. Those of the top folder, and `platformLimits`, are always searched. */
const INTERFACES: Readonly<Record<string, string>> = {
  "":
    "le_appCtrl le_appInfo le_appProc le_appRemove le_atLimits le_atProxy le_audio le_bootReason le_cellnet " +
    "le_certStore le_cfg le_cfgAdmin le_clkSync le_data le_dcs le_dualsys le_flash le_framework le_fwupdate le_gpio " +
    "le_gpioCfg le_ima le_instStat le_limit le_net le_pm le_power le_rpc le_secStore le_smsInbox1 le_spi le_ulpm " +
    "le_update le_updateCtrl le_voicecall le_wdog",
  airVantage: "le_avc le_avdata le_avtransfer le_coap le_tpf",
  atServices: "le_atClient le_atDefs le_atServer",
  fileStream: "le_fileStreamClient le_fileStreamServer",
  iotKeystore:
    "le_iks le_iks_aesCbc le_iks_aesCmac le_iks_aesGcm le_iks_aesMilenage le_iks_ecc le_iks_hmac le_iks_rsa",
  logDaemon: "logFd",
  modemServices:
    "le_adc le_antenna le_ecall le_info le_ips le_lpt le_mcc le_mdc le_mdmCfg le_mdmDefs le_mrc le_riPin le_rsim " +
    "le_rtc le_sim le_sms le_temp",
  portService: "le_port",
  positioning: "le_gnss le_pos le_posCtrl",
  secureStorage: "secStoreAdmin",
  supervisor: "le_kernelModule wdog",
  watchdog: "frameworkWdog",
  wifi: "le_wifiAp le_wifiClient le_wifiDefs",
};

/** From the name of each interface, without `.api`, to its folder. */
export const LEGATO_INTERFACES: ReadonlyMap<string, string> = new Map(
  Object.entries(INTERFACES).flatMap(([folder, names]) =>
    names.split(" ").map((name) => [name, folder] as const),
  ),
);

/** The apps of Legato's default system. */
export const LEGATO_APPS: readonly string[] = [
  ...[
    "atService",
    "audioService",
    "avcService",
    "cellNetService",
    "dataConnectionService",
    "fwupdateService",
  ],
  ...["gpioService", "modemService", "portService", "positioningService", "powerMgr", "secStore"],
  ...["smsInboxService", "spiService", "voiceCallService", "wifiService"],
];

/** `#include` looks in `LEGATO_ROOT`, so systems name these without it. */
export const LEGATO_INCLUDES: RegExp =
  /^(?:default(?:_readonly)?\.sdef$|legatoTargetConfig\.sinc$|(?:apps\/(?:platformServices|tools)|modules\/WiFi)\/)/;

/** The modules that Legato is built for, the most common first. */
export const LEGATO_TARGETS: readonly string[] = [
  ...["wp76xx", "wp77xx", "wp85", "wp750x", "ar7", "ar758x", "ar759x", "ar86", "raspi", "virt"],
];
