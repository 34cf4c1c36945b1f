import type { FlowResult, Flows, Violation } from "../result.js";
import {
  type Column,
  counted,
  duration,
  fixed,
  paragraphs,
  printable,
  shortTable,
  significant,
} from "./summary-table.js";
import { describeLimit } from "./views/words.js";

const MAX_VIOLATIONS = 15;

/** A power flow's result as a page of plain text. */
export function formatFlowSummary(result: FlowResult): string {
  const { status, message, iterations, timing } = result;
  const effort = `(power flow, ${counted(iterations, "Newton step")}, ${duration(timing.solveSeconds)})`;
  if (status !== "converged") {
    return paragraphs([[`Not converged ${effort}`, printable(message ?? "")], violationTable("Mismatches", result)]);
  }
  const broken = result.violations.length > 0 ? violationTable("Broken limits", result) : ["No limit is broken."];
  return paragraphs([[`Converged ${effort}`], overview(result), broken]);
}

function overview({ buses, generators, branches, ties, dclines, regions, binding }: FlowResult): string[] {
  const sum = (values: number[]): string =>
    fixed(
      values.reduce((total, value) => total + value, 0),
      2,
    );
  const losses = sum([...branches, ...ties, ...dclines].map(({ pFrom, pTo }: Flows) => pFrom + pTo));
  const sorted = buses.filter(({ vm }) => vm > 0).sort((a, b) => a.vm - b.vm);
  const voltages = [sorted[0], sorted[sorted.length - 1]].map(
    ({ region, bus, vm }) => `${fixed(vm, 4)} p.u. at ${regions.length > 1 ? `${printable(region)} ` : ""}bus ${bus}`,
  );
  const sizes = [
    counted(buses.length, "bus", "buses"),
    counted(generators.length, "generator"),
    counted(branches.length, "branch", "branches"),
  ];
  return [
    `Grid        ${sizes.join(", ")}`,
    `Generation  ${sum(generators.map(({ p }) => p))} MW and ${sum(generators.map(({ q }) => q))} MVAr, with ${losses} MW of losses`,
    `Voltages    ${voltages.join(" to ")}`,
    ...(binding.length > 0
      ? [`At Q limit  ${counted(binding.length, "generator")}, off their voltage set points`]
      : []),
  ];
}

function violationTable(heading: string, { violations, regions }: FlowResult): string[] {
  const columns: Column<Violation>[] = [
    { title: "region", align: "left", cell: ({ region }) => region },
    { title: "element", align: "left", cell: ({ element }) => element },
    { title: "limit", align: "left", cell: (violation) => describeLimit(violation).name },
    { title: "by", cell: ({ amount }) => significant(amount) },
    { title: "", align: "left", cell: (violation) => describeLimit(violation).unit },
  ];
  const ranking = { most: MAX_VIOLATIONS, weight: () => 0, adjective: "worst" };
  return shortTable(heading, columns.slice(regions.length > 1 ? 0 : 1), violations, ranking);
}
