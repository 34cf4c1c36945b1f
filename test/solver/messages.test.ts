import { describe, expect, test } from "vitest";
import type { System } from "../../src/grid/system.js";
import { withUncertainLoads } from "../risk/grids.js";
import { solveOverheard } from "./internals.js";
import { expectSameOptimum } from "./results.js";
import { mixed, star } from "./systems.js";

/** Numbers, flags and the letters of texts, however they are nested. */
function sizeOf(value: unknown): number {
  if (typeof value === "string") return value.length;
  if (value === null || typeof value !== "object") return 1;
  const parts = value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
  return parts.reduce((sum, part) => sum + sizeOf(part), 0);
}

/** Not every solve takes a correction, so the tests listen to several. */
const SEEDS = [1, 2, 3, 4];

/** The size of the largest reply, by region and method. */
async function largestReplies(systems: System[], options: object) {
  const messages = [];
  for (const system of systems) messages.push(...(await solveOverheard(system, options)).messages);
  const sizes = new Map<string, number>();
  for (const { method, region, reply } of messages) {
    const key = `${method} ${region}`;
    sizes.set(key, Math.max(sizes.get(key) ?? 0, sizeOf(reply)));
  }
  return sizes;
}

/** Its first feeder has more load than its tie may carry. */
function overloaded(seed: number, size: number): System {
  const system = star(seed, 2, size);
  system.ties[0].rateA = 0.2;
  return system;
}

describe("no reply but the final report grows with a region's interior", () => {
  test.each([
    ["ALADIN on tied grids", mixed, {}, ["solveLocal", "condense", "condenseCorrection", "expand"]],
    ["ALADIN on many feeders", (seed, size) => star(seed, 9, size), {}, ["condense", "expand", "evaluate", "angles"]],
    [
      "a solve under forecast errors",
      (seed, size) => withUncertainLoads(mixed(seed, size), 0.01),
      { risk: 0.05 },
      ["spread"],
    ],
    ["the elastic solve", overloaded, {}, ["measure", "worstExcess"]],
    ["DCC", (seed, size) => star(seed, 2, size), { method: "dcc" }, ["solveUpper"]],
    ["ADMM", mixed, { method: "admm", maxIterations: 3 }, ["solveLocal"]],
  ])("in %s", async (_, makeSystem, options, methods) => {
    const small = await largestReplies(
      SEEDS.map((seed) => makeSystem(seed, 4)),
      options,
    );
    const large = await largestReplies(
      SEEDS.map((seed) => makeSystem(seed, 12)),
      options,
    );
    const common = [...large.keys()].filter((key) => small.has(key));
    expect(common).toEqual(expect.arrayContaining(methods.map((method) => `${method} 0`)));
    const grown = common.filter((key) => large.get(key) !== small.get(key));
    expect(new Set(grown.map((key) => key.split(" ")[0]))).toEqual(new Set(["finish"]));
  });
});

test("a horizon's messages grow in step with its periods, and not with a region's buses", async () => {
  const battery = { bus: 3, energy: 0.1, energyMax: 0.2, chargeMax: 0.05, dischargeMax: 0.05, chargeEfficiency: 0.9 };
  const sizes = (periods: number, size: number): Promise<Map<string, number>> => {
    const system = mixed(1, size);
    const values = Array.from({ length: periods }, (_, period) => 0.9 + 0.1 * Math.sin(period));
    const regions = system.regions.map((region) => ({
      ...region,
      storage: [battery],
      series: [{ sets: "loadScale" as const, values }],
    }));
    return largestReplies([{ ...system, regions, horizon: { periods } }], {});
  };
  const [short, middle, long, wide] = [await sizes(4, 4), await sizes(8, 4), await sizes(16, 4), await sizes(4, 12)];
  const common = [...short.keys()].filter(
    (key) => !key.startsWith("finish") && [middle, long, wide].every((each) => each.has(key)),
  );
  expect(common).toEqual(expect.arrayContaining(["start 0", "solveLocal 0", "condense 0", "expand 0"]));
  for (const key of common) {
    const [at4, at8, at16, larger] = [short, middle, long, wide].map((each) => each.get(key) ?? Number.NaN);
    expect([at16 - at8, larger], key).toEqual([2 * (at8 - at4), at4]);
  }
  expect(long.get("condense 0")).toBeGreaterThan(3 * (short.get("condense 0") ?? Infinity));
});

test.each([
  ["feeders", (seed) => star(seed, 3, 8)],
  ["tied grids", (seed) => mixed(seed, 6)],
])("on %s, aladin-std says what aladin-cor says until step 5, and never takes that", async (_, makeSystem) => {
  const isCorrection = ({ method }) => method === "condenseCorrection";
  const correcting = new Set<string>();
  for (const seed of SEEDS) {
    const cor = await solveOverheard(makeSystem(seed), { method: "aladin-cor" });
    const std = await solveOverheard(makeSystem(seed), { method: "aladin-std" });
    let end = cor.messages.some(isCorrection) ? cor.messages.findIndex(isCorrection) : Infinity;
    // The trial point that a correction is made for travels in the same message, and a move made on trust is undone there.
    while (Number.isFinite(end) && !["expand", "describe"].includes(cor.messages[end - 1].method)) end--;
    expect(std.messages.slice(0, end)).toEqual(cor.messages.slice(0, end));
    expect(std.messages.filter(isCorrection)).toEqual([]);
    expectSameOptimum(std.result, cor.result);
    for (const { result } of [cor, std]) {
      if (result.history.some(({ corrected }) => corrected)) correcting.add(result.method);
    }
  }
  expect([...correcting]).toEqual(["aladin-cor"]);
});
