// From a report's flat tables to a result's rows. The usual row is written as one literal, which is several times as
// fast as adding fields to it.
import type { Device, ResultRow } from "../devices/device.js";
import { resultRowsOf } from "../devices/registry.js";
import type { Tables } from "../result.js";
import { addInputs, BUS_INPUTS, GENERATOR_INPUTS } from "./inputs.js";
import { REPORT_COLUMNS } from "./report.js";

const NONE: Float64Array = new Float64Array(0);

export function addBuses({ buses }: Tables, names: string[], table: Float64Array, inputs = NONE): void {
  const column = REPORT_COLUMNS.buses;
  const count = table.length / column.width;
  for (let at = 0, k = 0; k < count; at += column.width, k++) {
    const region = names[table[at + column.region]];
    const bus = table[at + column.bus];
    const vm = table[at + column.vm];
    const va = table[at + column.va];
    const lmp = table[at + column.lmp];
    const lmq = table[at + column.lmq];
    const vMin = inputs[2 * count + k];
    const vMax = inputs[3 * count + k];
    const baseKV = inputs[4 * count + k];
    buses.push(
      baseKV > 0 && baseKV + vMax - vMin < Infinity
        ? { region, bus, vm, va, lmp, lmq, pLoad: inputs[k], qLoad: inputs[count + k], vMin, vMax, baseKV }
        : addInputs({ region, bus, vm, va, lmp, lmq }, BUS_INPUTS, inputs, k),
    );
  }
}

/** `table` is the device's: region, row, bus, p and q. */
export function addGenerators({ generators }: Tables, names: string[], table: Float64Array, inputs = NONE): void {
  const count = table.length / 5;
  for (let at = 0, k = 0; k < count; k++) {
    const region = names[table[at++]];
    const row = table[at++];
    const bus = table[at++];
    const p = table[at++];
    const q = table[at++];
    const pMin = inputs[k];
    const pMax = inputs[count + k];
    const qMin = inputs[2 * count + k];
    const qMax = inputs[3 * count + k];
    const marginalCost = inputs[4 * count + k];
    generators.push(
      Number.isFinite(pMin + pMax + qMin + qMax + marginalCost)
        ? { region, row, bus, p, q, pMin, pMax, qMin, qMax, marginalCost }
        : addInputs({ region, row, bus, p, q }, GENERATOR_INPUTS, inputs, k),
    );
  }
}

export function addBranches({ branches }: Tables, names: string[], table: Float64Array, ratings = NONE): void {
  const column = REPORT_COLUMNS.flows;
  for (let at = 0, k = 0, end = table.length; at < end; at += column.width, k++) {
    const region = names[table[at + column.region]];
    const row = table[at + column.row];
    const from = table[at + column.from];
    const to = table[at + column.to];
    const pFrom = table[at + column.pFrom];
    const qFrom = table[at + column.qFrom];
    const pTo = table[at + column.pTo];
    const qTo = table[at + column.qTo];
    const loading = table[at + column.loading];
    branches.push(
      ratings[k] < Infinity
        ? { region, row, from, to, pFrom, qFrom, pTo, qTo, loading, rating: ratings[k] }
        : { region, row, from, to, pFrom, qFrom, pTo, qTo, loading },
    );
  }
}

export function addElements(tables: Tables, device: Device, names: string[], table: Float64Array): void {
  const rows = resultRowsOf(tables, device);
  const columns = ["row", ...(device.table?.columns ?? [])];
  for (let at = 0; at < table.length; ) {
    // Not a copy of a blank row: V8 gives each copy a shape of its own once a field is added.
    const row = { region: names[table[at++]] } as ResultRow;
    for (let k = 0; k < columns.length; k++) row[columns[k]] = table[at++];
    rows.push(row);
  }
  Reflect.set(tables, device.name, rows);
}
