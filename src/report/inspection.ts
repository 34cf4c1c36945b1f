import type { BusMismatch, CaseInspection, Inspection, Power } from "../formats/inspect.js";
import { type Column, counted, fixed, paragraphs, printable, significant, table } from "./summary-table.js";

/** The text of `aladin-opf inspect`. */
export function formatInspection({ name, ties, cases }: Inspection): string {
  const regions = cases.reduce((sum, each) => sum + each.regions.length, 0);
  const heading = regions > 0 ? [printable(`${name}: ${counted(regions, "region")}, ${counted(ties, "tie")}`)] : [];
  return paragraphs([heading, ...cases.flatMap(describeCase)]);
}

function describeCase(each: CaseInspection): string[][] {
  const { file, format, baseMVA, regions, islands, totals, warnings } = each;
  const kind: Column<{ kind: string }> = { title: "", cell: (row) => row.kind, align: "left" };
  const count: Column<{ count: number }> = { title: "count", cell: (row) => fixed(row.count, 0) };
  const facts = [format, `base ${baseMVA} MVA`, counted(islands, "island"), each.hasCosts ? "with costs" : "no costs"];
  if (regions.length > 0) facts.push(regions.length === 1 ? `region ${regions[0]}` : counted(regions.length, "region"));
  const sums = [
    { kind: "generation", ...totals.generation },
    { kind: "load", ...totals.load },
    { kind: "drawn by shunts", ...totals.shunts },
    { kind: "losses", ...totals.losses },
    { kind: "generators' Pmax", p: totals.capacity, q: Number.NaN },
  ];
  const notes = warnings.map((warning) => `  ${printable(warning.replace(`${file}: `, ""))}`);
  return [
    [printable(`${file}: ${facts.join(", ")}`)],
    table<CaseInspection["read"][number]>("Read", [kind, count], each.read),
    table<CaseInspection["modelled"][number]>(
      "Modelled as",
      [kind, count, { title: "in service", cell: (row) => fixed(row.inService, 0) }],
      each.modelled.filter((row) => row.count > 0),
    ),
    table<(typeof sums)[number]>(
      "Totals at the stored voltages",
      [kind, ...powerColumns((value) => fixed(value, 2))],
      sums,
    ),
    notes.length > 0 ? ["Left out, and other warnings", ...notes] : ["Nothing is left out."],
    describeMismatches(each),
  ];
}

function powerColumns(show: (value: number) => string): Column<Power>[] {
  return [
    { title: "MW", cell: ({ p }) => show(p) },
    { title: "MVAr", cell: ({ q }) => show(q) },
  ];
}

function describeMismatches({ mismatches, worstWithoutGenerator, voltages }: CaseInspection): string[] {
  const sized = ({ p, q, bus }: BusMismatch): string => `${significant(Math.hypot(p, q))} MVA at bus ${bus}`;
  const [worst] = mismatches;
  const columns: Column<BusMismatch>[] = [
    { title: "bus", cell: ({ bus }) => String(bus) },
    { title: "name", cell: ({ name = "" }) => name, align: "left" },
    ...powerColumns(significant),
    { title: "", cell: ({ hasGenerator }) => (hasGenerator ? "generator" : ""), align: "left" },
  ];
  const range = `${fixed(voltages.lowest, 4)} to ${fixed(voltages.highest, 4)} per unit`;
  const lines = table(`Worst mismatch at the stored voltages (${range}): ${sized(worst)}`, columns, mismatches);
  if (voltages.isFlat) lines.push("  All stored angles are equal, so the file holds no solution. Try: aladin-opf flow");
  else if (worst.hasGenerator && worstWithoutGenerator) {
    lines.push(`  Away from generators, whose stored output may be stale: ${sized(worstWithoutGenerator)}`);
  }
  return lines;
}
