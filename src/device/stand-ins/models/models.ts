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
  /** Or a file whose name has this word, where the functions' names would say too little. */
  readonly word?: RegExp;
}

const MODELS: readonly Model[] = [
  { name: "GPIO", table: gpio, signs: ["SetPushPullOutput", "SetInput Read"], word: /(?:^|_)gpio$/i },
  { name: "ADC", table: adc, signs: [], word: /(?:^|_)adc$/i },
  { name: "the data connection", table: data, signs: ["Request AddConnectionStateHandler"] },
  { name: "the data session", table: dataSession, signs: ["GetProfile StartSession"] },
  { name: "the SIM", table: sim, signs: ["GetICCID", "GetIMSI", "EnterPIN"] },
  { name: "the radio", table: radio, signs: ["GetNetRegState", "GetSignalQual", "GetRadioPower"] },
  { name: "device information", table: info, signs: ["GetImei", "GetPlatformSerialNumber"] },
  { name: "position", table: position, signs: ["Get2DLocation", "Get3DLocation"] },
  { name: "GNSS", table: gnss, signs: ["AddPositionHandler GetLocation", "GetLastSampleRef"] },
  { name: "asset data", table: assetData, signs: ["CreateResource SetInt", "CreateResource Push"] },
];

export function modelFor(api: Api): { readonly name: string; readonly script: Script } | undefined {
  const names = new Set(api.functions.map(({ name }) => name));
  const model = MODELS.find(({ signs, word }) => {
    return word?.test(api.name) || signs.some((sign) => sign.split(" ").every((name) => names.has(name)));
  });
  return model && { name: model.name, script: (standIn) => byPosition(standIn, model.table(standIn)) };
}
