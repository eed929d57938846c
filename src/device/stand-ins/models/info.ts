import type { Handle } from "../types.ts";
import { ok, type Table } from "./kit.ts";

export function info(standIn: Handle): Table {
  const state = standIn.keep({
    imei: "001010000000008",
    serialNumber: "VIRTUAL0000001",
    model: "Virtual",
    manufacturer: "mktools",
    firmware: "1.0.0",
    bootloader: "1.0.0",
  });
  return {
    GetImei: () => ok(state.imei),
    GetPlatformSerialNumber: () => ok(state.serialNumber),
    GetDeviceModel: () => ok(state.model),
    GetProductName: () => ok(state.model),
    GetManufacturerName: () => ok(state.manufacturer),
    GetFirmwareVersion: () => ok(state.firmware),
    GetBootloaderVersion: () => ok(state.bootloader),
  };
}
