import { parsePsse } from "../../../src/formats/psse/index.js";
import type { Case } from "../../../src/grid/system.js";
import { rowsOf } from "../samples.js";

const AFTER_TRANSFORMERS = "area twotermdc vscdc impcor ntermdc msline zone iatrans owner facts swshunt gne indmach";

/** The order of the sections, as PSS/E's manuals give it. */
function sectionsOf(version: number): string[] {
  if (version === 30) {
    const rest = "area twotermdc vscdc swshunt impcor ntermdc msline zone iatrans owner facts";
    return `bus load generator branch transformer ${rest}`.split(" ");
  }
  if (version < 34) return `bus load fixshunt generator branch transformer ${AFTER_TRANSFORMERS}`.split(" ");
  return `system bus load fixshunt generator branch sysswd transformer ${AFTER_TRANSFORMERS} sub`.split(" ");
}

export type Sections = Record<string, string[]>;

/** A RAW file of these lines. In version 33 its first bus is on line 4. */
export function rawOf(sections: Sections, version = 33): string {
  const body = sectionsOf(version).flatMap((name) => [...(sections[name] ?? []), `0 / END OF ${name} DATA`]);
  return [`0, 100.0, ${version}, 0, 0, 50.0 / a test`, "first title", "second title", ...body, "Q", ""].join("\n");
}

/** A source at bus 1 and a line to a load at bus 2, with `more` after each section's own lines. */
export function pairWith(more: Sections, version = 33): string {
  const own: Sections = {
    bus: ["1, 'A', 230, 3", "2, 'B', 230, 1"],
    load: ["2, '1', 1, 1, 1, 50, 10"],
    generator: ["1, '1'"],
    branch: ["1, 2, '1', 0.01, 0.1"],
  };
  const names = Object.keys({ ...own, ...more });
  return rawOf(Object.fromEntries(names.map((name) => [name, [...(own[name] ?? []), ...(more[name] ?? [])]])), version);
}

/** One grid with every common element, as each version writes it. */
export function townIn(version: number): string {
  const by = (choices: Record<number, string>): string =>
    Object.entries(choices).findLast(([since]) => version >= Number(since))?.[1] ?? "";
  const bus = (start: string, shunt: string, voltage: string): string =>
    by({
      30: `${start}, ${shunt}, 7, 8, ${voltage}, 1`,
      31: `${start}, 7, 8, 1, ${voltage}`,
      33: `${start}, 7, 8, 1, ${voltage}, 1.1, 0.9, 1.2, 0.8`,
    });
  const rates = (first: number): string => `${first}, 310, 320${by({ 34: ", 0".repeat(9) })}`;
  const [name, met, node] = [by({ 34: "'a line', " }), by({ 31: "1, " }), by({ 35: "0, " })];
  const generator = (start: string, held: number, limits: string): string =>
    `${start}, ${held}, ${node}120, 0, 1, 0, 0, 1, 1, 100, ${limits}, ${node}1, 1.0`;
  return rawOf(
    {
      system: ["GENERAL, THRSHZ=0.0001, PQBRAK=0.7", 'RATING, 1, "RATE1 ", "RATING SET 1"'],
      bus: [
        bus("101, 'NORTH', 230.0, 3", "0, 0", "1.02, 0"),
        bus("102, 'EAST', 230.0, 2", "0, 0", "1.01, -1"),
        bus("103, 'SOUTH', 230.0, 1", "0.5, 12", "1.0, -3"),
        bus("204, 'TOWN', 110.0, 1", "0, 0", "0.99, -5"),
      ],
      load: [
        "103, '1', 1, 7, 8, 90, 30, 0, 0, 0, 0, 1",
        "204, '1', 1, 7, 8, 40, 10, 0, 0, 0, 0, 1",
        "204, '2', 0, 7, 8, 99, 9, 0, 0, 0, 0, 1",
      ],
      fixshunt: ["103, '1', 1, 0.5, 12", "103, '2', 0, 0, 50"],
      generator: [
        generator("101, '1', 70, 5, 150, -150, 1.02", 0, "250, 10"),
        generator("102, 'G2', 60, 8, 80, -60, 1.0", 103, "100, 0"),
      ],
      branch: [
        `101, 102, '1', 0.01, 0.08, 0.02, ${name}${rates(200)}, 0, 0, 0, 0, 1, ${met}12.5, 1, 1.0`,
        `101, -103, '1', 0.02, 0.1, 0.04, ${name}${rates(150)}, 0.001, -0.03, 0, -0.02, 1, ${met}20, 1, 1.0`,
        `102, 103, '1', 0.01, 0.09, 0.0, ${name}${rates(0)}, 0, 0, 0, 0, 1, ${met}20, 1, 1.0`,
        `102, 103, '2', 0.01, 0.09, 0.0, ${name}${rates(0)}, 0, 0.5, 0, 0, 0, ${met}20, 1, 1.0`,
      ],
      transformer: [
        "103, 204, 0, 'T1', 1, 1, 1, 0, 0, 2, 'STEP DOWN', 1, 1, 1.0",
        "0.002, 0.05, 100",
        `0.975, 0, 0, ${rates(80)}, 0, 0, ${node}1.1, 0.9, 1.1, 0.9, 33, 1, 0, 0`,
        "1.0, 0",
      ],
      area: ["7, 0, 0, 10, 'ALL'"],
      impcor: [by({ 30: "1, 0.9, 1.5, 1.0, 1.1", 34: "1, 0.9, 1.5, 0, 1.0, 1.1, 0, 0, 0, 0" })],
      zone: ["8, 'ALL'"],
      swshunt: [
        `204, ${by({ 35: "'1', " })}0, ${by({ 32: "0, 1, " })}1.05, 0.95, 0, ${node}100, '', 6, ${by({ 35: "1, " })}2, 3`,
      ],
    },
    version,
  );
}

