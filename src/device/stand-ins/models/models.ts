import type { Api } from "../../../model/api/types.ts";
import type { Handle, Script } from "../types.ts";
import { adc } from "./adc.ts";
import { assetData } from "./asset-data.ts";
import { data, dataSession } from "./data.ts";
import { gpio } from "./gpio.ts";
import { info } from "./info.ts";
import { byPosition, type Table } from "./kit.ts";
import { gnss, position } from "./position.ts";
import { radio } from "./radio.ts";
import { sim } from "./sim.ts";

interface Model {
  readonly name: string;
  readonly table: (standIn: Handle) => Table;
  /** It suits an interface that has all the functions of one of these. */
  readonly signs: readonly string[];
  /** Or one that this tells, where the functions' names would say too little. */
  readonly suits?: (api: Api) => boolean;
}

const MODELS: readonly Model[] = [
  {
    name: "GPIO",
    table: gpio,
    signs: [
      "SetPushPullOutput",
      "SetInput Read",
      "SetInput AddChangeEventHandler",
      "Activate Deactivate Read",
    ],
    suits: ({ name }): boolean => /(?:^|_)gpio$/i.test(name),
  },
  { name: "ADC", table: adc, signs: [], suits: readsChannels },
  { name: "the data connection", table: data, signs: ["Request AddConnectionStateHandler"] },
  { name: "the data session", table: dataSession, signs: ["GetProfile StartSession"] },
  { name: "the SIM", table: sim, signs: ["GetICCID", "GetIMSI", "EnterPIN"] },
  { name: "the radio", table: radio, signs: ["GetNetRegState", "GetSignalQual", "GetRadioPower"] },
  { name: "device information", table: info, signs: ["GetImei", "GetPlatformSerialNumber"] },
  { name: "position", table: position, signs: ["Get2DLocation", "Get3DLocation"] },
  { name: "GNSS", table: gnss, signs: ["AddPositionHandler GetLocation", "GetLastSampleRef"] },
  { name: "asset data", table: assetData, signs: ["CreateResource SetInt", "CreateResource Push"] },
];

function readsChannels({ functions }: Api): boolean {
  const read = functions.find(({ name }) => name === "ReadValue");
  const shape = read?.parameters.map(({ type, direction }) => `${type.name} ${direction}`).join();
  return read?.result?.name === "le_result_t" && shape === "string IN,int32 OUT";
}

export function modelFor(api: Api): { readonly name: string; readonly script: Script } | undefined {
  const names = new Set(api.functions.map(({ name }) => name));
  const model = MODELS.find(({ signs, suits }) => {
    return suits?.(api) || signs.some((sign) => sign.split(" ").every((name) => names.has(name)));
  });
  return model && { name: model.name, script: (standIn) => byPosition(standIn, model.table(standIn)) };
}
