import { rangeFault } from "../grid/checks.js";
import { enumerate, rowError } from "../grid/messages.js";
import type { Cost, Element } from "../grid/network.js";
import { DCLINE } from "../grid/tables/columns.js";
import { CostReader } from "../grid/tables/costs.js";
import { costRow } from "../grid/tables/rows.js";
import { selectLinks } from "../grid/tables/selection.js";
import { cell, rowsOf, tableOf } from "../grid/tables/table.js";
import type { Device } from "./device.js";
import { type QuantityKind, UNLIMITED } from "./quantity.js";
import type { Source } from "./source.js";

/** Takes p at its first bus and delivers p − loss0 − loss1·p at its second. The q limits bound injections. */
interface DcLine extends Element {
  pmin: number;
  pmax: number;
  qminFrom: number;
  qmaxFrom: number;
  qminTo: number;
  qmaxTo: number;
  loss0: number;
  loss1: number;
  cost: Cost;
}

const POWER: QuantityKind = { limits: ["pmin", "pmax"] };
const REACTIVE_FROM: QuantityKind = { limits: ["qmin-from", "qmax-from"] };
const REACTIVE_TO: QuantityKind = { limits: ["qmin-to", "qmax-to"] };
const FIXED_LOSS: QuantityKind = { limits: UNLIMITED };

/** MW. A smaller gain is the solver's tolerance. */
const MIN_REPORTED_GAIN = 1e-4;

export const dcLines: Device<DcLine> = {
  name: "dclines",
  kind: "dcline",
  noun: "DC line",
  toggle: "dcline",
  quantities: [POWER, REACTIVE_FROM, REACTIVE_TO, FIXED_LOSS],
  read,
  withoutCosts: (source) => ({ ...source, dclinecost: tableOf([], 0) }),
  // MATPOWER makes a generator of each end.
  setPoints: ({ dcline }) =>
    rowsOf(dcline)
      .filter((row) => row[DCLINE.status] > 0)
      .flatMap((row): [number, number][] => [
        [row[DCLINE.from], row[DCLINE.vFrom]],
        [row[DCLINE.to], row[DCLINE.vTo]],
      ]),

  state(line, scope) {
    const [from, to] = line.buses;
    const power = scope.variable(POWER, atFromEnd(line, line.pmin), atFromEnd(line, line.pmax), line.cost);
    power.injectActive(from, -1).injectActive(to, 1 - line.loss1);
    const scale = (limit: number): number => 1 / scope.network.baseMVA / (limit < 0 ? 1 - line.loss1 : 1);
    power.scale = [scale(line.pmin), scale(line.pmax)];
    scope.variable(REACTIVE_FROM, line.qminFrom, line.qmaxFrom).injectReactive(from, 1);
    scope.variable(REACTIVE_TO, line.qminTo, line.qmaxTo).injectReactive(to, 1);
    scope.variable(FIXED_LOSS, line.loss0, line.loss0).injectActive(to, -1);
  },

  table: {
    columns: ["pFrom", "qFrom", "pTo", "qTo", "from", "to"],
    values: ({ loss0, loss1, buses: ends }, value, { baseMVA, buses }) => [
      ...[value(POWER), -value(REACTIVE_FROM), loss0 + (loss1 - 1) * value(POWER), -value(REACTIVE_TO)].map(
        (power) => baseMVA * power,
      ),
      ...ends.map((bus) => buses.number[bus]),
    ],
    warnings(rows) {
      const gaining = rows.filter(({ pFrom, pTo }) => pFrom + pTo < -MIN_REPORTED_GAIN);
      if (gaining.length === 0) return [];
      const gain = gaining.reduce((largest, { pFrom, pTo }) => Math.max(largest, -pFrom - pTo), 0);
      return [
        `the losses of ${enumerate("DC line", "DC lines", [...new Set(gaining.map(({ row }) => row))])} come out ` +
          `negative, by up to ${gain.toPrecision(3)} MW, as MATPOWER's LOSS0 + LOSS1·PF does on a line that runs ` +
          "backwards; give each direction a line of its own, with PMIN = 0",
      ];
    },
  },

  flow: {
    terminals(line, source, { baseMVA }) {
      const at = (column: number): number => cell(source.dcline, line.row - 1, column);
      const [p, qFrom, qTo] = [DCLINE.pFrom, DCLINE.qFrom, DCLINE.qTo].map((column) => at(column) / baseMVA);
      if (!Number.isFinite(p + qFrom + qTo)) {
        throw rowError(source, source.dcline, line.row - 1, `DC line ${line.row} has a set point that is not finite`);
      }
      const delivered = p - line.loss0 - line.loss1 * p;
      const [from, to] = [
        { bus: line.buses[0], p: -p, q: qFrom, qmin: line.qminFrom, qmax: line.qmaxFrom, vm: at(DCLINE.vFrom) },
        { bus: line.buses[1], p: delivered, q: qTo, qmin: line.qminTo, qmax: line.qmaxTo, vm: at(DCLINE.vTo) },
      ];
      return [
        { ...from, farGain: line.loss1 - 1 },
        { ...to, farGain: 1 / (line.loss1 - 1) },
      ];
    },
    values: ([from, to], { baseMVA, buses }) => [
      ...[from.p, from.q, to.p, to.q].map((power) => -baseMVA * power),
      ...[from, to].map(({ bus }) => buses.number[bus]),
    ],
  },

  merge(parts) {
    const lines = parts.flatMap(({ spec, renumber }) => {
      const costs = rowsOf(spec.case.dclinecost);
      return rowsOf(spec.case.dcline, DCLINE.muPmin).map((cells, k) => ({
        cells: [renumber(cells[DCLINE.from]), renumber(cells[DCLINE.to]), ...cells.slice(DCLINE.status)],
        cost: costs.at(k),
        origin: { region: spec.name, row: k + 1 },
      }));
    });
    const costs = lines.some(({ cost }) => cost) ? lines.map(({ cost }) => cost ?? costRow([0])) : [];
    const cells = lines.map((line) => line.cells);
    return {
      tables: { dcline: tableOf(cells, DCLINE.muPmin), dclinecost: tableOf(costs, costRow([]).length) },
      origins: lines.map(({ origin }) => origin),
    };
  },
};

