import type { Element, Network } from "../grid/network.js";
import type { Tables } from "../result.js";
import { capabilityCurves } from "./capability-curve.js";
import { currentLoads } from "./current-load.js";
import { dcLines } from "./dc-line.js";
import type { Device, ResultRow } from "./device.js";
import { generators } from "./generator.js";
import { interfaceLimits } from "./interface-limit.js";
import { joins } from "./join.js";
import { ramps } from "./ramp.js";
import { reserves, reserveZones } from "./reserve.js";
import { storage } from "./storage.js";
import { userConstraints } from "./user-constraint.js";

/** A device may use the quantities of those before it. */
export const DEVICES: Device[] = [
  generators,
  dcLines,
  storage,
  ramps,
  capabilityCurves,
  reserves,
  reserveZones,
  interfaceLimits,
  userConstraints,
  joins,
  currentLoads,
];

const NONE: Element[] = [];

export function elementsOf<Own extends Element>(network: Network, device: Device<Own>): Own[] {
  return (network.devices[device.name] ?? NONE) as Own[];
}

/** A device's table in a result or in one of its periods. */
export function resultRowsOf(tables: Partial<Tables>, device: Device): ResultRow[] {
  return (device.table && Reflect.get(tables, device.name)) ?? [];
}
