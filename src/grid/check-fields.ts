import { checkKeys, type Elsewhere, namesOnly, type Rule } from "../keys.js";
import type {
  ExtraGenerator,
  Horizon,
  RegionSpec,
  Series,
  StorageUnit,
  System,
  TieSpec,
  Uncertainty,
} from "./system.js";

// biome-ignore format: one row per kind of object
const FIELDS = {
  system: namesOnly<System & Record<"format" | "description" | "$schema", unknown>>({
    name: 0, file: 0, baseMVA: 0, regions: 0, ties: 0, horizon: 0, format: 0, description: 0, $schema: 0,
  }),
  horizon: namesOnly<Horizon>({ periods: 0, hours: 0, start: 0, finalEnergy: 0 }),
  tie: namesOnly<TieSpec>({ from: 0, to: 0, r: 0, x: 0, b: 0, rateA: 0, ratio: 0, shift: 0 }),
  region: namesOnly<RegionSpec>({
    name: 0, kind: 0, case: 0, loadScale: 0, voltageLimits: 0, closeBranches: 0,
    generators: 0, series: 0, ramps: 0, storage: 0, uncertainty: 0,
  }),
  generator: namesOnly<ExtraGenerator>({ bus: 0, pMin: 0, pMax: 0, qMin: 0, qMax: 0, cost: 0 }),
  series: namesOnly<Series>({ sets: 0, values: 0, generators: 0, columns: 0, file: 0, line: 0, end: 0 }),
  storage: namesOnly<StorageUnit>({
    bus: 0, energy: 0, energyMin: 0, energyMax: 0, finalEnergy: 0, chargeMax: 0, dischargeMax: 0,
    chargeEfficiency: 0, dischargeEfficiency: 0, qMin: 0, qMax: 0,
  }),
  uncertainty: namesOnly<Uncertainty>({ loads: 0, buses: 0, history: 0 }),
};

const ELSEWHERE: Elsewhere = {
  horizon: "the system",
  periods: "the system's horizon",
  ...Object.fromEntries(["loadScale", "series", "ramps", "storage", "uncertainty"].map((key) => [key, "a region"])),
};

/** Treats the keys of a system that a program has put together as those of options. Its values are checked in use. */
export function checkFields(system: System): string[] {
  const warnings = new Set<string>();
  const check = (given: unknown, rules: Record<string, Rule>, what: string): void => {
    if (Array.isArray(given)) for (const entry of given) check(entry, rules, what);
    else if (given && !hasOnly(given, rules))
      for (const text of checkKeys(given, rules, what, ELSEWHERE)) warnings.add(text);
  };
  check(system, FIELDS.system, "the system");
  check(system.horizon, FIELDS.horizon, "the horizon");
  check(system.ties, FIELDS.tie, "a tie");
  for (const region of system.regions) {
    check(region, FIELDS.region, "a region");
    check(region.generators, FIELDS.generator, "a region's generator");
    check(region.series, FIELDS.series, "a series");
    check(region.storage, FIELDS.storage, "a storage unit");
    check(region.uncertainty, FIELDS.uncertainty, "a region's uncertainty");
  }
  return [...warnings];
}

function hasOnly(given: object, rules: Record<string, Rule>): boolean {
  for (const key in given) if (!(key in rules)) return false;
  return true;
}
