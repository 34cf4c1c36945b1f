import type { Case, System, TieSpec } from "../system.js";
import { BRANCH, BUS, GEN } from "../tables/columns.js";
import { cell } from "../tables/table.js";
import { SYSTEM_BASE_MVA, VOLTAGE_LIMITS } from "./tables.js";

/** A transmission bus, in per unit. A feeder is a load on it, and raises its lowest voltage. */
export interface Bus {
  /** Where it is written. */
  grid: Case;
  row: number;
  /** Limits on what it injects, which are equal unless it is a plant. */
  pMin: number;
  pMax: number;
  qMin: number;
  qMax: number;
  shunt: number;
  vMin: number;
  /** Its branches, each seen from this end. */
  arcs: Arc[];
}

/** The current into a branch is (ownG + j ownB) times this end's voltage, plus (g + jb) times that of bus `to`. */
export interface Arc {
  to: number;
  ownG: number;
  ownB: number;
  g: number;
  b: number;
  rating: number;
}

type Impedance = Pick<TieSpec, "r" | "x" | "b" | "rateA" | "ratio">;

/** The transmission regions of a generated system, with their ties, as one graph. */
export function backboneOf({ regions, ties }: System): Bus[] {
  const buses: Bus[] = [];
  const connect = (from: number, to: number, { r, x, b: charging = 0, rateA = 0, ratio }: Impedance): void => {
    const [g, b, tap] = [r / (r * r + x * x), -x / (r * r + x * x), ratio || 1];
    const [ownB, rating] = [b + charging / 2, rateA / SYSTEM_BASE_MVA];
    buses[from].arcs.push({ to, ownG: g / tap ** 2, ownB: ownB / tap ** 2, g: -g / tap, b: -b / tap, rating });
    buses[to].arcs.push({ to: from, ownG: g, ownB, g: -g / tap, b: -b / tap, rating });
  };
  /** By region, what turns a bus number into a position. */
  const offsets = new Map<string, number>();
  for (const { name, case: grid } of regions.filter(({ kind }) => kind === "transmission")) {
    const offset = buses.length - 1;
    offsets.set(name, offset);
    for (let row = 0; row < grid.bus.rows; row++) {
      const at = (column: number): number => cell(grid.bus, row, column) / SYSTEM_BASE_MVA;
      const [p, q, vMin] = [-at(BUS.pd), -at(BUS.qd), VOLTAGE_LIMITS.vmin];
      buses.push({ grid, row, pMin: p, pMax: p, qMin: q, qMax: q, shunt: at(BUS.bs), vMin, arcs: [] });
    }
    for (let row = 0; row < grid.gen.rows; row++) {
      const at = (column: number): number => cell(grid.gen, row, column) / SYSTEM_BASE_MVA;
      const limits = { pMin: at(GEN.pmin), pMax: at(GEN.pmax), qMin: at(GEN.qmin), qMax: at(GEN.qmax) };
      Object.assign(buses[offset + cell(grid.gen, row, GEN.bus)], limits);
    }
    for (let row = 0; row < grid.branch.rows; row++) {
      const at = (column: number): number => cell(grid.branch, row, column);
      const line = {
        r: at(BRANCH.r),
        x: at(BRANCH.x),
        b: at(BRANCH.b),
        rateA: at(BRANCH.rateA),
        ratio: at(BRANCH.tap),
      };
      connect(offset + at(BRANCH.from), offset + at(BRANCH.to), line);
    }
  }
  const cases = new Map(regions.map((region) => [region.name, region.case]));
  for (const tie of ties) {
    const from = (offsets.get(tie.from.region) ?? 0) + tie.from.bus;
    const [offset, grid] = [offsets.get(tie.to.region), cases.get(tie.to.region)];
    if (offset !== undefined) connect(from, offset + tie.to.bus, tie);
    else if (grid) attachFeeder(buses[from], grid, tie);
  }
  return buses;
}

/** A feeder asks least of its substation with its own generators at full output. This is its branch-flow model then. */
function attachFeeder(substation: Bus, { bus, gen, branch, baseMVA }: Case, transformer: Impedance): void {
  const p = Array.from({ length: bus.rows }, (_, row) => cell(bus, row, BUS.pd) / SYSTEM_BASE_MVA);
  const q = Array.from({ length: bus.rows }, (_, row) => cell(bus, row, BUS.qd) / SYSTEM_BASE_MVA);
  // The first generator stands for the upstream grid.
  for (let row = 1; row < gen.rows; row++) {
    p[cell(gen, row, GEN.bus) - 1] -= cell(gen, row, GEN.pmax) / SYSTEM_BASE_MVA;
    q[cell(gen, row, GEN.bus) - 1] -= cell(gen, row, GEN.qmax) / SYSTEM_BASE_MVA;
  }
  /** The lowest squared voltage at which each bus can serve all below it. */
  const needed = p.map(() => VOLTAGE_LIMITS.vmin ** 2);
  /** Adds the losses of the branch above a bus to its load, and gives the squared voltage that its upper end needs. */
  const climb = (at: number, r: number, x: number): number => {
    const squaredCurrent = (p[at] ** 2 + q[at] ** 2) / needed[at];
    const above = needed[at] + 2 * (r * p[at] + x * q[at]) + (r * r + x * x) * squaredCurrent;
    p[at] += r * squaredCurrent;
    q[at] += x * squaredCurrent;
    return above;
  };
  const scale = SYSTEM_BASE_MVA / baseMVA;
  for (let row = branch.rows - 1; row >= 0; row--) {
    const [parent, child] = [cell(branch, row, BRANCH.from) - 1, cell(branch, row, BRANCH.to) - 1];
    const above = climb(child, scale * cell(branch, row, BRANCH.r), scale * cell(branch, row, BRANCH.x));
    needed[parent] = Math.max(needed[parent], above);
    p[parent] += p[child];
    q[parent] += q[child];
  }
  substation.vMin = Math.max(substation.vMin, Math.sqrt(climb(0, transformer.r, transformer.x)));
  substation.pMin = substation.pMax -= p[0];
  substation.qMin = substation.qMax -= q[0];
}
