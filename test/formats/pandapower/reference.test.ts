// mixed.json is a random network that pandapower 3.5.4 saved after runpp. Its empty tables and dtypes were removed.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { powerFlow, readCase, solve } from "../../../src/index.js";

/** What runopp finds for it. */
const COST = 93.716934;

const network = JSON.parse(readFileSync(new URL("mixed.json", import.meta.url), "utf8"));
const { res_bus, ...inputs } = network._object;
const read = () => readCase(JSON.stringify({ ...network, _object: inputs }), "mixed.json");

it("has pandapower's voltages in a power flow, without being told them", async () => {
  const { buses } = await powerFlow(await read(), { reactiveLimits: false });
  const { index, data } = JSON.parse(res_bus._object);
  expect(index.length).toBeGreaterThan(10);
  for (const [row, [vm, va]] of data.entries()) {
    const ours = buses.find(({ bus }) => bus === index[row]);
    if (vm === null) expect(ours).toBeUndefined();
    else
      expect([ours?.vm, Math.sin(((ours?.va - va) * Math.PI) / 360)]).toEqual([
        expect.closeTo(vm, 7),
        expect.closeTo(0, 7),
      ]);
  }
});

it("has pandapower's least cost", async () => {
  const { status, objective } = await solve(await read(), { flowLimit: "current" });
  expect([status, objective / COST]).toEqual(["optimal", expect.closeTo(1, 5)]);
});
