import { describe, expect, it } from "vitest";
import { compare, convert, generateSystem, inspect, parseCase, prepare, readCase, solve } from "../src/index.js";
import { readProblem } from "../src/node/index.js";
import { solveRemotely } from "../src/remote/index.js";
import { MANIFEST, TRIANGLE } from "./formats/samples.js";

const grid = parseCase(TRIANGLE);
const system = generateSystem({ buses: 20 });
const withRegions = (fields: object) => ({
  ...system,
  regions: system.regions.map((region) => ({ ...region, ...fields })),
});
const refusal = (message: RegExp) => ({ name: "InputError", message: expect.stringMatching(message) });

async function resolveWith(changes, run?) {
  const solver = await prepare(grid);
  return solver.solve(changes, run).finally(solver.dispose);
}

describe("keys", () => {
  it.each<[string, () => Promise<unknown>, RegExp]>([
    ["case", () => resolveWith({ loadscale: 1.1 }), /Write "loadScale"/],
    ["a region's", () => solve(withRegions({ loadscale: 2 })), /Write "loadScale"/],
    ["a tie's", () => solve({ ...system, ties: [{ ...system.ties[0], ratea: 1 }] }), /Write "rateA"/],
    ["a region's in the system", () => solve({ ...system, loadScale: 2 }), /belongs in a region/],
    ["a horizon on a case", () => solve({ ...grid, horizon: { periods: 2 } }), /belongs in a system/],
    ["a region's on a case", () => solve({ ...grid, loadScale: 2 }), /belongs in a region of a system/],
    ["a case's uncertainty", () => solve({ ...grid, uncertainty: { busses: [] } }), /Write "buses"/],
    ["convert's", async () => convert(grid, { formatpower: true }), /Write "forMatpower"/],
    ["a reader's", () => readProblem("case.m", { horizn: { periods: 2 } }), /Write "horizon"/],
    ["an entry's", () => resolveWith({ generators: [{ row: 1, pmax: 80 }] }), /Write "pMax"/],
    ["MATPOWER's name", () => resolveWith({ loads: [{ bus: 30, pd: 80 }] }), /Write "p"/],
    ["another list's", () => resolveWith({ generators: [{ row: 1, p: 80 }] }), /belongs in an entry of loads/],
    ["an option among changes", () => resolveWith({ tolerance: 1 }), /belongs in the options of solve/],
    ["an option of one run", () => resolveWith({}, { method: "dcc" }), /belongs in the options of solve/],
    ["a change among options", () => solve(grid, { loadScale: 1.1 }), /"loadScale" belongs in .*prepare/],
    ["the flag's name", () => solve(grid, { tol: 1e-3 }), /Write "tolerance"/],
    ["snake case", () => solve(grid, { max_iter: 3 }), /Write "maxIterations"/],
    ["swapped letters", () => prepare(grid, { mehtod: "dcc" }), /Write "method"/],
    ["text for a switch", () => solve(grid, { smoothing: "off" }), /must be true or false/],
    ["text for a number", () => resolveWith({ loads: [{ bus: 30, p: "80" }] }), /must be a number/],
    ["a number for changes", () => resolveWith(1.1), /must be an object/],
    ["compare's", () => compare(grid, { regions: 2, method: "dcc" }), /belongs in the options of solve/],
    ["the generator's", async () => generateSystem({ buses: 20, sead: 2 }), /Write "seed"/],
    ["a remote one", () => solveRemotely(generateSystem({ buses: 20 }), { agenttimeout: 1 }), /Write "agentTimeout"/],
  ])("refuses %s", async (_, call, message) => {
    await expect(call()).rejects.toMatchObject(refusal(message));
  });

  it("warns once of a key of the caller's own", async () => {
    const loads = [20, 30].map((bus) => ({ bus, p: 10, note: "mine" }));
    expect((await resolveWith({ loads })).warnings[0]).toBe(
      '"note" in an entry of loads is not known, and has no effect',
    );
    const { status, warnings } = await solve(grid, { label: "run 1", loadScale: undefined });
    expect([status, warnings.filter((text) => text.includes("label")).length]).toEqual(["optimal", 1]);
  });
});

it.each<[unknown, RegExp]>([
  ["case9.m", /path or contents.*readProblem/],
  [Promise.resolve(grid), /promise. Await/],
  [JSON.parse(MANIFEST), /manifest whose cases have not been read/],
  [{ bus: [[1]], gen: [], branch: [] }, /not a case or a system/],
  [undefined, /not a case or a system/],
])("refuses %j as the problem", async (problem, message) => {
  for (const call of [solve, prepare, compare, inspect, convert]) {
    await expect((async () => call(problem))()).rejects.toMatchObject(refusal(message));
  }
});

it("warns once of a key of the program's own in a system", async () => {
  const { status, warnings } = await solve(withRegions({ owner: "North" }));
  expect([status, warnings.filter((text) => text.includes("owner"))]).toEqual([
    "optimal",
    ['"owner" in a region is not known, and has no effect'],
  ]);
});

it.each<[unknown, RegExp]>([
  ["cases/case9.m", /is a path.*readProblem/],
  [Promise.resolve(TRIANGLE), /a string or a Uint8Array, and awaited/],
])("refuses %j as a file's contents", async (source, message) => {
  expect(() => parseCase(source)).toThrow(message);
  await expect(readCase(source)).rejects.toMatchObject(refusal(message));
});
