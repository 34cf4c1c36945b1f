import type { FlowResult, PeriodResult, RegionResult, Result, TieResult } from "../result.js";
import { DEVICE_TABLES, deviceRows } from "./device-tables.js";
import { withoutFieldNames } from "./limit-words.js";
import { periodsOf, summed, unitsOf } from "./periods.js";
import { marginText, reserveText, riskShare, safetyPrice } from "./risk-words.js";
import { bindingTable, PERIOD_COLUMN, sampleTable, violationTable } from "./summary-limits.js";
import { periodTable } from "./summary-periods.js";
import {
  type Column,
  counted,
  decimalsFor,
  duration,
  fixed,
  money,
  paragraphs,
  precise,
  printable,
  shortTable,
} from "./summary-table.js";
import { demand, extremes, grouped, imports, losses, total, totalPower } from "./totals.js";
import { isSolved, stepName, type Viewed, viewed } from "./viewed.js";

/** The most rows of each table, so that the summary stays a page long at any size. */
const MAX_ROWS = { regions: 12, ties: 10 };

const STATUS_WORDS: Record<Viewed["status"], string> = {
  converged: "Converged",
  "not-converged": "Not converged",
  optimal: "Optimal",
  infeasible: "Infeasible",
  "iteration-limit": "Not solved: iteration limit",
  "time-limit": "Not solved: time limit",
  "numerical-failure": "Not solved: numerical failure",
  cancelled: "Not solved: cancelled",
  "agent-lost": "Not solved: agent lost",
};

/** A result as a page of plain text. Prices and flows appear only for a solution, where they mean something. */
export function formatSummary(given: Result | FlowResult): string {
  const result = viewed(given);
  return paragraphs([headline(result), ...details(result)]);
}

/** The paragraphs below the headline. */
export function details(result: Viewed): string[][] {
  const state = isSolved(result) ? [overview, periodTable, regionTable, tieTable] : [];
  const limits = result.status === "optimal" ? bindingTable : violationTable;
  return [...state, riskLines, limits, sampleTable].map((part) => part(result));
}

function headline(result: Viewed): string[] {
  const { status, message, method, objective, iterations, timing } = result;
  const cost = `${money(objective)} ${unitsOf(result).cost}`;
  const steps = counted(iterations, stepName(method));
  const outcome = STATUS_WORDS[status] + (status === "optimal" ? `: ${cost}` : "");
  const lines = [
    `${outcome} (${method.replace("power-flow", "power flow")}, ${steps}, ${duration(timing.solveSeconds)})`,
  ];
  if (message) lines.push(printable(withoutFieldNames(message)));
  if (status !== "optimal" && status !== "infeasible" && method !== "power-flow" && iterations > 0) {
    lines.push(`The last iterate costs ${cost}, and may break limits.`);
  }
  if (timing.repeats.length > 1) {
    const sorted = timing.repeats.toSorted((a, b) => a - b);
    const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
    lines.push(`${sorted.length} solves: fastest ${duration(sorted[0])}, median ${duration(median)}`);
  }
  return lines;
}

function overview(result: Viewed): string[] {
  const { buses, generators, branches, ties, storage, regions, horizon, binding, status } = result;
  if (buses.length === 0) return [];
  const span = (key: "lmp" | "vm", digits: number, unit: string): string => {
    const ends = periodsOf(result)
      .flatMap((period, at) => extremes(period, key)?.map((reading) => ({ ...reading, at })) ?? [])
      .sort((a, b) => a.value - b.value);
    const place = ({ region, bus, at }: (typeof ends)[number]): string =>
      `${regions.length > 1 ? `${printable(region)} ` : ""}bus ${bus}${horizon ? ` in period ${at + 1}` : ""}`;
    return [...ends.slice(0, 1), ...ends.slice(-1)]
      .map((end) => `${fixed(end.value, digits)} ${unit} at ${place(end)}`)
      .join(" to ");
  };
  const { active, reactive } = unitsOf(result);
  const sum = (power: (period: PeriodResult) => number): string => precise(summed(result, power), 3, 2);
  const sizes = [
    counted(buses.length, "bus", "buses"),
    counted(generators.length, "generator"),
    counted(branches.length, "branch", "branches"),
    ...DEVICE_TABLES.map((device) => {
      const { length } = deviceRows(result, device);
      return length > 0 && counted(length, device.noun);
    }),
    regions.length > 1 && `${counted(regions.length, "region")}, ${counted(ties.length, "tie")}`,
  ];
  const loads = [sum((period) => demand(period)), sum((period) => demand(period, "qLoad"))];
  const outputs = (["p", "q"] as const).map((key) => sum((period) => total(period.generators, (each) => each[key])));
  const [charge, discharge] = (["charge", "discharge"] as const).map((key) =>
    sum((period) => total(period.storage, (unit) => unit[key])),
  );
  return [
    `Grid        ${sizes.filter(Boolean).join(", ")}`,
    !Number.isNaN(demand(result)) && `Demand      ${loads[0]} ${active} and ${loads[1]} ${reactive}`,
    `Generation  ${outputs[0]} ${active} and ${outputs[1]} ${reactive}, with ${sum(losses)} ${active} of losses`,
    storage.length > 0 && `Storage     ${charge} ${active} charged and ${discharge} ${active} discharged`,
    status === "optimal" && `Prices      ${span("lmp", 2, "$/MWh")}`,
    `Voltages    ${span("vm", 4, "p.u.")}`,
    status === "converged" &&
      binding.length > 0 &&
      `At Q limit  ${counted(binding.length, "generator")}, off the voltage set point`,
  ].filter((line) => line !== false);
}

