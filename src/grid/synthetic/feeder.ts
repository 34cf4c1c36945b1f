import type { Random } from "../random.js";
import type { Case, ExtraGenerator, TieSpec } from "../system.js";
import { BUS_TYPE } from "../tables/columns.js";
import type { BranchFields, BusFields } from "../tables/rows.js";
import { caseOf, quadraticCost, rounded, SYSTEM_BASE_MVA } from "./tables.js";

const BASE_MVA = 10;
const BASE_KV = 20;
/** The voltage drop along a feeder at full load with no local generation, per unit. */
const DESIGN_DROP = { least: 0.025, most: 0.055 };
const BUSES_PER_GENERATOR = 10;

export interface Feeder {
  /** Fed at bus 1. */
  case: Case;
  megawatts: number;
  /** The substation transformer, on the system's base. */
  transformer: Pick<TieSpec, "r" | "x" | "rateA">;
}

interface Load {
  pd: number;
  qd: number;
}

/** A radial feeder that stays within its limits even with all its own generators off. */
export function generateFeeder(name: string, size: number, random: Random): Feeder {
  const parents = growTree(size, random);
  const loads = drawLoads(size, random);
  const carried = loads.map((load) => ({ ...load }));
  for (let bus = size - 1; bus > 0; bus--) {
    carried[parents[bus]].pd += carried[bus].pd;
    carried[parents[bus]].qd += carried[bus].qd;
  }
  const megawatts = carried[0].pd;
  const buses = loads.map(
    (load, bus): BusFields => ({ ...load, type: bus === 0 ? BUS_TYPE.reference : BUS_TYPE.load, baseKV: BASE_KV }),
  );
  const rateA = Math.ceil(1.6 * megawatts);
  // It stands for the upstream grid, so that the feeder's file can be solved alone.
  const upstream = { bus: 1, pMin: -rateA, pMax: rateA, qMin: -rateA, qMax: rateA, cost: [0, 30, 0] };
  const x = (random.between(0.05, 0.07) * SYSTEM_BASE_MVA) / rateA;
  return {
    case: caseOf(name, BASE_MVA, {
      buses,
      branches: sizeConductors(parents, carried, random),
      generators: [upstream, ...drawGenerators(size, megawatts, random)],
    }),
    megawatts,
    transformer: { r: rounded(x / 15), x: rounded(x), rateA },
  };
}

/** Each bus's parent. Feeders range from bushy urban ones to long rural lines with few laterals. */
function growTree(size: number, random: Random): number[] {
  const continuation = random.between(0.55, 0.92);
  return Array.from({ length: size }, (_, bus) =>
    bus < 3 || random.chance(continuation) ? bus - 1 : 1 + random.below(bus - 1),
  );
}

function drawLoads(size: number, random: Random): Load[] {
  const typical = random.between(0.1, 0.25);
  return Array.from({ length: size }, (_, bus) => {
    const isJunction = bus === 0 || (bus < size - 1 && random.chance(0.1));
    const pd = isJunction ? 0 : typical * random.between(0.3, 1.7);
    return { pd: rounded(pd), qd: rounded(pd * random.between(0.25, 0.5)) };
  });
}

/** Trunks get heavier conductors than laterals. All lengths are then scaled to give the design drop. */
function sizeConductors(parents: number[], carried: Load[], random: Random): BranchFields[] {
  const drops = [0];
  const segments = parents.slice(1).map((parent, k) => {
    const { pd, qd } = carried[k + 1];
    const x = random.between(0.4, 1.6);
    const r = x * (pd > 0.3 * carried[0].pd ? 0.7 : 1.6);
    drops.push(drops[parent] + (r * pd + x * qd) / BASE_MVA);
    return { from: parent + 1, to: k + 2, r, x };
  });
  const scale = random.between(DESIGN_DROP.least, DESIGN_DROP.most) / Math.max(...drops);
  return segments.map((segment) => ({ ...segment, r: rounded(segment.r * scale), x: rounded(segment.x * scale) }));
}

function drawGenerators(size: number, megawatts: number, random: Random): ExtraGenerator[] {
  const count = Math.max(1, Math.round(size / BUSES_PER_GENERATOR));
  const capacity = (random.between(0.3, 0.7) * megawatts) / count;
  return Array.from(
    random
      .permutation(size - 1)
      .slice(0, count)
      .sort(),
    (site) => {
      const pMax = rounded(capacity * random.between(0.6, 1.4));
      const qMax = rounded(0.45 * pMax);
      const cost = quadraticCost(random.between(14, 32), random.between(0.3, 0.9), pMax);
      return { bus: site + 2, pMin: 0, pMax, qMin: -qMax, qMax, cost };
    },
  );
}
