import { generators } from "../devices/generator.js";
import { DEVICES, resultRowsOf } from "../devices/registry.js";
import { computeBranchPower, emptyBranchPower } from "../grid/branch-power.js";
import type { Tie } from "../grid/network.js";
import type { Horizon } from "../grid/system.js";
import { provenanceOf } from "../provenance.js";
import {
  type BindingLimit,
  emptyTables,
  type Limit,
  type Method,
  type PeriodResult,
  type Result,
  type RiskResult,
  type Round,
  type Status,
  type Tables,
  type TieResult,
} from "../result.js";
import { limitVocabulary, REPORT_COLUMNS, type Report, type TieEndState } from "./report.js";
import { addBranches, addBuses, addElements, addGenerators } from "./result-rows.js";
import { addBounds } from "./violations.js";

/** How a method ended. */
export interface Ending {
  status: Status;
  message?: string;
  /** Why `optimal` was granted at looser tolerances than were asked. */
  reducedAccuracy?: string;
}

/** A tie with the state at both of its ends. */
export interface SolvedTie {
  tie: Tie;
  from: TieEndState;
  to: TieEndState;
}

export type RiskOutcome = Omit<RiskResult, "priceOfSafety">;

export interface Outcome extends Ending {
  risk?: RiskOutcome;
  method: Method;
  history: Round[];
  roundTrips?: number;
  reports: Report[];
  /** One period after the other. */
  ties: SolvedTie[];
  horizon?: Horizon;
  regionNames: string[];
  baseMVA: number;
  currentLimits: boolean;
  warnings: string[];
}

/** The result of a solve, but for its timing. */
export function assembleResult(outcome: Outcome, provenance = provenanceOf()): Result {
  const { status, message, method, history, warnings, horizon, ties, reducedAccuracy } = outcome;
  const hours = horizon?.hours ?? 1;
  const periods = Array.from(
    { length: horizon?.periods ?? 1 },
    (): PeriodResult => ({ objective: 0, regionCosts: [], ...emptyTables() }),
  );
  const result: Result = {
    format: 1,
    status,
    ...(message === undefined ? {} : { message }),
    method,
    objective: 0,
    ...(status === "optimal" ? { accuracy: reducedAccuracy ? "reduced" : "full" } : {}),
    iterations: history.length,
    roundTrips: outcome.roundTrips ?? 0,
    ...emptyTables(),
    regions: [],
    history,
    binding: [],
    violations: [],
    warnings: [...new Set(warnings), ...(reducedAccuracy ? [reducedAccuracy] : [])],
    timing: { solveSeconds: 0, repeats: [] },
    provenance,
  };
  if (horizon) result.horizon = { periods: horizon.periods, hours, ...(horizon.start ? { start: horizon.start } : {}) };
  for (const report of outcome.reports) addReport(result, periods, report);
  for (let k = 0; k < ties.length; k++)
    addTie(periods[Math.floor((k * periods.length) / ties.length)], ties[k], outcome);
  if (ties.length > 0 && ties[0].tie.row > 0) periods.forEach(restoreFileOrder);
  const { objective: _, regionCosts: __, ...first } = periods[0];
  Object.assign(result, first, horizon && { periods });
  for (const device of status === "optimal" ? DEVICES : []) {
    const warn = device.table?.warnings;
    if (warn) result.warnings.push(...warn(periods.flatMap((tables) => resultRowsOf(tables, device))));
  }
  if (outcome.risk) addRisk(result, outcome.risk);
  if (status === "infeasible") result.binding = [];
  else result.violations = [];
  result.violations.sort((first, second) => severity(second, outcome.baseMVA) - severity(first, outcome.baseMVA));
  addBounds(result.violations, periods, outcome.risk !== undefined);
  return result;
}

/** Amounts in different units compare per unit. */
function severity({ limit, amount }: { limit: Limit["limit"]; amount: number }, baseMVA: number): number {
  if (limit === "vmin" || limit === "vmax") return amount;
  return limit === "angmin" || limit === "angmax" ? (amount * Math.PI) / 180 : amount / baseMVA;
}

/** A split scatters a case's rows over the regions. */
function restoreFileOrder(tables: Tables): void {
  for (const rows of [tables.branches, ...DEVICES.map((device) => resultRowsOf(tables, device))]) {
    rows.sort((first: { row: number }, second: { row: number }) => first.row - second.row);
  }
}