/** As in MATPOWER, a negative limit bounds what the to end delivers. */
function atFromEnd({ loss0, loss1 }: DcLine, limit: number): number {
  return limit < 0 ? (limit + loss0) / (1 - loss1) : limit;
}

function read(source: Source): DcLine[] {
  const { dcline, dclinecost } = source.case;
  if (dcline.rows === 0) return [];
  if (dclinecost.rows !== 0 && dclinecost.rows !== dcline.rows) {
    const message = `dclinecost has ${dclinecost.rows} rows and dcline has ${dcline.rows}; give each DC line one cost row`;
    throw source.caseError(dclinecost, 0, message);
  }
  const { baseMVA, buses, warnings } = source.network;
  const { rows, from, to } = selectLinks(source.case, dcline, DCLINE, "DC line", source.selection.buses);
  const costs = new CostReader(source.case, baseMVA, {
    table: dclinecost,
    name: "dclinecost",
    ownerOf: (row) => `DC line ${row + 1}`,
  });
  const lines = rows.map((row, k) => {
    const power = (column: number): number => cell(dcline, row, column) / baseMVA;
    const line = {
      row: row + 1,
      buses: [source.first.buses + from[k], source.first.buses + to[k]],
      supplies: true,
      pmin: power(DCLINE.pmin),
      pmax: power(DCLINE.pmax),
      qminFrom: power(DCLINE.qminFrom),
      qmaxFrom: power(DCLINE.qmaxFrom),
      qminTo: power(DCLINE.qminTo),
      qmaxTo: power(DCLINE.qmaxTo),
      loss0: power(DCLINE.loss0),
      loss1: cell(dcline, row, DCLINE.loss1),
      cost: costs.read(row),
    };
    const fault = faultOf(line, baseMVA);
    if (fault === undefined) return line;
    const ends = `(bus ${line.buses.map((bus) => buses.number[bus]).join(" to ")})`;
    throw source.caseError(dcline, row, `DC line ${row + 1}${source.ofRegion} ${ends} ${fault}`);
  });
  costs.addWarnings(warnings);
  return lines;
}

function faultOf(line: DcLine, baseMVA: number): string | undefined {
  for (const name of ["loss0", "loss1"] as const) {
    if (!Number.isFinite(line[name])) return `has ${name} = ${line[name]}; it must be finite`;
  }
  if (line.pmin < 0 && line.loss1 >= 1) return `has loss1 = ${line.loss1}; with a negative limit it must be below 1`;
  const [lower, upper] = [atFromEnd(line, line.pmin), atFromEnd(line, line.pmax)];
  return (
    rangeFault(line.pmin, line.pmax, "Pmin", "Pmax", baseMVA) ??
    rangeFault(lower, upper, "Pmin (with its losses, at the from end)", "Pmax", baseMVA) ??
    rangeFault(line.qminFrom, line.qmaxFrom, "QminF", "QmaxF", baseMVA) ??
    rangeFault(line.qminTo, line.qmaxTo, "QminT", "QmaxT", baseMVA) ??
    (line.buses[0] === line.buses[1] ? "joins a bus to itself" : undefined)
  );
}