function riskLines(result: Viewed): string[] {
  const { risk, status } = result;
  if (!risk) return [];
  const reserves = status === "optimal" && reserveText(result);
  return [
    `Risk        ${riskShare(risk.risk)} for each limit, with ${marginText(risk)}`,
    risk.leastRisk !== undefined && `            about ${riskShare(risk.leastRisk)} can be met`,
    status === "optimal" && `Safety      costs ${safetyPrice(result, risk).join(", ")}`,
    !!reserves && `Reserves    ${reserves}${result.horizon ? ", at most" : ""}`,
  ].filter((line) => line !== false);
}

function regionTable(result: Viewed): string[] {
  const { regions } = result;
  if (regions.length < 2) return [];
  const units = unitsOf(result);
  const periods = periodsOf(result).map((period) => ({
    buses: grouped(period.buses, ({ region }) => region),
    generators: grouped(period.generators, ({ region }) => region),
    imported: imports(period),
  }));
  // A remote agent may keep its interior to itself.
  const isOpen = (name: string): boolean => periods[0].buses.has(name);
  const amount = (
    title: string,
    power: (period: (typeof periods)[number], name: string) => number,
  ): Column<RegionResult> => ({
    title: `${title} ${units.active}`,
    cell: ({ name }) => fixed(total(periods, (period) => power(period, name)) * (result.horizon?.hours ?? 1), 2),
  });
  const prices = ({ name }: RegionResult): string => {
    const ends = periods.flatMap(({ buses }) => extremes({ buses: buses.get(name) ?? [], ties: [] }, "lmp") ?? []);
    const values = ends.map(({ value }) => value);
    return values.length > 0 ? `${fixed(Math.min(...values), 2)} to ${fixed(Math.max(...values), 2)}` : "-";
  };
  const costDecimals = decimalsFor(
    total(regions, ({ cost }) => Math.abs(cost)),
    6,
    2,
  );
  const load = amount("demand", ({ buses }, name) => demand({ buses: buses.get(name) ?? [] }));
  const isPriced = result.status === "optimal";
  const costs: Column<RegionResult>[] = [
    { title: "model", align: "left", cell: ({ model }) => model },
    { title: `cost ${units.cost}`, cell: ({ cost }) => fixed(cost, costDecimals) },
  ];
  const columns: Column<RegionResult>[] = [
    { title: "region", align: "left", cell: ({ name }) => name },
    ...(isPriced ? costs : []),
    ...(Number.isNaN(demand(result)) ? [] : [load]),
    amount("output", ({ generators }, name) => (isOpen(name) ? totalPower(generators.get(name) ?? []) : Number.NaN)),
    amount("import", ({ imported }, name) => imported.get(name) ?? 0),
    ...(isPriced ? [{ title: "prices $/MWh", cell: prices }] : []),
  ];
  return shortTable("Regions", columns, regions, {
    most: MAX_ROWS.regions,
    weight: ({ name, cost }) => (isPriced ? Math.abs(cost) : (periods[0].buses.get(name)?.length ?? 0)),
    adjective: isPriced ? "costliest" : "largest",
  });
}

/** With a horizon, each tie in the period of its largest flow. */
function tieTable(result: Viewed): string[] {
  const peaks = result.ties.map((_, tie) =>
    periodsOf(result)
      .map(({ ties }, at) => ({ ...ties[tie], period: at + 1 }))
      .reduce((peak, each) => (Math.abs(each.pFrom) > Math.abs(peak.pFrom) ? each : peak)),
  );
  const columns: Column<TieResult & { period: number }>[] = [
    { title: "from", align: "left", cell: ({ from }) => `${from.region} bus ${from.bus}` },
    { title: "to", align: "left", cell: ({ to }) => `${to.region} bus ${to.bus}` },
    ...(result.horizon ? [PERIOD_COLUMN] : []),
    { title: "MW", cell: ({ pFrom }) => fixed(pFrom, 2) },
    { title: "MVAr", cell: ({ qFrom }) => fixed(qFrom, 2) },
    { title: "loading", cell: ({ loading }) => (loading > 0 ? `${fixed(100 * loading, 0)}%` : "-") },
  ];
  if (result.status === "optimal") {
    columns.push(
      { title: "$/MWh from", cell: ({ lmpFrom }) => fixed(lmpFrom, 2) },
      { title: "$/MWh to", cell: ({ lmpTo }) => fixed(lmpTo, 2) },
    );
  }
  return shortTable(result.horizon ? "Ties at their peaks" : "Ties", columns, peaks, {
    most: MAX_ROWS.ties,
    weight: ({ pFrom }) => Math.abs(pFrom),
    adjective: "largest flows",
  });
}
