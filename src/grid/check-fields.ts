import { ANY, checkKeys, type Elsewhere, namesOnly, type Rule } from "../keys.js";
import {
  type Case,
  type ExtraGenerator,
  type Horizon,
  isSystem,
  noOptionalTables,
  type Problem,
  type RegionSpec,
  type Series,
  type StorageUnit,
  type System,
  type TieSpec,
  type Uncertainty,
} from "./system.js";

const OPTIONAL_TABLES = noOptionalTables();

// biome-ignore format: one row per kind of object
const FIELDS = {
  system: namesOnly<System & Record<"format" | "description" | "$schema", unknown>>({
    name: 0, file: 0, baseMVA: 0, regions: 0, ties: 0, horizon: 0, format: 0, description: 0, $schema: 0,
  }),
  case: {
    ...namesOnly<Omit<Case, keyof typeof OPTIONAL_TABLES>>({
      name: 0, file: 0, baseMVA: 0, bus: 0, gen: 0, branch: 0, gencost: 0, fields: 0, voltageDependentLoads: 0,
      voltageControl: 0, capacities: 0, uncertainty: 0, labels: 0, builtOn: 0, warnings: 0, inventory: 0,
    }),
    ...Object.fromEntries(Object.keys(OPTIONAL_TABLES).map((key) => [key, ANY])),
  },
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
  horizon: "a system, which may have one region",
  periods: "a system's horizon",
  ...Object.fromEntries(
    ["loadScale", "voltageLimits", "closeBranches", "generators", "series", "ramps", "storage", "uncertainty"].map(
      (key) => [key, "a region of a system"],
    ),
  ),
};

/** Treats the keys of a problem that a program has put together as those of options. Its values are checked in use. */
export function checkFields(problem: Problem): string[] {
  const warnings = new Set<string>();
  const check = (given: unknown, rules: Record<string, Rule>, what: string): void => {
    if (Array.isArray(given)) for (const entry of given) check(entry, rules, what);
    else if (given && !hasOnly(given, rules))
      for (const text of checkKeys(given, rules, what, ELSEWHERE)) warnings.add(text);
  };
  const checkCase = (grid: Case): void => {
    check(grid, FIELDS.case, "a case");
    check(grid.uncertainty, FIELDS.uncertainty, "a case's uncertainty");
  };
  if (!isSystem(problem)) {
    checkCase(problem);
    return [...warnings];
  }
  check(problem, FIELDS.system, "the system");
  check(problem.horizon, FIELDS.horizon, "the horizon");
  check(problem.ties, FIELDS.tie, "a tie");
  for (const region of problem.regions) {
    check(region, FIELDS.region, "a region");
    checkCase(region.case);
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
