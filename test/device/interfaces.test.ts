import fc from "fast-check";
import { expect, test } from "vitest";
import { Device } from "../../src/device/device.ts";
import { decodeRequest } from "../../src/device/ipc/marshal.ts";
import { servicesOf } from "../../src/device/power.ts";
import { Layout } from "../../src/device/store/layout.ts";
import { packagePath } from "../../src/host/locations.ts";
import { ApiLoader } from "../../src/model/api/load.ts";
import type { Api } from "../../src/model/api/types.ts";
import { Failure } from "../../src/text/diagnostic.ts";
import { diskFiles } from "../../src/text/files.ts";
import { legatoRoot, makeFolder } from "../support/project.ts";

const services = [...servicesOf(new Device(new Layout(makeFolder()), {})).values()];

function load(file: string, folder = packagePath("runtime/sdk/interfaces")) {
  return new ApiLoader(diskFiles(), "master", [folder]).load(`${folder}/${file}`) as Api;
}

test.for(services)("every function of $file is served, and nothing else", ({ file, connect }) => {
  const served = connect({ app: "a", pid: 0, onClose: () => {}, expel: () => {}, fit: () => [] });
  const declared = load(file).functions.filter(({ role }) => role !== "remove");
  expect(Object.keys(served).sort()).toEqual(declared.map(({ name }) => name).sort());
});

test.skipIf(!legatoRoot).for(services)("$file has Legato's signatures and values", ({ file }) => {
  const factsOf = ({ functions, types, definitions }: Api) => [
    ...functions.map(({ name, result, parameters }) => {
      const fields = parameters.map((field) => [field.type.name, field.name, field.bound, field.direction]);
      return `${result?.name} ${name}(${fields.join(";")})`;
    }),
    ...types
      .flatMap((type) => ("items" in type ? type.items : []))
      .map(({ name, value }) => `${name} ${value}`),
    ...definitions.map(({ name, value }) => `${name} ${value}`),
  ];
  expect(factsOf(load(file, `${legatoRoot}/interfaces`))).toEqual(
    expect.arrayContaining(factsOf(load(file))),
  );
});

test("any bytes decode as a request, or are refused as a bad message", () => {
  const functions = services.flatMap(({ file }) => load(file).functions);
  const bytes = fc.array(fc.oneof(fc.constant(0), fc.nat(255)), { maxLength: 64 });
  const property = fc.property(fc.constantFrom(...functions), bytes, (declared, payload) => {
    try {
      const { inputs, room } = decodeRequest(declared, Buffer.from(payload));
      const carried = declared.parameters.filter(({ type }) => type.name !== "file");
      expect(inputs.length + room.length).toBe(carried.length);
    } catch (cause) {
      expect(cause).toBeInstanceOf(Failure);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});
