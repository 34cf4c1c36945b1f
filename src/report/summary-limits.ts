import type { BindingLimit, Limit, SampledLimit, Violation } from "../result.js";
import { describeLimit, limitNoun } from "./limit-words.js";
import { type Column, counted, fixed, percent, shortTable, significant, table } from "./summary-table.js";
import { grouped } from "./totals.js";
import type { Viewed } from "./viewed.js";

const MAX_ROWS = { bindingOfAKind: 4, violations: 15, sampled: 10 };
const FIRST_NOUNS = ["rating", "angle limit", "voltage limit", "generator limit"];

export const PERIOD_COLUMN: Column<{ period?: number }> = {
  title: "period",
  cell: ({ period }) => String(period ?? "-"),
};
const UNIT_COLUMN: Column<Limit> = { title: "", align: "left", cell: (limit) => describeLimit(limit).unit };

function limitColumns(result: Viewed): Column<Limit>[] {
  const { regions, horizon } = result;
  const region: Column<Limit> = { title: "region", align: "left", cell: (limit) => limit.region };
  return [
    ...(horizon ? [PERIOD_COLUMN] : []),
    ...(regions.length === 1 ? [] : [region]),
    { title: "element", align: "left", cell: (limit) => namedElement(result, limit) },
    { title: "limit", align: "left", cell: (limit) => describeLimit(limit).label },
  ];
}

/** With the file's own name, since the rows of an imported grid are ours. */
function namedElement({ buses, generators, branches }: Viewed, { element, kind, region, id }: Limit): string {
  const rows = kind === "generator" ? generators : kind === "branch" ? branches : [];
  const name = (
    kind === "bus"
      ? buses.find((own) => own.bus === id && own.region === region)
      : rows.find((own) => own.row === id && own.region === region)
  )?.name;
  return name && name.toLowerCase() !== element ? `${element} (${name})` : element;
}

/** No column where no row has the figure. */
function figureColumn<Key extends string, Row extends Partial<Record<Key, number>>>(
  rows: Row[],
  key: Key,
): Column<Row>[] {
  const isKnown = rows.some((row) => row[key] !== undefined);
  return isKnown ? [{ title: key, cell: (row) => significant(row[key] ?? Number.NaN) }] : [];
}

/** Prices per unit of voltage and per MW do not compare, so each kind of limit shows its own dearest. */
export function bindingTable(result: Viewed): string[] {
  const dearestFirst = result.binding.toSorted((a, b) => b.price - a.price);
  const byNoun = grouped(dearestFirst, limitNoun);
  const groups = [...new Set([...FIRST_NOUNS, ...byNoun.keys()])]
    .map((noun) => ({ noun, limits: byNoun.get(noun) ?? [] }))
    .filter(({ limits }) => limits.length > 0);
  const shown = groups.flatMap(({ limits }) => limits.slice(0, MAX_ROWS.bindingOfAKind));
  if (shown.length === 0) return result.buses.length > 0 ? ["No limit binds."] : [];
  const counts = groups.map(({ noun, limits }) => counted(limits.length, noun)).join(", ");
  const columns: Column<BindingLimit>[] = [
    ...limitColumns(result),
    ...figureColumn(shown, "margin"),
    { title: "easing saves", cell: ({ price }) => significant(price) },
    { title: "", align: "left", cell: (limit) => `$/h per ${describeLimit(limit).unit}` },
  ];
  const cut = shown.length < dearestFirst.length ? "; the dearest of each kind" : "";
  return table(`Binding: ${counts}${cut}`, columns, shown);
}

export function violationTable(result: Viewed): string[] {
  const { violations, status } = result;
  if (status === "converged" && violations.length === 0) return ["No limit is broken."];
  const ofFlow = status === "converged" ? "Broken limits" : "Mismatches";
  const columns: Column<Violation>[] = [
    ...limitColumns(result),
    ...figureColumn(violations, "bound"),
    ...figureColumn(violations, "value"),
    { title: "by", cell: ({ amount }) => significant(amount) },
    UNIT_COLUMN,
  ];
  const heading = result.method === "power-flow" ? ofFlow : "Limits that would have to move";
  return shortTable(heading, columns, violations, { most: MAX_ROWS.violations, weight: () => 0, adjective: "worst" });
}

/** How often sampled forecast errors break each limit. */
export function sampleTable(result: Viewed): string[] {
  const { samples, horizon } = result;
  if (!samples) return [];
  const { count, unsolved, anyBroken, limits } = samples;
  const drawn = counted(count, "power flow") + (horizon ? " in each period" : "");
  const failed = unsolved > 0 ? ` or have no solution (${fixed(unsolved, 0)})` : "";
  const columns: Column<SampledLimit>[] = [
    ...limitColumns(result),
    { title: "broken in", cell: ({ frequency }) => percent(frequency, 1) },
    { title: "at worst by", cell: ({ worst }) => significant(worst) },
    UNIT_COLUMN,
  ];
  const ranking = { most: MAX_ROWS.sampled, weight: () => 0, adjective: "most frequent" };
  return [
    `Samples     ${drawn}, of which ${anyBroken > 0 ? `${percent(anyBroken, 1)} break` : "none breaks"} a limit${failed}`,
    ...shortTable("Sampled breaks", columns, limits, ranking),
  ];
}
