// MATPOWER's l ≤ A·x ≤ u, where x is (Va, Vm, Pg, Qg) in radians and per unit, with a column for every row of the file.
import { rangeFault } from "../grid/checks.js";
import { findIslands } from "../grid/islands.js";
import type { Element } from "../grid/network.js";
import type { Table } from "../grid/system.js";
import { BUS, DEGREES_PER_RADIAN } from "../grid/tables/columns.js";
import { cell } from "../grid/tables/table.js";
import type { Device } from "./device.js";
import { addOutput } from "./generator.js";
import type { QuantityKind } from "./quantity.js";
import type { Source } from "./source.js";

interface Constraint extends Element {
  generators: number[];
  /** The coefficients at each of its buses: (Va, Vm); and at each of its generators: (Pg, Qg). */
  ofVoltages: number[][];
  ofOutputs: number[][];
  constant: number;
  lower: number;
  upper: number;
}

const VALUE: QuantityKind = { limits: ["lower", "upper"] };

export const userConstraints: Device<Constraint> = {
  name: "constraints",
  kind: "constraint",
  noun: "user constraint",
  fields: ["A", "l", "u"],
  quantities: [VALUE],
  boundsState: true,
  read,

  state({ buses, generators, ofVoltages, ofOutputs, constant, lower, upper }, scope) {
    // With its largest coefficient at 1, the solver's tolerance means the same for it as for any other limit.
    const largest = [...ofVoltages, ...ofOutputs].flat().reduce((most, each) => Math.max(most, Math.abs(each)), 0);
    const scale = 1 / largest;
    const row = scope.row(VALUE, scale * lower, scale * upper).plusConstant(scale * constant);
    row.scale = [scale, scale];
    for (const [k, [angle, magnitude]] of ofVoltages.entries()) {
      row.plus(scope.voltage(buses[k], "angle"), scale * angle);
      row.plus(scope.voltage(buses[k], "magnitude"), scale * magnitude);
    }
    for (const [k, [p, q]] of ofOutputs.entries()) addOutput(row, scope, generators[k], scale * p, scale * q);
  },
};

function read(source: Source): Constraint[] {
  const matrix = source.field("A");
  if (!matrix) return [];
  const width = 2 * (source.case.bus.rows + source.case.gen.rows);
  if (matrix.columns !== width) {
    const cure = matrix.columns > width ? "user variables are not modelled" : "give it one for each Va, Vm, Pg and Qg";
    throw source.caseError(matrix, 0, `A has ${matrix.columns} columns and needs ${width}; ${cure}`);
  }
  const [lower, upper] = ["l", "u"].map((name) => {
    const bounds = source.field(name);
    if (!bounds || bounds.values.length === matrix.rows) return bounds?.values;
    throw source.caseError(bounds, 0, `${name} has ${bounds.values.length} entries and A has ${matrix.rows} rows`);
  });
  const islands = findIslands(source.network, source.first.branches + source.selection.branches.rows.length).ofBus;
  return Array.from({ length: matrix.rows }, (_, row) => row).flatMap((row) => {
    const error = (fault: string): Error =>
      source.caseError(matrix, row, `user constraint ${row + 1}${source.ofRegion} ${fault}`);
    const constraint = constraintOf(source, matrix, row, lower?.[row] ?? -Infinity, upper?.[row] ?? Infinity);
    const fault = rangeFault(constraint.lower, constraint.upper, "l", "u", 1);
    if (fault !== undefined) throw error(fault);
    if (![...constraint.ofVoltages, ...constraint.ofOutputs].flat().every(Number.isFinite)) {
      throw error("has a coefficient that is not finite");
    }
    referAngles(source, constraint, islands, error);
    constraint.buses.push(...constraint.generators.map((k) => source.network.generators.bus[k]));
    if (constraint.buses.length > 0) return constraint;
    if (constraint.lower > 0 || constraint.upper < 0)
      throw error("has nothing in service, and 0 lies outside its bounds");
    return [];
  });
}

function constraintOf(source: Source, matrix: Table, row: number, lower: number, upper: number): Constraint {
  const { bus, gen, baseMVA } = source.case;
  const constraint: Constraint = {
    ...{ row: row + 1, buses: [], generators: [], needsVoltages: false },
    ...{ ofVoltages: [], ofOutputs: [], constant: 0, lower, upper },
  };
  source.selection.buses.rows.forEach((busRow, k) => {
    const pair = [cell(matrix, row, busRow), cell(matrix, row, bus.rows + busRow)];
    if (pair[0] === 0 && pair[1] === 0) return;
    constraint.buses.push(source.first.buses + k);
    constraint.ofVoltages.push(pair);
    constraint.needsVoltages = true;
  });
  for (const [genRow, k] of source.generators()) {
    const pair = [genRow, gen.rows + genRow].map((column) => cell(matrix, row, 2 * bus.rows + column));
    if (genRow >= gen.rows || (pair[0] === 0 && pair[1] === 0)) continue;
    constraint.generators.push(k);
    constraint.ofOutputs.push(pair.map((coefficient) => (coefficient * source.network.baseMVA) / baseMVA));
  }
  return constraint;
}

/** The solver knows only differences of angles. A row that needs more gets them against the reference bus's own. */
function referAngles(
  source: Source,
  constraint: Constraint,
  islands: Int32Array,
  error: (fault: string) => Error,
): void {
  const sums = new Map<number, number>();
  for (const [k, [angle]] of constraint.ofVoltages.entries()) {
    const island = islands[constraint.buses[k]];
    sums.set(island, (sums.get(island) ?? 0) + angle);
  }
  for (const [island, sum] of sums) {
    if (Math.abs(sum) < 1e-12) continue;
    const bus = source.network.buses.reference.findIndex((marked, k) => marked === 1 && islands[k] === island);
    if (bus < 0) throw error("bounds an angle in an island without a reference bus; give one of its buses type 3");
    const degrees = cell(source.case.bus, source.selection.buses.rows[bus - source.first.buses], BUS.va);
    constraint.buses.push(bus);
    constraint.ofVoltages.push([-sum, 0]);
    constraint.constant += (sum * degrees) / DEGREES_PER_RADIAN;
  }
}
