import { computeBranchPower, emptyBranchPower } from "../grid/branch-power.js";
import { checkProblem } from "../grid/check-problem.js";
import { DisjointSets } from "../grid/disjoint-sets.js";
import { type Case, type Inventory, isSystem, type Problem, type Table } from "../grid/system.js";
import { BRANCH, BUS, DCLINE, DEGREES_PER_RADIAN, GEN } from "../grid/tables/columns.js";
import { type Links, type Selection, Selector, selectLinks } from "../grid/tables/selection.js";
import { cell } from "../grid/tables/table.js";

/** MW and MVAr. */
export interface Power {
  p: number;
  q: number;
}

/** What is injected at a bus less what leaves it, summed over the buses that are joined to it. */
export interface BusMismatch extends Power {
  bus: number;
  name?: string;
  /** A generator is there, so the cause may be no more than a stale output in the file. */
  hasGenerator: boolean;
}

/** One file as it was read, before any change that a manifest makes. Powers are those at the stored voltages. */
export interface CaseInspection extends Inventory {
  file: string;
  /** The regions of a system that use it. */
  regions: string[];
  baseMVA: number;
  hasCosts: boolean;
  /** The rows of the grid model's tables. */
  modelled: { kind: string; count: number; inService: number }[];
  islands: number;
  totals: Record<"generation" | "load" | "shunts" | "losses", Power> & { capacity: number };
  /** Flat: all stored angles are the same, so that the file hardly holds a solution. */
  voltages: { lowest: number; highest: number; isFlat: boolean };
  /** The largest few, the worst first. */
  mismatches: BusMismatch[];
  worstWithoutGenerator?: BusMismatch;
  warnings: string[];
}

export interface Inspection {
  name: string;
  ties: number;
  cases: CaseInspection[];
}

const MAX_MISMATCHES = 5;

/** What was read from each file of a problem, what was left out, and how well its stored voltages fit the model. */
export function inspect(problem: Problem): Inspection {
  checkProblem(problem);
  const { name } = problem;
  if (!isSystem(problem)) return { name, ties: 0, cases: [inspectCase(problem, [])] };
  const users = new Map<Case, string[]>();
  for (const region of problem.regions) users.set(region.case, [...(users.get(region.case) ?? []), region.name]);
  return { name, ties: problem.ties.length, cases: Array.from(users, ([grid, regions]) => inspectCase(grid, regions)) };
}

function inspectCase(grid: Case, regions: string[]): CaseInspection {
  const { name, file, baseMVA, inventory = { format: "MATPOWER", read: [], leftOut: [] } } = grid;
  const spec = { name, kind: "transmission", case: grid } as const;
  const selection = new Selector({ name, file, baseMVA, regions: [spec], ties: [] }).select(spec, []);
  const { buses, branches, generatorRows } = selection;
  const links = selectLinks(grid, grid.dcline, DCLINE, "DC line", buses);
  const balance = new Balance(selection, links);
  const mismatches = balance.mismatches();
  const islands = new DisjointSets(buses.rows.length);
  for (const [k, from] of branches.from.entries()) islands.join(from, branches.to[k]);
  const tables: [string, Table, number[]][] = [
    ["buses", grid.bus, buses.rows],
    ["generators", grid.gen, generatorRows],
    ["branches", grid.branch, branches.rows],
    ["DC lines", grid.dcline, links.rows],
  ];
  const { vm, va } = balance;
  return {
    file,
    regions,
    ...inventory,
    baseMVA,
    hasCosts: grid.gencost.rows > 0,
    modelled: tables.map(([kind, { rows }, live]) => ({ kind, count: rows, inService: live.length })),
    islands: islands.intoLabels().count,
    totals: { ...balance.totals, capacity: generatorRows.reduce((sum, row) => sum + cell(grid.gen, row, GEN.pmax), 0) },
    voltages: {
      lowest: vm.reduce((a, b) => Math.min(a, b)),
      highest: vm.reduce((a, b) => Math.max(a, b)),
      isFlat: va.every((angle) => angle === va[0]),
    },
    mismatches: mismatches.slice(0, MAX_MISMATCHES),
    worstWithoutGenerator: mismatches.find(({ hasGenerator }) => !hasGenerator),
    warnings: grid.warnings,
  };
}

/** The power balance of each bus in service, at the stored voltages and outputs. */
class Balance {
  readonly vm: number[];
  readonly va: number[];
  readonly totals = { generation: nothing(), load: nothing(), shunts: nothing(), losses: nothing() };
  private readonly surplus: Power[];
  private readonly joined: DisjointSets;
  private readonly grid: Case;

