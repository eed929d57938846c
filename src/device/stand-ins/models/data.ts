import type { Handle } from "../types.ts";
import {
  after,
  type Callback,
  Claims,
  dateOf,
  doing,
  emit,
  gives,
  ok,
  type Reply,
  type Table,
  tell,
  timeOf,
} from "./kit.ts";

const INTERFACE = "rmnet_data0";
export const CONNECTING_MILLISECONDS = 100;

/** The default data connection. It is up while an app wants it, unless the user has dropped it. */
export function data(standIn: Handle): Table {
  let isDropped = false;
  let isConnected = false;
  const claims = new Claims(standIn, () => claims.isAny || !isConnected || announce(false));
  const state = standIn.keep(
    { connected: false, interface: INTERFACE, technology: "CELLULAR" },
    ({ connected }) => {
      if (connected === undefined) return;
      isDropped = !connected;
      if (connected !== isConnected) announce(connected);
    },
  );

  function announce(connected: boolean): void {
    state.connected = isConnected = connected;
    emit(standIn, "ConnectionState", state.interface, connected);
  }

  const ifConnected = (...outputs: number[]): Reply => (isConnected ? ok(...outputs) : gives("LE_FAULT"));
  return {
    Request: (_, caller): Reply => {
      // Also if it is up already: that is how a second app hears of it.
      after(CONNECTING_MILLISECONDS, () => claims.isAny && !isDropped && announce(true));
      return gives(claims.add(caller));
    },
    Release: doing(([reference]: [number]) => claims.release(reference)),
    GetTechnology: () => gives(state.technology),
    GetFirstUsedTechnology: () => gives(state.technology),
    GetDefaultRouteStatus: () => gives(true),
    GetCellularProfileIndex: () => gives(1),
    GetDate: () => ifConnected(...dateOf(new Date())),
    GetTime: () => ifConnected(...timeOf(new Date())),
    GetDateTime: () => ifConnected(...dateOf(new Date()), ...timeOf(new Date())),
  };
}

/** The modem's data session, which all profiles share. Its addresses are those reserved for documentation. */
export function dataSession(standIn: Handle): Table {
  let isDropped = false;
  let isConnected = false;
  const profile = standIn.newReference();
  const addresses = { address: "192.0.2.2", gateway: "192.0.2.1", dns: "192.0.2.53" };
  const state = standIn.keep(
    { connected: false, interface: INTERFACE, apn: "internet", ...addresses },
    ({ connected }) => {
      if (connected === undefined) return;
      isDropped = !connected;
      moveTo(connected);
    },
  );

  const stateName = (): string => (isConnected ? "CONNECTED" : "DISCONNECTED");
  function moveTo(connected: boolean): void {
    if (connected === isConnected) return;
    state.connected = isConnected = connected;
    emit(standIn, "SessionState", profile, stateName());
  }

  const start = (): string => {
    if (isConnected || isDropped) return isConnected ? "LE_DUPLICATE" : "LE_FAULT";
    moveTo(true);
    return "LE_OK";
  };
  const stop = (): string => {
    const result = isConnected ? "LE_OK" : "LE_FAULT";
    moveTo(false);
    return result;
  };
  const ifConnected = (...outputs: string[]): Reply => (isConnected ? ok(...outputs) : gives("LE_FAULT"));
  return {
    GetProfile: () => gives(profile),
    GetProfileFromApn: ([apn]: [string]) => (apn === state.apn ? ok(profile) : gives("LE_NOT_FOUND")),
    GetProfileIndex: () => gives(1),
    NumProfiles: () => gives(1),
    StartSession: () => gives(start()),
    StopSession: () => gives(stop()),
    StartSessionAsync: doing(([, done]: [number, Callback]) =>
      tell(standIn, "StartSessionAsync", done, profile, start()),
    ),
    StopSessionAsync: doing(([, done]: [number, Callback]) =>
      tell(standIn, "StopSessionAsync", done, profile, stop()),
    ),
    GetSessionState: () => ok(stateName()),
    GetInterfaceName: () => ifConnected(state.interface),
    GetIPv4Address: () => ifConnected(state.address),
    GetIPv4GatewayAddress: () => ifConnected(state.gateway),
    GetIPv4DNSAddresses: () => ifConnected(state.dns, state.dns),
    IsIPv4: () => gives(isConnected),
    GetPDP: () => gives("PDP_IPV4"),
    GetAPN: () => ok(state.apn),
    SetAPN: doing(([, apn]: [number, string]) => (state.apn = apn)),
  };
}
