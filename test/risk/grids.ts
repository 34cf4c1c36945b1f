import { Random } from "../../src/grid/random.js";
import type { Case, ErrorHistory, System, Uncertainty } from "../../src/index.js";
import { polynomial, smallCase, type TestGrid } from "../support/grids.js";

/** At its optimum limits on P, on Q, on a voltage and on a rating bind. */
export const MESH: TestGrid = {
  buses: [
    { vmax: 1.06 },
    { type: 2, pd: 20, qd: 10, vmax: 1.06 },
    { pd: 120, qd: 50, bs: 10, gs: 3, vmin: 0.985 },
    { pd: 90, qd: 30, vmin: 0.95 },
    { type: 2, pd: 40, qd: 10, vmax: 1.06 },
  ],
  generators: [
    { bus: 1, pmax: 250, cost: polynomial(0.02, 12, 0) },
    { bus: 2, pmax: 60, qmin: -30, qmax: 25, cost: polynomial(0.01, 8, 0) },
    { bus: 5, pmax: 200, cost: polynomial(0.05, 25, 0) },
  ],
  branches: [
    { from: 1, to: 2, r: 0.02, x: 0.08, b: 0.03 },
    { from: 3, to: 1, r: 0.04, x: 0.2, b: 0.02, rateA: 65 },
    { from: 2, to: 3, r: 0.03, x: 0.18, tap: 0.98, shift: 1 },
    { from: 3, to: 4, r: 0.03, x: 0.1 },
    { from: 4, to: 5, r: 0.04, x: 0.15, b: 0.02 },
    { from: 2, to: 5, r: 0.06, x: 0.3 },
  ],
};

export function uncertainCase(grid: TestGrid, uncertainty: Uncertainty): Case {
  return { ...smallCase(grid), uncertainty };
}

export function withUncertainLoads(system: System, loads: number): System {
  return { ...system, regions: system.regions.map((region) => ({ ...region, uncertainty: { loads } })) };
}

/** Normal errors, of which each bus has a part of its own and one in common, with these signs and sizes in MW. */
export function correlatedHistory(common: Record<number, number>, rows: number, seed = 1): ErrorHistory {
  const random = new Random(seed);
  const weather = Array.from({ length: rows }, () => random.normal());
  const column = (size: number): number[] => weather.map((value) => size * (value + 0.3 * random.normal()));
  return { columns: Object.fromEntries(Object.entries(common).map(([bus, size]) => [bus, column(size)])) };
}
