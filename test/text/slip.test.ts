import { expect, test } from "vitest";
import { isSlip } from "../../src/text/slip.ts";
import { nearest } from "../../src/text/suggest.ts";
import { LEGATO_INTERFACES } from "../../src/toolchain/legato-contents.ts";

test.for([
  ["mian.c", "main.c"],
  ["Main.c", "main.c"],
  ["mainn.c", "main.c"],
  ["lanp.api", "lamp.api"],
  ["sensr", "sensor"],
  ["le_cgf.api", "le_cfg.api"],
  ["temp-sensor", "tempSensor"],
  ["temparature", "temperature"],
])("%s is a slip for %s", ([typed, meant]) => {
  expect(isSlip(typed, meant)).toBe(true);
});

test.for([
  ["sensor2", "sensor1"],
  ["le_gpioPin21", "le_gpioPin12"],
  ["portB", "portA"],
  ["modem_rx", "modem_tx"],
  ["night", "light"],
  ["unlock", "lock"],
  ["le_gps", "le_ips"],
  ["gps.api", "gprs.api"],
  ["https.api", "http.api"],
])("%s is no slip for %s", ([typed, meant]) => {
  expect(isSlip(typed, meant)).toBe(false);
});

test("none of Legato's services is offered for another", () => {
  const names = [...LEGATO_INTERFACES.keys()];
  const offers = names.flatMap((name) => {
    const other = nearest(name, names) ?? names.find((each) => isSlip(name, each));
    return other ? `${name}: ${other}` : [];
  });
  expect(offers).toEqual([]);
});
