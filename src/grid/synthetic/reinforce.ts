import type { System } from "../system.js";
import { BUS } from "../tables/columns.js";
import { type Bus, backboneOf } from "./backbone.js";
import { hasOperatingPoint } from "./operating-point.js";
import { SYSTEM_BASE_MVA } from "./tables.js";

/** Gives the highest voltage on the grid's side of an unloaded step-up transformer. */
const PLANT_VOLTAGE = 1.034;
const SWEEPS = 30;
const OVERRELAXATION = 1.6;
/** A bus is examined if the power flow leaves it less than this above its lowest voltage. */
const SUSPECT_MARGIN = 0.03;
/** So many buses around a suspect hold the plants that can help it. */
const AREA_BUSES = 120;
const CAPACITOR_MVAR = 10;
const MAX_CAPACITORS = 30;
/** What a reinforced area gets to spare, so that it is not left on the edge. */
const VOLTAGE_RESERVE = 0.01;

/**
 * Lines are sized by a DC power flow, which knows no voltages, and now and then a long spur without a plant sags below
 * its limit whatever the plants do. This adds capacitors there, and only where no operating point exists without them.
 */
export function reinforce(system: System): void {
  const buses = backboneOf(system);
  const flow = new RoughPowerFlow(buses);
  const all = [...buses.keys()];
  flow.settle(all);
  const byMargin = (a: number, b: number): number => flow.margin(a) - flow.margin(b);
  const examined = new Set<number>();
  for (const suspect of all.filter((bus) => flow.margin(bus) < SUSPECT_MARGIN).sort(byMargin)) {
    if (examined.has(suspect)) continue;
    const area = nearest(buses, suspect);
    // Only its core counts as examined, since the border's free injections flatter the rest.
    const core = area.slice(0, Math.ceil(area.length / 4));
    for (const bus of core) examined.add(bus);
    if (hasOperatingPoint(buses, area, 0)) continue;
    for (let added = 0; added < MAX_CAPACITORS; added++) {
      const weakest = buses[core.sort(byMargin)[0]];
      weakest.shunt += CAPACITOR_MVAR / SYSTEM_BASE_MVA;
      weakest.grid.bus.values[weakest.row * weakest.grid.bus.columns + BUS.bs] += CAPACITOR_MVAR;
      flow.settle(area);
      if (hasOperatingPoint(buses, area, VOLTAGE_RESERVE)) break;
    }
  }
}

function nearest(buses: Bus[], centre: number): number[] {
  const area = new Set([centre]);
  // A set's iteration takes in the entries added on the way.
  for (const bus of area) {
    if (area.size >= AREA_BUSES) break;
    for (const { to } of buses[bus].arcs) area.add(to);
  }
  return [...area];
}

/** Gauss–Seidel sweeps with every plant at one voltage and angle, so that each serves its surroundings. */
class RoughPowerFlow {
  private readonly real: Float64Array;
  private readonly imaginary: Float64Array;

  constructor(private readonly buses: Bus[]) {
    this.real = new Float64Array(buses.length).fill(PLANT_VOLTAGE);
    this.imaginary = new Float64Array(buses.length);
  }

  margin(bus: number): number {
    return Math.hypot(this.real[bus], this.imaginary[bus]) - this.buses[bus].vMin;
  }

  settle(area: number[]): void {
    const substations = area.filter((bus) => this.buses[bus].pMin === this.buses[bus].pMax);
    for (let sweep = 0; sweep < SWEEPS; sweep++) for (const bus of substations) this.update(bus);
  }

  private update(bus: number): void {
    const { real, imaginary } = this;
    const { pMax: p, qMax: q, shunt, arcs } = this.buses[bus];
    // A load acts as an impedance at low voltage, so that a spur that would collapse only sags.
    const squared = Math.max(real[bus] ** 2 + imaginary[bus] ** 2, 0.8);
    let currentRe = (p * real[bus] + q * imaginary[bus]) / squared;
    let currentIm = (p * imaginary[bus] - q * real[bus]) / squared;
    let g = 0;
    let b = shunt;
    for (const arc of arcs) {
      currentRe -= arc.g * real[arc.to] - arc.b * imaginary[arc.to];
      currentIm -= arc.g * imaginary[arc.to] + arc.b * real[arc.to];
      g += arc.ownG;
      b += arc.ownB;
    }
    real[bus] += OVERRELAXATION * ((currentRe * g + currentIm * b) / (g * g + b * b) - real[bus]);
    imaginary[bus] += OVERRELAXATION * ((currentIm * g - currentRe * b) / (g * g + b * b) - imaginary[bus]);
  }
}
