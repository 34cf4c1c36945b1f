import type { Case } from "../../grid/system.js";
import { GEN, INPUT_COLUMNS } from "../../grid/tables/columns.js";
import { branchRow, busRow, caseOfRows, costRow, rowOf } from "../../grid/tables/rows.js";
import { tableOf } from "../../grid/tables/table.js";
import { decodeText, fileStem } from "../text.js";
import { Characteristics } from "./characteristics.js";
import { Costs } from "./costs.js";
import { dcLineRow } from "./dc-lines.js";
import { type Generator, readGenerators } from "./generators.js";
import { Grid } from "./grid.js";
import { addImpedances, addLines } from "./lines.js";
import { addLoads, addShunts, voltageDependentLoads } from "./loads.js";
import { Net } from "./net.js";
import { Switches } from "./switches.js";
import { isolateUnsupplied, setVoltages, supplyTree } from "./topology.js";
import { addThreeWindingTransformers, addTransformers } from "./transformers.js";
import { noteUnmodelled } from "./unmodelled.js";

/** Reads a network that pandapower 2 or 3 saved with `to_json`. docs/imports.md says what becomes of each element. */
export function parsePandapower(source: string | Uint8Array, file: string): Case {
  // Python escapes every letter beyond ASCII, and one that was typed in later can stand only in a name.
  const net = new Net(decodeText(source, file, "assume-western"), file);
  const grid = new Grid(net);
  const switches = new Switches(grid);
  const characteristics = new Characteristics(grid);
  addLines(grid, switches);
  addTransformers(grid, switches, characteristics);
  addThreeWindingTransformers(grid, switches, characteristics);
  addImpedances(grid);
  addLoads(grid);
  addShunts(grid, characteristics);
  const generators = readGenerators(grid);
  switches.addBranches();
  const links = grid.elements("dcline");
  const dcline = links.map((row) => dcLineRow(grid, row));

  const tree = supplyTree(grid);
  isolateUnsupplied(grid, tree);
  setVoltages(grid, tree);

  const costs = new Costs(grid);
  const gencost = generatorCosts(generators, costs);
  const dclinecost = links.some((row) => costs.has(row, "p"))
    ? links.map((row) => costs.rowFor({ row, sign: 1 }, "p"))
    : [];
  costs.noteUnused();
  noteUnmodelled(grid);

  const rows = {
    bus: grid.buses.map(({ fields }) => busRow(fields)),
    gen: generators.map((generator) => generatorRow(generator, grid.baseMVA)),
    branch: grid.branches.map(({ from, to, fields }) =>
      branchRow({ from: from.fields.number, to: to.fields.number, ...fields }),
    ),
    gencost,
  };
  return {
    ...caseOfRows({ name: net.name || fileStem(file), file, baseMVA: grid.baseMVA }, rows),
    dcline: tableOf(dcline, INPUT_COLUMNS.dcline),
    dclinecost: tableOf(dclinecost, INPUT_COLUMNS.gencost),
    voltageDependentLoads: voltageDependentLoads(grid),
    voltageControl: {
      bus: Float64Array.from(generators, ({ bus, keepsQ }) => (keepsQ ? Number.NaN : bus.fields.number)),
    },
    capacities: Float64Array.from(grid.branches, ({ capacity }) => capacity),
    labels: [
      { field: "bus_name", texts: grid.buses.map(({ name }) => name) },
      { field: "gen_name", texts: generators.map(({ row }) => row.name) },
      { field: "branch_name", texts: grid.branches.map(({ name }) => name) },
    ],
    ...grid.stock.finish(`pandapower ${net.version}`, file),
  };
}

function generatorRow({ row, bus, fields }: Generator, baseMVA: number): number[] {
  const rest = { bus: bus.fields.number, vg: bus.setPoint ?? bus.fields.vm, status: Number(row.inService) };
  return rowOf(GEN, INPUT_COLUMNS.gen, { ...fields, ...rest, mBase: row.optional("sn_mva", baseMVA) });
}

/** A row for each generator, and a second block of them if any has a reactive cost. */
function generatorCosts(generators: Generator[], costs: Costs): number[][] {
  if (!costs.given) return [];
  const reactive = generators.some(({ row, priced }) => priced && costs.has(row, "q"));
  return (reactive ? (["p", "q"] as const) : (["p"] as const)).flatMap((power) =>
    generators.map((generator) => (generator.priced ? costs.rowFor(generator, power) : costRow([0, 0, 0]))),
  );
}
