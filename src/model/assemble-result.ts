import { computeBranchPower, emptyBranchPower } from "../grid/branch-power.js";
import type { Tie } from "../grid/network.js";
import { provenanceOf } from "../provenance.js";
import type { Limit, Method, Result, Round, Status, TieResult } from "../result.js";
import { ELEMENT_KINDS, LIMIT_NAMES, REPORT_COLUMNS, type Report, type TieEndState } from "./report.js";

/** How a method ended. */
export interface Ending {
  status: Status;
  message?: string;
}

/** A tie with the state at both of its ends. */
export interface SolvedTie {
  tie: Tie;
  from: TieEndState;
  to: TieEndState;
}

export interface Outcome extends Ending {
  method: Method;
  history: Round[];
  reports: Report[];
  ties: SolvedTie[];
  regionNames: string[];
  baseMVA: number;
  currentLimits: boolean;
  warnings: string[];
}

/** The result of a solve, but for its timing. */
export function assembleResult(outcome: Outcome, provenance = provenanceOf()): Result {
  const { status, message, method, history, warnings } = outcome;
  const result: Result = {
    format: 1,
    status,
    ...(message === undefined ? {} : { message }),
    method,
    objective: 0,
    iterations: history.length,
    buses: [],
    generators: [],
    branches: [],
    ties: [],
    dclines: [],
    storage: [],
    regions: [],
    history,
    binding: [],
    violations: [],
    warnings: [...new Set(warnings)],
    timing: { solveSeconds: 0, repeats: [] },
    provenance,
  };
  for (const report of outcome.reports) addReport(result, report);
  for (const solved of outcome.ties) addTie(result, solved, outcome);
  if (outcome.ties.length > 0 && outcome.ties[0].tie.row > 0) restoreFileOrder(result);
  if (status !== "infeasible") result.violations = [];
  result.violations.sort((first, second) => severity(second, outcome.baseMVA) - severity(first, outcome.baseMVA));
  return result;
}

/** Amounts in different units compare per unit. */
function severity({ limit, amount }: { limit: Limit["limit"]; amount: number }, baseMVA: number): number {
  if (limit === "vmin" || limit === "vmax") return amount;
  return limit === "angmin" || limit === "angmax" ? (amount * Math.PI) / 180 : amount / baseMVA;
}

/** A split scatters a case's rows over the regions. */
function restoreFileOrder(result: Result): void {
  result.generators.sort((first, second) => first.row - second.row);
  result.branches.sort((first, second) => first.row - second.row);
}

/** Appends one report's regions and tables to a result. */
export function addReport(result: Result, { names, model, costs, interior }: Report): void {
  names.forEach((name, k) => {
    result.regions.push({ name, model, cost: costs[k] });
    result.objective += costs[k];
  });
  if (!interior) return;
  addBuses(result, names, interior.buses);
  addGenerators(result, names, interior.generators);
  addBranches(result, names, interior.branches);
  const { flows, limits } = REPORT_COLUMNS;
  for (let at = 0, table = interior.dclines; at < table.length; at += flows.width) {
    result.dclines.push({
      region: names[table[at + flows.region]],
      row: table[at + flows.row],
      pFrom: table[at + flows.pFrom],
      qFrom: table[at + flows.qFrom],
      pTo: table[at + flows.pTo],
      qTo: table[at + flows.qTo],
    });
  }
  for (let at = 0, table = interior.binding; at < table.length; at += limits.width) {
    const { region, element, kind, id, limit } = limitAt(table, at, names);
    result.binding.push({ region, element, kind, id, limit, price: table[at + limits.value] });
  }
  for (let at = 0, table = interior.violations; at < table.length; at += limits.width) {
    result.violations.push({ ...limitAt(table, at, names), amount: table[at + limits.value] });
  }
}

function addBuses({ buses }: Result, names: string[], table: Float64Array): void {
  const column = REPORT_COLUMNS.buses;
  for (let at = 0; at < table.length; at += column.width) {
    buses.push({
      region: names[table[at + column.region]],
      bus: table[at + column.bus],
      vm: table[at + column.vm],
      va: table[at + column.va],
      lmp: table[at + column.lmp],
      lmq: table[at + column.lmq],
    });
  }
}

function addGenerators({ generators }: Result, names: string[], table: Float64Array): void {
  const column = REPORT_COLUMNS.generators;
  for (let at = 0; at < table.length; at += column.width) {
    generators.push({
      region: names[table[at + column.region]],
      row: table[at + column.row],
      bus: table[at + column.bus],
      p: table[at + column.p],
      q: table[at + column.q],
    });
  }
}

function addBranches({ branches }: Result, names: string[], table: Float64Array): void {
  const column = REPORT_COLUMNS.flows;
  for (let at = 0; at < table.length; at += column.width) {
    branches.push({
      region: names[table[at + column.region]],
      row: table[at + column.row],
      from: table[at + column.from],
      to: table[at + column.to],
      pFrom: table[at + column.pFrom],
      qFrom: table[at + column.qFrom],
      pTo: table[at + column.pTo],
      qTo: table[at + column.qTo],
      loading: table[at + column.loading],
    });
  }
}

function limitAt(table: Float64Array, at: number, names: string[]): Limit {
  const column = REPORT_COLUMNS.limits;
  const kind = ELEMENT_KINDS[table[at + column.kind]];
  const id = table[at + column.id];
  const element = `${kind === "dcline" ? "DC line" : kind} ${id}`;
  return { region: names[table[at + column.region]], element, kind, id, limit: LIMIT_NAMES[table[at + column.limit]] };
}

function addTie(result: Result, { tie, from, to }: SolvedTie, { baseMVA, regionNames, currentLimits }: Outcome): void {
  const power = emptyBranchPower();
  computeBranchPower(tie, from.vm, to.vm, from.va - to.va, currentLimits, power);
  const flows = {
    pFrom: baseMVA * power.pFrom,
    qFrom: baseMVA * power.qFrom,
    pTo: baseMVA * power.pTo,
    qTo: baseMVA * power.qTo,
    loading: power.loading,
  };
  const region = regionNames[tie.from.region];
  const row: TieResult = {
    from: { region, bus: tie.from.bus },
    to: { region: regionNames[tie.to.region], bus: tie.to.bus },
    ...flows,
    lmpFrom: from.lmp,
    lmpTo: to.lmp,
  };
  result.ties.push(row);
  if (tie.row > 0) result.branches.push({ region, row: tie.row, from: tie.from.bus, to: tie.to.bus, ...flows });
}