/** Appends one report's regions and tables to a result. */
function addReport(result: Result, periods: PeriodResult[], { names, model, costs, interior, inputs }: Report): void {
  names.forEach((name, k) => {
    let cost = 0;
    for (let period = 0; period < periods.length; period++) {
      periods[period].objective += costs[period * names.length + k];
      periods[period].regionCosts?.push(costs[period * names.length + k]);
      cost += (result.horizon?.hours ?? 1) * costs[period * names.length + k];
    }
    result.regions.push({ name, model, cost });
    result.objective += cost;
  });
  if (!interior) return;
  periods.forEach((tables, period) => {
    const part = (table: Float64Array): Float64Array =>
      table.subarray((period * table.length) / periods.length, ((period + 1) * table.length) / periods.length);
    addBuses(tables, names, part(interior.buses), inputs?.[period].buses);
    addBranches(tables, names, part(interior.branches), inputs?.[period].branches);
    for (const device of DEVICES) {
      const table = interior[device.name];
      if (table && device === generators) addGenerators(tables, names, part(table), inputs?.[period].generators);
      else if (table) addElements(tables, device, names, part(table));
    }
    if (interior.responses) addResponses(tables, part(interior.responses));
  });
  const { width, value, margin } = REPORT_COLUMNS.limits;
  const { binding = [], violations = [] } = interior;
  const timed = result.horizon !== undefined;
  for (let at = 0; at < binding.length; at += width) {
    const limit = limitAt(binding, at, names, timed) as BindingLimit;
    limit.price = binding[at + value];
    if (binding[at + margin] >= 0) limit.margin = binding[at + margin];
    result.binding.push(limit);
  }
  for (let at = 0; at < violations.length; at += width) {
    result.violations.push(Object.assign(limitAt(violations, at, names, timed), { amount: violations[at + value] }));
  }
}

/** To the generators that were added last. */
function addResponses({ generators }: Tables, table: Float64Array): void {
  const { width, ...columns } = REPORT_COLUMNS.responses;
  for (let at = 0, k = generators.length - table.length / width; at < table.length; at += width, k++) {
    generators[k].participation = table[at + columns.participation];
    generators[k].reserveUp = table[at + columns.reserveUp];
    generators[k].reserveDown = table[at + columns.reserveDown];
  }
}

function limitAt(table: ArrayLike<number>, at: number, regions: string[], timed: boolean): Limit {
  const column = REPORT_COLUMNS.limits;
  const { kinds, nouns, names } = limitVocabulary();
  const kind = table[at + column.kind];
  const id = table[at + column.id];
  const limit: Limit = {
    region: regions[table[at + column.region]],
    element: `${nouns[kind]} ${id}`,
    kind: kinds[kind],
    id,
    limit: names[table[at + column.limit]],
  };
  if (timed) limit.period = table[at + column.period] + 1;
  return limit;
}

function addTie(result: Tables, { tie, from, to }: SolvedTie, { baseMVA, regionNames, currentLimits }: Outcome): void {
  const power = emptyBranchPower();
  computeBranchPower(tie, from.vm, to.vm, from.va - to.va, currentLimits, power);
  const [pFrom, qFrom] = [baseMVA * power.pFrom, baseMVA * power.qFrom];
  const [pTo, qTo] = [baseMVA * power.pTo, baseMVA * power.qTo];
  const { loading } = power;
  const region = regionNames[tie.from.region];
  const row: TieResult = {
    from: { region, bus: tie.from.bus },
    to: { region: regionNames[tie.to.region], bus: tie.to.bus },
    pFrom,
    qFrom,
    pTo,
    qTo,
    loading,
    lmpFrom: from.lmp,
    lmpTo: to.lmp,
  };
  // The way to per unit and back would show 7 MVA as 7.000000000000001.
  const rated = tie.rate < Infinity && { rating: Number((baseMVA * tie.rate).toPrecision(15)) };
  result.ties.push(Object.assign(row, rated));
  if (tie.row <= 0) return;
  const branch = { region, row: tie.row, from: tie.from.bus, to: tie.to.bus, pFrom, qFrom, pTo, qTo, loading };
  result.branches.push(Object.assign(branch, rated));
}

function addRisk(result: Result, risk: RiskOutcome): void {
  const { status, objective, binding } = result;
  const plainObjective = risk.passes > 0 ? risk.plainObjective : objective;
  result.risk = { ...risk, plainObjective, priceOfSafety: status === "optimal" ? objective - plainObjective : 0 };
  const moves = ({ kind }: Limit): boolean => ["branch", "tie", "interface", "constraint"].includes(kind);
  const bare = binding.filter((limit) => limit.margin === undefined && moves(limit));
  if (status !== "optimal" || bare.length === 0) return;
  const others = bare.length > 1 ? `, like ${bare.length - 1} more` : "";
  result.warnings.push(
    `the limit ${bare[0].limit} of ${bare[0].element} in ${bare[0].region} binds and keeps no margin${others}, so the risk does not hold for it`,
  );
}
