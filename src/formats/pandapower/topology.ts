import { BUS_TYPE } from "../../grid/tables/columns.js";
import { type Bus, type Grid, isLive } from "./grid.js";

/** The least shift of a vector group, in degrees. */
const CLOCK_HOUR = 30;

interface Step {
  from: Bus;
  to: Bus;
  /** How far `to` lags, in degrees, when nothing flows. */
  lag: number;
}

/** A tree of the branches in service from the reference buses to all that they reach, parents first. */
export function supplyTree({ buses, branches }: Grid): Step[] {
  const stepsFrom = new Map<Bus, Step[]>(buses.map((bus) => [bus, []]));
  for (const { from, to, fields } of branches) {
    if (fields.status === 0 || !isLive(from) || !isLive(to)) continue;
    stepsFrom.get(from)?.push({ from, to, lag: fields.shift });
    stepsFrom.get(to)?.push({ from: to, to: from, lag: -fields.shift });
  }
  const tree: Step[] = [];
  const reached = new Set(buses.filter(isReference));
  for (const bus of reached) {
    for (const step of stepsFrom.get(bus) ?? []) {
      if (reached.has(step.to)) continue;
      reached.add(step.to);
      tree.push(step);
    }
  }
  return tree;
}

/** As pandapower does, takes out of service what no slack reaches. A network without any waits for a tie. */
export function isolateUnsupplied({ buses, stock }: Grid, tree: Step[]): void {
  if (!buses.some(isReference)) return;
  const supplied = new Set(tree.map(({ to }) => to));
  for (const bus of buses) {
    if (supplied.has(bus) || isReference(bus) || !isLive(bus)) continue;
    bus.fields.type = BUS_TYPE.isolated;
    if (bus.inside) continue;
    const effect = "as in pandapower, they are out of service with all that is at them";
    stock.leaveOut("buses that no ext_grid or slack gen supplies", String(bus.fields.number), effect);
  }
}

/**
 * Gives the buses the voltages of the stored results, and those without one their neighbour's. pandapower often
 * solves without the vector groups' shifts, which are then added here.
 */
export function setVoltages({ buses, net }: Grid, tree: Step[]): void {
  const storedAt = ({ inside, fields }: Bus): { vm: number; va: number } | undefined => {
    const result = inside ? net.resultOf(inside.row.table, inside.row.index) : net.resultOf("bus", fields.number);
    const part = inside ? `_${inside.part}` : "";
    const [vm = 0, va = 0] = [result?.optional(`vm${part}_pu`), result?.optional(`va${part}_degree`)];
    return vm > 0 && Number.isFinite(vm + va) ? { vm, va } : undefined;
  };
  for (const bus of buses) bus.fields.vm = storedAt(bus)?.vm ?? bus.setPoint ?? 1;
  // For each bus, its stored angle, or that of the nearest bus before it and the lag since.
  const anchors = new Map<Bus, { va: number; lag: number }>();
  for (const { from, to, lag } of tree) {
    const before = anchors.get(from) ?? { va: storedAt(from)?.va ?? from.fields.va, lag: 0 };
    const expected = before.lag + lag;
    const own = storedAt(to);
    anchors.set(to, own ? { va: own.va, lag: 0 } : { va: before.va, lag: expected });
    to.fields.va = from.fields.va - lag;
    if (own) {
      const seen = before.va - own.va;
      const unshifted = Math.abs(expected) >= CLOCK_HOUR && Math.abs(wrap(seen)) < Math.abs(wrap(seen - expected));
      to.fields.va -= wrap(unshifted ? seen : seen - expected);
    } else if (to.inside) to.fields.vm = to.setPoint ?? from.fields.vm;
  }
}

function isReference(bus: Bus): boolean {
  return bus.fields.type === BUS_TYPE.reference;
}

/** The same angle between −180° and 180°. */
function wrap(degrees: number): number {
  return degrees - 360 * Math.round(degrees / 360);
}
