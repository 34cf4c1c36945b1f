import { BUS_TYPE, DCLINE, INPUT_COLUMNS } from "../../grid/tables/columns.js";
import { rowOf } from "../../grid/tables/rows.js";
import { holdVoltage } from "./generators.js";
import type { Grid } from "./grid.js";
import type { Row } from "./net.js";

/** A row of MATPOWER's `dcline` table. Both ends hold their buses' voltages in a power flow. */
export function dcLineRow(grid: Grid, row: Row): number[] {
  const [from, to] = ["from", "to"].map((end) => {
    const bus = grid.busAt(row, `${end}_bus`);
    holdVoltage(grid, row, bus, row.positive(`vm_${end}_pu`), BUS_TYPE.generator);
    return {
      number: bus.fields.number,
      vm: bus.setPoint ?? 1,
      q: -(grid.net.resultOf(row.table, row.index)?.optional(`q_${end}_mvar`, 0) ?? 0) + 0,
      qmin: row.optional(`min_q_${end}_mvar`, -Infinity),
      qmax: row.optional(`max_q_${end}_mvar`, Infinity),
    };
  });
  const set = row.number("p_mw");
  const kept = 1 - row.number("loss_percent", 0) / 100;
  if (row.inService && kept <= 0) throw row.error("loses all that it carries; give it a loss_percent below 100");
  const fixedLoss = row.number("loss_mw", 0);
  const received = Math.abs(set) * kept - fixedLoss;
  const capacity = row.optional("max_p_mw", Infinity);
  // A negative set point is sent from the to end. The table still states the losses by what enters at the from end.
  const flow =
    set >= 0
      ? {
          pFrom: set,
          pTo: received,
          pmin: row.optional("min_p_mw", 0),
          pmax: capacity,
          loss0: fixedLoss,
          loss1: 1 - kept,
        }
      : { pFrom: -received, pTo: set, pmin: -capacity, pmax: 0, loss0: fixedLoss / kept, loss1: 1 - 1 / kept };
  return rowOf(DCLINE, INPUT_COLUMNS.dcline, {
    ...{ from: from.number, vFrom: from.vm, qFrom: from.q, qminFrom: from.qmin, qmaxFrom: from.qmax },
    ...{ to: to.number, vTo: to.vm, qTo: to.q, qminTo: to.qmin, qmaxTo: to.qmax },
    ...flow,
    status: Number(row.inService),
  });
}
