import type { ElementKind, Flows, Tables } from "../result.js";

/** A row of a device's table: at a `bus`, or with flows between the buses `from` and `to`. */
export type DeviceRow = { region: string; row: number } & Partial<
  Flows & Record<"bus" | "from" | "to" | "p" | "q" | "charge" | "discharge" | "energy", number>
>;

export interface DeviceTable {
  /** Its key in a result. */
  name: string;
  kind: ElementKind;
  noun: string;
}

/** The tables of a result beside those of buses, generators, branches and ties. */
export const DEVICE_TABLES: DeviceTable[] = [
  { name: "dclines", kind: "dcline", noun: "DC line" },
  { name: "storage", kind: "storage", noun: "storage unit" },
];

export function deviceRows(tables: Tables, { name }: Pick<DeviceTable, "name">): DeviceRow[] {
  return (tables as unknown as Record<string, DeviceRow[] | undefined>)[name] ?? [];
}

/** Whether a device carries power from one bus to another. */
export function isLink(row: DeviceRow): row is DeviceRow & Flows {
  return row.pFrom !== undefined;
}