export const TOWN_RAWX = `{"network": {
  "caseid": {"fields": ["ic", "sbase", "rev"], "data": [0, 100, 35]},
  "bus": {"fields": ["ibus", "name", "baskv", "ide", "area", "zone", "vm", "va"], "data": [
    [101, "NORTH", 230, 3, 7, 8, 1.02, 0],
    [102, "EAST", 230, 2, 7, 8, 1.01, -1],
    [103, "SOUTH", 230, 1, 7, 8, null, -3],
    [204, "TOWN", 110, 1, 7, 8, 0.99, -5]]},
  "load": {"fields": ["ibus", "stat", "ql", "pl"], "data": [[103, 1, 30, 90], [204, 1, 10, 40], [204, 0, 9, 99]]},
  "fixshunt": {"fields": ["ibus", "gl", "bl"], "data": [[103, 0.5, 12]]},
  "generator": {"fields": ["ibus", "machid", "pg", "qg", "qt", "qb", "vs", "ireg", "mbase", "pt", "pb"], "data": [
    [101, "1", 70, 5, 150, -150, 1.02, 0, 120, 250, 10], [102, "G2", 60, 8, 80, -60, 1, 103, 120, 100, 0]]},
  "acline": {"fields": ["ibus", "jbus", "ckt", "rpu", "xpu", "bpu", "rate1", "rate2", "rate3", "stat", "gi", "bi", "bj"], "data": [
    [101, 102, "1", 0.01, 0.08, 0.02, 200, 310, 320],
    [101, 103, "1", 0.02, 0.1, 0.04, 150, 310, 320, 1, 0.001, -0.03, -0.02],
    [102, 103, "1", 0.01, 0.09, 0, 0, 310, 320],
    [102, 103, "2", 0.01, 0.09, 0, 0, 310, 320, 0]]},
  "transformer": {"fields": ["ibus", "jbus", "ckt", "r1_2", "x1_2", "windv1", "wdg1rate1", "wdg1rate2", "wdg1rate3", "tab1"],
    "data": [[103, 204, "T1", 0.002, 0.05, 0.975, 80, 310, 320, 1]]},
  "impcor": {"fields": ["itable", "tap", "refact", "imfact"], "data": [[1, 0.9, 1.5, 0], [1, 1, 1.1, 0]]},
  "swshunt": {"fields": ["ibus", "modsw", "binit"], "data": [[204, 0, 6]]}
}}`;

export const TOWN_COSTS = "bus,id,c2,c1,c0\n101,1,0.02,20,100\n102,G2,0.04,18,0\n";

export function read(source: string | Uint8Array): Case {
  return parsePsse(source, "grid.raw");
}

/** All that a solution depends on, rounded to 12 digits. */
export function figuresOf({ baseMVA, bus, gen, branch, dcline }: Case) {
  const [buses, generators, branches, dclines] = [bus, gen, branch, dcline].map((table) =>
    rowsOf(table).map((row) => row.map((value) => Number(value.toPrecision(12)) + 0)),
  );
  return { baseMVA, buses, generators, branches, dclines };
}

export function namesOf({ labels }: Case, table: string): string[] | undefined {
  return labels?.find(({ field }) => field === `${table}_name`)?.texts;
}
