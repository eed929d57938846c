import type { Handle } from "../types.ts";
import { doing, emit, gives, ok, type Reply, requireAmong, requireWithin, type Table } from "./kit.ts";

/** The codes that are reserved for tests. */
export const TEST_NETWORK = { operator: "Test Network", mcc: "001", mnc: "01" };

const REGISTRATIONS: readonly string[] = [
  "REG_HOME",
  "REG_ROAMING",
  "REG_SEARCHING",
  "REG_DENIED",
  "REG_NONE",
  "REG_UNKNOWN",
];
const TECHNOLOGIES: readonly string[] = [
  "RAT_LTE",
  "RAT_UMTS",
  "RAT_GSM",
  "RAT_TDSCDMA",
  "RAT_CDMA",
  "RAT_UNKNOWN",
];
const BEST_QUALITY = 5;

/** A radio that is registered on its home network. `strength` is in dBm. */
export function radio(standIn: Handle): Table {
  const start = { power: true, registration: "REG_HOME", rat: "RAT_LTE", quality: 4, strength: -75 };
  const state = standIn.keep({ ...start, ...TEST_NETWORK, cellId: 1, areaCode: 1 }, ({ rat, strength }) => {
    requireAmong("registration", state.registration, REGISTRATIONS);
    requireAmong("rat", state.rat, TECHNOLOGIES);
    requireWithin("quality", state.quality, 0, BEST_QUALITY);
    requireWithin("strength", state.strength, -150, 0);
    announce();
    if (rat) emit(standIn, "RatChange", rat);
    if (strength !== undefined) emit(standIn, "SignalStrengthChange", strength);
  });

  const registration = (): string => (state.power ? state.registration : "REG_NONE");
  let announced = registration();
  function announce(): void {
    if (announced === registration()) return;
    announced = registration();
    for (const event of ["NetRegStateEvent", "PacketSwitchedChange"]) emit(standIn, event, announced);
  }

  const ifRegistered = (...outputs: unknown[]): Reply =>
    /HOME|ROAMING/.test(announced) ? ok(...outputs) : gives("LE_FAULT");
  return {
    GetRadioPower: () => ok(state.power ? "LE_ON" : "LE_OFF"),
    SetRadioPower: doing(([power]: [string]) => {
      state.power = power === "LE_ON";
      announce();
    }),
    GetNetRegState: () => ok(announced),
    GetPacketSwitchedState: () => ok(announced),
    GetSignalQual: () => ok(state.power ? state.quality : 0),
    GetRadioAccessTechInUse: () => ifRegistered(state.rat),
    GetCurrentNetworkName: () => ifRegistered(state.operator),
    GetCurrentNetworkMccMnc: () => ifRegistered(state.mcc, state.mnc),
    GetServingCellId: () => gives(state.cellId),
    GetServingCellLocAreaCode: () => gives(state.areaCode),
    GetServingCellLteTracAreaCode: () => gives(state.areaCode),
    GetRatOfSignalMetrics: () => gives(state.rat),
    GetGsmSignalMetrics: () => ok(state.strength),
    GetUmtsSignalMetrics: () => ok(state.strength),
    GetLteSignalMetrics: () => ok(state.strength),
    GetCdmaSignalMetrics: () => ok(state.strength),
  };
}
