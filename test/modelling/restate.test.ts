import { expect, test } from "vitest";
import { generateSystem, loadSystem, parseCase, solve } from "../../src/index.js";
import { mergeSystem } from "../../src/network/merge.js";
import { scaleLoads } from "../../src/network/restate.js";
import { expectRefusal, run, workFolder } from "../cli/command.js";
import { CASE_FILES, MANIFEST, TRIANGLE } from "../formats/samples.js";

const NO_COSTS = TRIANGLE.slice(0, TRIANGLE.indexOf("mpc.gencost"));
const sum = (rows) => rows.reduce((total, { p }) => total + p, 0);

test("a case without costs is offered the least losses, which are those of equal prices", async () => {
  await expect(solve(parseCase(NO_COSTS))).rejects.toThrow("--objective losses");
  const equal = await solve(parseCase(`${NO_COSTS}mpc.gencost = [2 0 0 2 7 0; 2 0 0 2 7 0];`));
  for (const text of [NO_COSTS, TRIANGLE]) {
    const { objective, generators } = await solve(parseCase(text), { objective: "losses" });
    expect([objective, sum(generators)]).toEqual([
      expect.closeTo(equal.objective / 7, 3),
      expect.closeTo(objective, 6),
    ]);
  }
});

test("a system answers both options as its merged case does", async () => {
  const system = generateSystem({ buses: 60 });
  const options = { objective: "losses", holdVoltages: true } as const;
  const { buses } = await solve(system);
  const voltage = (rows, region, bus) => rows.find((row) => row.region === region && row.bus === bus).vm;
  for (const { name, kind, case: grid } of system.regions) {
    const { rows, columns, values } = grid.gen;
    // A tie replaces a feeder's first generator, whose set point would be out of reach.
    for (let row = 0; row < rows; row++) {
      values[row * columns + 5] =
        kind === "distribution" && row === 0 ? 0.5 : voltage(buses, name, values[row * columns]);
      // With voltages held where reactive limits bind, only one dispatch would be left.
      values.set([1000, -1000], row * columns + 3);
    }
  }
  const [whole, merged] = [await solve(system, options), await solve(mergeSystem(system).case, options)];
  expect([whole.status, whole.objective]).toEqual(["optimal", expect.closeTo(merged.objective, 3)]);
  for (const { region, bus } of whole.generators) {
    expect(voltage(whole.buses, region, bus)).toBeCloseTo(voltage(buses, region, bus), 6);
  }
});

test("a set point outranks a manifest's voltage limits, which hold elsewhere", async () => {
  const region = { name: "T", kind: "transmission", case: parseCase(TRIANGLE), voltageLimits: [0.9, 0.99] };
  const { status, buses } = await solve(
    { name: "s", file: "s", baseMVA: 100, regions: [region], ties: [] },
    { holdVoltages: true },
  );
  expect([status, ...buses.map(({ vm }) => vm)]).toEqual([
    "optimal",
    expect.closeTo(1, 6),
    expect.closeTo(1, 6),
    expect.toSatisfy((vm) => vm < 0.99),
  ]);
});

test("scaled loads include those that a series sets", async () => {
  const system = await loadSystem(MANIFEST, "small.json", async (path) => CASE_FILES[path]);
  system.regions[0].series = [
    { sets: "pLoad", columns: { 30: [10] } },
    { sets: "loadScale", values: [3] },
  ];
  const [{ series, loadScale }] = scaleLoads(system, 2).regions;
  expect([loadScale, series[0].columns[30][0], series[1].values[0]]).toEqual([2, 20, 3]);
});

test("the flags reach the solve and the solved case, and are refused for agents", async () => {
  const folder = workFolder({ "plain.m": NO_COSTS });
  const flags = ["--objective", "losses", "--hold-voltages", "--load-scale", "0.5"];
  const first = JSON.parse((await run(folder, "solve", "plain.m", "--json", "--out", "solved.m", ...flags)).stdout);
  expect(first.objective).toSatisfy((megawatts) => megawatts > 50.25 && megawatts < 51);
  expect(first.provenance.options).toMatchObject({ loadScale: 0.5, holdVoltages: true });
  expect(JSON.parse((await run(folder, "solve", "solved.m", "--json")).stdout).objective).toBeCloseTo(
    first.objective,
    5,
  );
  expectRefusal(await run(folder, "solve", "small.json", "--nats", "127.0.0.1:1", "--hold-voltages"), /each operator/);
  expectRefusal(
    await run(folder, "solve", "small.json", "--nats", "127.0.0.1:1", "--load-scale", "2"),
    /with the agents/,
  );
});
