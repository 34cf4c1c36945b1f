import { InputError } from "../../errors.js";
import { Random } from "../random.js";
import { type ExtraGenerator, MAX_PERIODS, type RegionSpec, type StorageUnit, type System } from "../system.js";
import { BUS } from "../tables/columns.js";
import { cell } from "../tables/table.js";
import { rounded } from "./tables.js";

/** Percent of the peak, every two hours from midnight. */
const SHAPES = {
  grid: [68, 63, 62, 70, 86, 93, 94, 92, 93, 100, 95, 80],
  homes: [48, 40, 39, 52, 72, 64, 63, 60, 72, 100, 94, 70],
  shops: [44, 42, 42, 50, 80, 97, 100, 98, 92, 76, 56, 47],
  sun: [0, 0, 0, 8, 46, 84, 100, 88, 52, 12, 0, 0],
};
type Profiles = Record<keyof typeof SHAPES, Float64Array>;

/** The series outlast the horizon by a week, so that it can recede. */
const LOOKAHEAD_HOURS = 168;
const RAMP_SHARE = 0.25;
/** As shares of a region's peak load. */
const BATTERY_POWER = { transmission: 0.03, distribution: 0.12 };
const SOLAR_POWER = 0.4;
const BATTERY_HOURS = 4;

/**
 * Hourly periods for a generated system: loads follow the day up to their given peak, feeders get a solar plant,
 * large plants a ramp limit, and each region a battery. All that is added may stay idle.
 */
export function withDays(system: System, periods: number, seed: number): System {
  if (!Number.isInteger(periods) || periods < 1 || periods > MAX_PERIODS) {
    throw new InputError(`the number of periods must be a whole number from 1 to ${MAX_PERIODS}, not ${periods}`);
  }
  const random = new Random(seed);
  const profiles = drawProfiles(periods + LOOKAHEAD_HOURS, new Random(seed + 1));
  const regions = system.regions.map((region) => equip(region, profiles, random));
  return { ...system, horizon: { periods }, regions };
}

/** Each day has its own level and its own clouds; the levels blend, so that midnight has no step. */
function drawProfiles(hours: number, random: Random): Profiles {
  const days = Array.from({ length: Math.ceil(hours / 24) + 1 }, () => ({
    load: random.between(0.92, 1),
    sun: random.between(0.55, 1),
  }));
  const profile = (shape: number[], weather: "load" | "sun"): Float64Array =>
    Float64Array.from({ length: hours }, (_, hour) => {
      const percent = (shape[Math.floor(hour / 2) % shape.length] + shape[Math.ceil(hour / 2) % shape.length]) / 2;
      const [day, share] = [Math.floor(hour / 24), (hour % 24) / 24];
      return rounded((percent / 100) * ((1 - share) * days[day][weather] + share * days[day + 1][weather]));
    });
  const { grid, homes, shops, sun } = SHAPES;
  return {
    grid: profile(grid, "load"),
    homes: profile(homes, "load"),
    shops: profile(shops, "load"),
    sun: profile(sun, "sun"),
  };
}

function equip(region: RegionSpec, profiles: Profiles, random: Random): RegionSpec {
  const { bus, gen } = region.case;
  const loaded = Array.from({ length: bus.rows }, (_, row) => row).filter((row) => cell(bus, row, BUS.pd) > 0);
  const peak = loaded.reduce((sum, row) => sum + cell(bus, row, BUS.pd), 0);
  const site = (): number => cell(bus, loaded[random.below(loaded.length)] ?? 0, BUS.number);
  const storage = [battery(site(), BATTERY_POWER[region.kind] * peak)];
  if (region.kind === "transmission") {
    return { ...region, series: [{ sets: "loadScale", values: profiles.grid }], ramps: RAMP_SHARE, storage };
  }
  const pMax = rounded(SOLAR_POWER * peak);
  const qMax = rounded(0.3 * pMax);
  const solar: ExtraGenerator = { bus: site(), pMin: 0, pMax, qMin: -qMax, qMax, cost: [0] };
  const series: RegionSpec["series"] = [
    { sets: "loadScale", values: random.chance(0.6) ? profiles.homes : profiles.shops },
    { sets: "pMaxScale", values: profiles.sun, generators: [gen.rows + 1] },
  ];
  return { ...region, generators: [solar], series, storage };
}

function battery(bus: number, megawatts: number): StorageUnit {
  const [power, energyMax] = [rounded(megawatts), rounded(BATTERY_HOURS * megawatts)];
  const efficiencies = { chargeEfficiency: 0.95, dischargeEfficiency: 0.95 };
  return { bus, energy: energyMax / 2, energyMax, chargeMax: power, dischargeMax: power, ...efficiencies };
}
