import type { Case, Table } from "../../src/grid/system.js";
import { BRANCH, BUS, BUS_TYPE, DCLINE, GEN } from "../../src/grid/tables/columns.js";
import type { FlowResult, Flows, Result } from "../../src/result.js";

// A second opinion on a result, from the case's own tables and none of the solver's code.

interface Phasor {
  magnitude: number;
  angle: number;
}

const RADIANS_PER_DEGREE = Math.PI / 180;

function rowsOf({ rows, columns, values }: Table): Float64Array[] {
  return Array.from({ length: rows }, (_, row) => values.subarray(row * columns, (row + 1) * columns));
}

/** The power into one end of a π section, per unit. */
function powerInto(near: Phasor, far: Phasor, branch: Float64Array): { p: number; q: number } {
  const impedance = Math.hypot(branch[BRANCH.r], branch[BRANCH.x]);
  const lag = Math.atan2(branch[BRANCH.x], branch[BRANCH.r]);
  const own = near.magnitude ** 2 / impedance;
  const mutual = (near.magnitude * far.magnitude) / impedance;
  const across = lag + near.angle - far.angle;
  return {
    p: own * Math.cos(lag) - mutual * Math.cos(across),
    q: own * Math.sin(lag) - mutual * Math.sin(across) - (near.magnitude ** 2 * branch[BRANCH.b]) / 2,
  };
}

export function flowsOn(branch: Float64Array, from: Phasor, to: Phasor, baseMVA: number): Flows {
  const behindTap = {
    magnitude: from.magnitude / (branch[BRANCH.tap] || 1),
    angle: from.angle - branch[BRANCH.shift] * RADIANS_PER_DEGREE,
  };
  const sent = powerInto(behindTap, to, branch);
  const returned = powerInto(to, behindTap, branch);
  return { pFrom: sent.p * baseMVA, qFrom: sent.q * baseMVA, pTo: returned.p * baseMVA, qTo: returned.q * baseMVA };
}

/**
 * What is wrong with a lone case's result by more than `tolerance` per unit: balances, reported flows, and the limits
 * of voltages, generators and branches.
 */
export function faultsOf(source: Case, result: Result | FlowResult, flowLimit = "power", tolerance = 1e-5): string[] {
  const { baseMVA } = source;
  const faults: string[] = [];
  const check = (what: string, value: number, low: number, high: number, unit = baseMVA): void => {
    const slack = tolerance * unit;
    if (!(value >= low - slack && value <= high + slack)) faults.push(`${what} is ${value}, not in [${low}, ${high}]`);
  };
  const nodes = new Map<number, Phasor & { p: number; q: number }>();
  const draw = (bus: number, p: number, q: number): void => {
    const node = nodes.get(bus);
    if (node) Object.assign(node, { p: node.p + p, q: node.q + q });
  };

  for (const bus of rowsOf(source.bus).filter((row) => row[BUS.type] !== BUS_TYPE.isolated)) {
    const number = bus[BUS.number];
    const { vm = Number.NaN, va = Number.NaN } = result.buses.find((entry) => entry.bus === number) ?? {};
    nodes.set(number, { magnitude: vm, angle: va * RADIANS_PER_DEGREE, p: bus[BUS.pd], q: bus[BUS.qd] });
    draw(number, bus[BUS.gs] * vm ** 2, -bus[BUS.bs] * vm ** 2);
    const row = (bus.byteOffset - source.bus.values.byteOffset) / bus.byteLength;
    const { pCurrent, qCurrent } = source.voltageDependentLoads ?? {};
    draw(number, vm * (pCurrent?.[row] ?? 0), vm * (qCurrent?.[row] ?? 0));
    check(`the voltage at bus ${number}`, vm, bus[BUS.vmin], bus[BUS.vmax], 1);
  }
  rowsOf(source.gen).forEach((generator, k) => {
    if (generator[GEN.status] <= 0 || !nodes.has(generator[GEN.bus])) return;
    const { p = Number.NaN, q = Number.NaN } = result.generators.find((entry) => entry.row === k + 1) ?? {};
    draw(generator[GEN.bus], -p, -q);
    check(`P of generator ${k + 1}`, p, generator[GEN.pmin], generator[GEN.pmax]);
    check(`Q of generator ${k + 1}`, q, generator[GEN.qmin], generator[GEN.qmax]);
  });
  rowsOf(source.branch).forEach((branch, k) => {
    const from = nodes.get(branch[BRANCH.from]);
    const to = nodes.get(branch[BRANCH.to]);
    if (branch[BRANCH.status] <= 0 || !from || !to) return;
    const reported = result.branches.find((entry) => entry.row === k + 1);
    const joins = Math.hypot(branch[BRANCH.r], branch[BRANCH.x]) < 1e-9 && reported;
    if (joins)
      check(
        `the voltage across branch ${k + 1}`,
        Math.hypot(from.magnitude - to.magnitude, from.angle - to.angle),
        0,
        0,
        1e-3,
      );
    const charging = branch[BRANCH.b] * from.magnitude ** 2 * baseMVA;
    const flows = joins
      ? { ...reported, pTo: -reported.pFrom, qTo: -reported.qFrom - charging }
      : flowsOn(branch, from, to, baseMVA);
    draw(branch[BRANCH.from], flows.pFrom, flows.qFrom);
    draw(branch[BRANCH.to], flows.pTo, flows.qTo);
    for (const name of ["pFrom", "qFrom", "pTo", "qTo"] as const) {
      check(`${name} of branch ${k + 1}`, reported?.[name] ?? Number.NaN, flows[name], flows[name]);
    }
    const ratingAt = (end: Phasor): number =>
      (branch[BRANCH.rateA] || Infinity) * (flowLimit === "current" ? end.magnitude : 1);
    check(`the flow into branch ${k + 1}`, Math.hypot(flows.pFrom, flows.qFrom), 0, ratingAt(from));
    check(`the flow out of branch ${k + 1}`, Math.hypot(flows.pTo, flows.qTo), 0, ratingAt(to));
  });
  for (const { row, pFrom, qFrom, pTo, qTo } of result.dclines) {
    const line = rowsOf(source.dcline)[row - 1];
    draw(line[DCLINE.from], pFrom, qFrom);
    draw(line[DCLINE.to], pTo, qTo);
  }
  for (const [number, { p, q }] of nodes) check(`the mismatch at bus ${number}`, Math.hypot(p, q), 0, 0);
  return faults;
}
