import { generators } from "../devices/generator.js";
import { DEVICES } from "../devices/registry.js";
import type { ElementKind, Flows, Tables } from "../result.js";

/** A row of a device's table: at a `bus`, or with flows between the buses `from` and `to`. */
export type DeviceRow = { region: string; row: number } & Partial<
  Flows & Record<"bus" | "from" | "to" | "p" | "q" | "charge" | "discharge" | "energy" | "reserve", number>
>;

export interface DeviceTable {
  /** Its key in a result. */
  name: string;
  kind: ElementKind;
  noun: string;
}

/** The tables of a result beside those of buses, generators, branches and ties. */
export const DEVICE_TABLES: DeviceTable[] = DEVICES.filter((device) => device.table && device !== generators).map(
  ({ name, kind, noun }) => ({ name, kind, noun: kind === generators.kind ? name.replace(/s$/, "") : noun }),
);

export function deviceRows(tables: Tables, { name }: Pick<DeviceTable, "name">): DeviceRow[] {
  return Reflect.get(tables, name) ?? [];
}

/** Whether a device carries power from one bus to another. */
export function isLink(row: DeviceRow): row is DeviceRow & Flows {
  return row.pFrom !== undefined;
}