  constructor(
    private readonly selection: Selection,
    links: Links,
  ) {
    const { rows } = selection.buses;
    this.grid = selection.spec.case;
    this.vm = rows.map((row) => cell(this.grid.bus, row, BUS.vm));
    this.va = rows.map((row) => cell(this.grid.bus, row, BUS.va) / DEGREES_PER_RADIAN);
    this.surplus = rows.map(nothing);
    this.joined = new DisjointSets(rows.length);
    this.addBuses();
    this.addBranches();
    this.addDcLines(links);
  }

  /** By falling size. */
  mismatches(): BusMismatch[] {
    const { buses, generatorBuses } = this.selection;
    const { labels } = this.joined.intoLabels();
    const names = this.grid.labels?.find(({ field }) => field === "bus_name")?.texts;
    const groups: BusMismatch[] = [];
    for (const [bus, row] of buses.rows.entries()) {
      const number = cell(this.grid.bus, row, BUS.number);
      groups[labels[bus]] ??= { bus: number, name: names?.[row] || undefined, ...nothing(), hasGenerator: false };
      add(groups[labels[bus]], this.surplus[bus].p, this.surplus[bus].q);
    }
    for (const bus of generatorBuses) groups[labels[bus]].hasGenerator = true;
    const size = ({ p, q }: Power): number => (Number.isNaN(p + q) ? Number.MAX_VALUE : Math.hypot(p, q));
    return groups.sort((a, b) => size(b) - size(a));
  }

  private draw(total: Power, bus: number, p: number, q: number): void {
    add(total, p, q);
    add(this.surplus[bus], -p, -q);
  }

  private addBuses(): void {
    const { grid, totals, selection } = this;
    const dependent = grid.voltageDependentLoads;
    for (const [bus, row] of selection.buses.rows.entries()) {
      const vm = this.vm[bus];
      const at = (column: number): number => cell(grid.bus, row, column);
      const [g, b] = [dependent?.pAdmittance?.[row] ?? 0, dependent?.qAdmittance?.[row] ?? 0];
      const p = at(BUS.pd) + vm * ((dependent?.pCurrent[row] ?? 0) + vm * g);
      const q = at(BUS.qd) + vm * ((dependent?.qCurrent[row] ?? 0) + vm * b);
      this.draw(totals.load, bus, p, q);
      this.draw(totals.shunts, bus, (at(BUS.gs) - g) * vm * vm, (-at(BUS.bs) - b) * vm * vm);
    }
    for (const [k, row] of selection.generatorRows.entries()) {
      for (const sum of [totals.generation, this.surplus[selection.generatorBuses[k]]]) {
        add(sum, cell(grid.gen, row, GEN.pg), cell(grid.gen, row, GEN.qg));
      }
    }
  }

  private addBranches(): void {
    const { grid, vm, va } = this;
    const { baseMVA } = grid;
    const { branches } = this.selection;
    const flow = emptyBranchPower();
    for (const [k, row] of branches.rows.entries()) {
      const [from, to] = [branches.from[k], branches.to[k]];
      const [r, x, b, tap, shift] = [BRANCH.r, BRANCH.x, BRANCH.b, BRANCH.tap, BRANCH.shift].map((column) =>
        cell(grid.branch, row, column),
      );
      if (r === 0 && x === 0) {
        this.joined.join(from, to);
        this.draw(this.totals.losses, to, 0, -b * vm[to] ** 2 * baseMVA);
        continue;
      }
      const branch = { r, x, b, tap: tap || 1, shift: shift / DEGREES_PER_RADIAN, rate: Infinity };
      computeBranchPower(branch, vm[from], vm[to], va[from] - va[to], false, flow);
      this.draw(this.totals.losses, from, flow.pFrom * baseMVA, flow.qFrom * baseMVA);
      this.draw(this.totals.losses, to, flow.pTo * baseMVA, flow.qTo * baseMVA);
    }
  }

  /** Not every format stores a converter's Q, so it gives what balances its bus, within its limits. */
  private addDcLines({ rows, from, to }: Links): void {
    for (const [k, row] of rows.entries()) {
      const at = (column: number): number => cell(this.grid.dcline, row, column);
      const end = (bus: number, p: number, qmin: number, qmax: number): void =>
        this.draw(this.totals.losses, bus, p, -Math.max(at(qmin), Math.min(-this.surplus[bus].q, at(qmax))));
      const sent = at(DCLINE.pFrom);
      end(from[k], sent, DCLINE.qminFrom, DCLINE.qmaxFrom);
      end(to[k], at(DCLINE.loss0) + at(DCLINE.loss1) * sent - sent, DCLINE.qminTo, DCLINE.qmaxTo);
    }
  }
}

function nothing(): Power {
  return { p: 0, q: 0 };
}

function add(sum: Power, p: number, q: number): void {
  sum.p += p;
  sum.q += q;
}
