import type { Method } from "../../result.js";
import type { Comparison, MethodReport } from "../../studies/comparison.js";
import { type Column, counted, duration, fixed, paragraphs, printable, table } from "../summary-table.js";

/** A table whose cells are text already, for the terminal, HTML or Markdown. */
export interface TextTable {
  title: string;
  columns: Omit<Column<unknown>, "cell">[];
  rows: string[][];
}

function tabulate<Row>(title: string, columns: Column<Row>[], rows: Row[]): TextTable {
  return { title, columns, rows: rows.map((row) => columns.map(({ cell }) => cell(row))) };
}

export function scientific(value: number): string {
  return Number.isFinite(value) && value !== 0 ? value.toExponential(1) : fixed(value, 0);
}

export function byteCount(bytes: number): string {
  return bytes < 1e6 ? `${fixed(bytes / 1e3, 1)} kB` : `${fixed(bytes / 1e6, 2)} MB`;
}

export function reportOf({ methods }: Comparison, wanted: Method): MethodReport | undefined {
  return methods.find(({ method }) => method === wanted);
}

/** The paper's Table III, with the traffic. */
export function methodTable({ methods }: Comparison): TextTable {
  const columns: Column<MethodReport>[] = [
    { title: "method", cell: ({ method }) => method, align: "left" },
    { title: "status", cell: ({ status }) => status, align: "left" },
    { title: "rounds", cell: ({ rounds }) => fixed(rounds, 0) },
    { title: "time", cell: ({ seconds }) => duration(seconds) },
    { title: "‖x − x*‖", cell: ({ distance }) => scientific(distance) },
    { title: "solution gap", cell: ({ gap }) => scientific(gap) },
    { title: "conic residual", cell: (row) => (row.method === "central" ? "-" : scientific(row.conicResidual)) },
    { title: "exchanged", cell: ({ bytes }) => (bytes === undefined ? "-" : byteCount(bytes)) },
    { title: "round trips", cell: ({ roundTrips = Number.NaN }) => fixed(roundTrips, 0) },
  ];
  return tabulate("Methods", columns, methods);
}

/** The paper's Table II. */
export function correctionTable({ methods }: Comparison): TextTable {
  const columns: Column<MethodReport>[] = [
    { title: "rounds", cell: ({ rounds }) => fixed(rounds, 0) },
    { title: "corrected rounds", cell: ({ correctedRounds = 0 }) => fixed(correctedRounds, 0) },
    { title: "time", cell: ({ seconds }) => duration(seconds) },
    {
      title: "correction time",
      cell: (row) => (row.correctionSeconds === undefined ? "-" : duration(row.correctionSeconds)),
    },
  ];
  const corrected = methods.filter(({ method }) => method === "aladin-cor");
  return tabulate("The correction in aladin-cor", columns, corrected);
}

/** The paper's Table I, for every corrected round. */
export function iterateTable(comparison: Comparison): TextTable {
  const best = comparison.reference.objective;
  const rounds = reportOf(comparison, "aladin-cor")?.history ?? [];
  const rows = rounds.flatMap(({ iteration, beforeCorrection, afterCorrection }) =>
    beforeCorrection && afterCorrection
      ? [
          { iteration, point: "before", ...beforeCorrection },
          { iteration, point: "after", ...afterCorrection },
        ]
      : [],
  );
  const columns: Column<(typeof rows)[number]>[] = [
    { title: "round", cell: ({ iteration }) => fixed(iteration, 0) },
    { title: "correction", cell: ({ point }) => point, align: "left" },
    { title: "cost gap", cell: ({ objective }) => scientific((objective - best) / (Math.abs(best) || 1)) },
    { title: "consensus ‖Az‖₁", cell: ({ consensusViolation }) => scientific(consensusViolation) },
    { title: "violation ψ(z)", cell: ({ constraintViolation }) => scientific(constraintViolation) },
  ];
  return tabulate("The coupled step's point z in corrected rounds", columns, rows);
}

export function headline({ name, buses, periods, reference }: Comparison): string {
  const { status, objective } = reference;
  const outcome =
    status === "optimal" ? `costs ${fixed(objective, 2)} ${periods ? "$" : "$/h"}` : `was not found (${status})`;
  const span = periods ? ` over ${counted(periods, "period")}` : "";
  return `${name}: ${counted(buses, "bus", "buses")}${span}. The central optimum x* ${outcome}.`;
}

/** Why a method is missing, or stopped short. */
export function remarks({ reference, complete, methods, skipped }: Comparison): string[] {
  if (reference.status !== "optimal") return [`There is nothing to compare with. ${reference.message ?? ""}`.trim()];
  return [
    ...methods.flatMap(({ method, message }) => (message === undefined ? [] : [`${method}: ${message}`])),
    ...skipped.map(({ method, reason }) => `${method} was not run: ${reason}`),
    ...(complete ? [] : ["The comparison was cancelled before all methods had run."]),
  ];
}

export function formatComparison(comparison: Comparison): string {
  const lines = ({ title, columns, rows }: TextTable): string[] => {
    const byPosition = columns.map((column, at) => ({ ...column, cell: (row: string[]) => row[at] }));
    return table(title, byPosition, rows);
  };
  return paragraphs([
    [printable(headline(comparison))],
    lines(methodTable(comparison)),
    lines(correctionTable(comparison)),
    remarks(comparison).map(printable),
  ]);
}
