import type { Table } from "../../grid/system.js";
import { BRANCH, BUS, COST, COST_MODEL, DCLINE, GEN } from "../../grid/tables/columns.js";
import { type RaggedCheck, type Row, usualWidth, valueCount } from "../matlab/concatenate.js";
import { RuntimeFault } from "../matlab/values.js";

export const TABLE_NAMES = ["bus", "gen", "branch", "gencost", "dcline", "dclinecost"] as const;
export type TableName = (typeof TABLE_NAMES)[number];

const words = (text: string): string[] => text.split(/\s+/);
const COST_COLUMNS = words("MODEL STARTUP SHUTDOWN NCOST COST");

/** MATPOWER's names for the columns of format 2, results included. */
export const COLUMN_NAMES: Record<TableName, readonly string[]> = {
  bus: words("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"),
  gen: words(`GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX
    RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF MU_PMAX MU_PMIN MU_QMAX MU_QMIN`),
  branch: words(`F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX
    PF QF PT QT MU_SF MU_ST MU_ANGMIN MU_ANGMAX`),
  gencost: COST_COLUMNS,
  dcline: words(`F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1
    MU_PMIN MU_PMAX MU_QMINF MU_QMAXF MU_QMINT MU_QMAXT`),
  dclinecost: COST_COLUMNS,
};

/** The columns that a file must give. */
export const REQUIRED_COLUMNS: Record<TableName, number> = {
  bus: 13,
  gen: 10,
  branch: 11,
  gencost: 4,
  dcline: 17,
  dclinecost: 4,
};

/** The input columns of format 2 end where its results start. */
export const FORMAT_2_COLUMNS = {
  bus: BUS.lamP,
  gen: GEN.muPmax,
  branch: BRANCH.pFrom,
  dcline: DCLINE.muPmin,
} as const;

/**
 * Among rows of unequal width, each must end where a group of columns does. A row of any other width has more
 * likely lost or gained a value in its middle, and padding it would shift its columns unnoticed.
 */
function endsWithGroup(table: TableName, widths: number[]): RaggedCheck {
  return (rows) => {
    const usual = usualWidth(rows);
    const odd =
      rows.find(({ values }) => values.length !== usual && !widths.includes(values.length)) ??
      (widths.includes(usual) ? undefined : rows.find(({ values }) => values.length !== usual));
    if (odd) throw rowFault(table, rows, odd, `where others have ${usual}`);
  };
}

function costWidth({ values }: Row): number {
  const perPoint = values[COST.model] === COST_MODEL.piecewise ? 2 : 1;
  return COST.first + perPoint * (values[COST.count] ?? 0);
}

/** Cost rows differ in width by nature. Each holds what it announces, or is padded as far as another row reaches. */
function holdsItsCost(table: TableName): RaggedCheck {
  return (rows) => {
    const paddedWidths = new Set(rows.map(costWidth));
    const usual = usualWidth(rows);
    const odd = rows.filter((row) => row.values.length < costWidth(row) || !paddedWidths.has(row.values.length));
    const row = odd.find(({ values }) => values.length !== usual) ?? odd[0];
    if (row) throw rowFault(table, rows, row, `where its model and NCOST call for ${costWidth(row)}`);
  };
}

function rowFault(table: TableName, rows: Row[], row: Row, contrast: string): RuntimeFault {
  return new RuntimeFault(
    `row ${rows.indexOf(row) + 1} of the ${table} table has ${valueCount(row.values)}, ${contrast}. ` +
      "Look for a missing or extra value, a decimal comma or a broken line.",
    row.line,
  );
}

export const RAGGED_CHECKS: ReadonlyMap<TableName, RaggedCheck> = new Map([
  ["bus", endsWithGroup("bus", [13, 17])],
  ["gen", endsWithGroup("gen", [10, 16, 21, 25])],
  ["branch", endsWithGroup("branch", [11, 13, 17, 21])],
  ["dcline", endsWithGroup("dcline", [17, 23])],
  ["gencost", holdsItsCost("gencost")],
  ["dclinecost", holdsItsCost("dclinecost")],
]);

/** A copy that is cut, or padded with zeros, to so many columns. */
export function withColumns(table: Table, columns: number): Table {
  const values = new Float64Array(table.rows * columns);
  const kept = Math.min(columns, table.columns);
  for (let row = 0; row < table.rows; row++) {
    for (let column = 0; column < kept; column++) {
      values[row * columns + column] = table.values[row * table.columns + column];
    }
  }
  return { ...table, columns, values };
}
