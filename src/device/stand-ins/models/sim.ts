import type { Handle } from "../types.ts";
import { doing, emit, gives, ok, type Reply, requireAmong, type Table } from "./kit.ts";
import { TEST_NETWORK } from "./radio.ts";

const STATES: readonly string[] = ["READY", "INSERTED", "BLOCKED", "ABSENT", "BUSY", "POWER_DOWN"];
const PIN_TRIES = 3;
const PUK_TRIES = 10;

/** One card, whichever slot is asked for. `INSERTED` means that it wants its PIN, and `BLOCKED` its PUK. */
export function sim(standIn: Handle): Table {
  let slot = "EXTERNAL_SLOT_1";
  const card = standIn.keep(
    {
      state: "READY",
      iccid: "8900101000000000001",
      imsi: "001010000000001",
      phoneNumber: "+12025550100",
      ...TEST_NETWORK,
      pin: "0000",
      puk: "12345678",
      pinTries: PIN_TRIES,
      pukTries: PUK_TRIES,
    },
    ({ state, iccid }) => {
      requireAmong("state", card.state, STATES);
      if (state) emit(standIn, "NewState", slot, state);
      if (iccid) emit(standIn, "IccidChange", slot, iccid);
    },
  );

  const isPresent = (): boolean => !["ABSENT", "POWER_DOWN"].includes(card.state);
  const ifReady = (...outputs: string[]): Reply =>
    card.state === "READY" ? ok(...outputs) : gives("LE_FAULT");
  function moveTo(state: string): void {
    if (state !== card.state) emit(standIn, "NewState", slot, state);
    card.state = state;
  }

  function withPin(pin: string, changes: { pin?: string } = {}): Reply {
    if (!isPresent()) return gives("LE_NOT_FOUND");
    if (card.state === "BLOCKED") return gives("LE_FAULT");
    if (pin === card.pin) return accept(changes);
    if (--card.pinTries <= 0) moveTo("BLOCKED");
    return gives("LE_FAULT");
  }

  function accept(changes: { pin?: string }): Reply {
    Object.assign(card, changes, { pinTries: PIN_TRIES, pukTries: PUK_TRIES });
    moveTo("READY");
    return ok();
  }

  const checkPin = ([, pin]: [string, string]): Reply => withPin(pin);
  return {
    GetSelectedCard: () => gives(slot),
    SelectCard: doing(([id]: [string]) => (slot = id)),
    GetState: () => gives(card.state),
    IsPresent: () => gives(isPresent()),
    IsReady: () => gives(card.state === "READY"),
    GetICCID: () => (isPresent() ? ok(card.iccid) : gives("LE_FAULT")),
    GetIMSI: () => ifReady(card.imsi),
    GetSubscriberPhoneNumber: () => ifReady(card.phoneNumber),
    GetHomeNetworkOperator: () => ifReady(card.operator),
    GetHomeNetworkMccMnc: () => ifReady(card.mcc, card.mnc),
    EnterPIN: checkPin,
    Lock: checkPin,
    Unlock: checkPin,
    ChangePIN: ([, old, pin]: [string, string, string]) => withPin(old, { pin }),
    Unblock: ([, puk, pin]: [string, string, string]): Reply => {
      if (!isPresent()) return gives("LE_NOT_FOUND");
      if (puk === card.puk && card.pukTries > 0) return accept({ pin });
      card.pukTries = Math.max(card.pukTries - 1, 0);
      return gives("LE_FAULT");
    },
    GetRemainingPINTries: () => gives(card.pinTries),
    GetRemainingPUKTries: () => ok(card.pukTries),
    SetPower: doing(([, power]: [string, string]) => {
      if (card.state !== "ABSENT") moveTo(power === "LE_ON" ? "READY" : "POWER_DOWN");
    }),
  };
}
