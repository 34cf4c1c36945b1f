import { InputError } from "../../src/errors.js";
import type { Table } from "../../src/grid/system.js";
import type { Result } from "../../src/result.js";

export const BUS_ROWS = [
  [10, 3, 0, 0, 0, 0, 1, 1, 0, 110, 1, 1.1, 0.9],
  [20, 2, 20, 5, 0, 0, 1, 1, 0, 110, 1, 1.1, 0.9],
  [30, 1, 80.5, 20, 0, 4, 1, 1, 0, 110, 1, 1.1, 0.9],
];
export const GEN_ROWS = [
  [10, 0, 0, 100, -100, 1, 100, 1, 200, 0],
  [20, 0, 0, 100, -100, 1, 100, 1, 200, 5],
];
export const BRANCH_ROWS = [
  [10, 20, 0.01, 0.1, 0.02, 0, 0, 0, 0, 0, 1, -360, 360],
  [10, 30, 0.01, 0.1, 0.02, 50, 0, 0, 0, 0, 1, -360, 360],
  [20, 30, 0.02, 0.15, 0, 0, 0, 0, 0, 0, 1, -30, 30],
];
export const COST_ROWS = [
  [2, 0, 0, 3, 0.01, 10, 0],
  [2, 0, 0, 3, 0.02, 30, 0],
];

export function literal(rows: number[][]): string {
  return `[\n${rows.map((row) => `\t${row.join("\t")};\n`).join("")}]`;
}

/** Three buses whose cheap generator is held back by a rating. Bus rows are on lines 5 to 7; it ends on line 21. */
export const TRIANGLE = `function mpc = triangle
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = ${literal(BUS_ROWS)};
mpc.gen = ${literal(GEN_ROWS)};
mpc.branch = ${literal(BRANCH_ROWS)};
mpc.gencost = ${literal(COST_ROWS)};
`;

/** A radial feeder in ohms and kW, which converts itself as the stock feeder files do. */
export const FEEDER = `function feeder = spur
feeder.baseMVA = 10;
feeder.bus = [
  1 3   0   0 0 0 1 1 0 20 1 1   1
  2 1 900 300 0 0 1 1 0 20 1 1.1 0.9
  3 1 600 200 0 0 1 1 0 20 1 1.1 0.9
];
feeder.gen = [1 0 0 10 -10 1 10 1 10 0];
feeder.branch = [1 2 0.8 0.6 0 0 0 0 0 0 1; 2 3 1.2 0.8 0 0 0 0 0 0 1];
feeder.gencost = [2 0 0 2 20 0];
define_constants;
ohms = feeder.bus(1, BASE_KV)^2 / feeder.baseMVA;
feeder.branch(:, [BR_R BR_X]) = feeder.branch(:, [BR_R BR_X]) / ohms;
feeder.bus(:, [PD, QD]) = feeder.bus(:, [PD, QD]) / 1e3;
`;

/** The triangle with the feeder below it. Regions are on lines 5 and 6, and the tie on line 9. */
export const MANIFEST = `{
  "format": 1,
  "name": "small",
  "regions": [
    {"name": "T", "kind": "transmission", "case": "triangle.m"},
    {"name": "D", "kind": "distribution", "case": "spur.m", "loadScale": 1.5, "generators": [{"bus": 3, "pMin": 0, "pMax": 0.5, "qMin": -0.2, "qMax": 0.2, "cost": [1, 5, 0]}]}
  ],
  "ties": [
    {"from": {"region": "T", "bus": 30}, "to": {"region": "D", "bus": 1}, "r": 0.01, "x": 0.2, "rateA": 8}
  ]
}
`;

export const CASE_FILES: Record<string, string> = { "triangle.m": TRIANGLE, "spur.m": FEEDER };

export function rowsOf({ rows, columns, values }: Omit<Table, "lines">): number[][] {
  return Array.from({ length: rows }, (_, row) => [...values.subarray(row * columns, (row + 1) * columns)]);
}

/** The sample system over three hours, with a battery that is worth filling in the first. It needs DAY_SERIES as day.csv. */
export const DAY = MANIFEST.replace(
  '"name": "small",',
  '"name": "day", "horizon": {"periods": 3, "start": "2024-07-01T17:00"},',
).replace(
  '"case": "triangle.m"',
  `"case": "triangle.m", "series": [{"file": "day.csv", "sets": "loadScale", "column": "homes"}],
     "storage": [{"bus": 30, "energy": 0, "energyMax": 10, "chargeMax": 10, "dischargeMax": 10}]`,
);
export const DAY_SERIES = "time,homes\n2024-07-01 17:00,0.4\n2024-07-01 18:00,1.2\n2024-07-01 19:00,0.6\n";

/** The `InputError` that `read` throws. Anything else fails the test. */
export function refusal(read: () => unknown): InputError {
  try {
    read();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error("The input was accepted.");
}

/** Made-up numbers for the manifest above, each different, to show where writers put them. */
export function sampleResult(changes: Partial<Result> = {}): Result {
  const flows = (pFrom: number, loss: number) => ({ pFrom, qFrom: pFrom / 4, pTo: loss - pFrom, qTo: -pFrom / 8 });
  return {
    format: 1,
    status: "optimal",
    method: "aladin-cor",
    objective: 1834.5,
    iterations: 7,
    buses: [
      { region: "T", bus: 10, vm: 1.1, va: 0, lmp: 11, lmq: 0.125 },
      { region: "T", bus: 20, vm: 1.08, va: -1, lmp: 31, lmq: 0.25 },
      { region: "T", bus: 30, vm: 1.05, va: -2, lmp: 55, lmq: 0.5 },
      { region: "D", bus: 1, vm: 1.04, va: -3, lmp: 56, lmq: 0.75 },
      { region: "D", bus: 2, vm: 1.03, va: -4, lmp: 57, lmq: 1 },
      { region: "D", bus: 3, vm: 1.02, va: -5, lmp: 58, lmq: 1.25 },
    ],
    generators: [
      { region: "T", row: 1, bus: 10, p: 64, q: 12 },
      { region: "T", row: 2, bus: 20, p: 40, q: 9 },
      { region: "D", row: 2, bus: 3, p: 0.5, q: 0.125 },
    ],
    branches: [
      { region: "T", row: 1, from: 10, to: 20, ...flows(16, 0.25), loading: 0 },
      { region: "T", row: 2, from: 10, to: 30, ...flows(48, 0.5), loading: 1 },
      { region: "T", row: 3, from: 20, to: 30, ...flows(36, 0.5), loading: 0 },
      { region: "D", row: 1, from: 1, to: 2, ...flows(1.5, 0.125), loading: 0 },
      { region: "D", row: 2, from: 2, to: 3, ...flows(0.5, 0.125), loading: 0 },
    ],
    ties: [
      {
        from: { region: "T", bus: 30 },
        to: { region: "D", bus: 1 },
        ...flows(2, 0.25),
        loading: 0.25,
        lmpFrom: 55,
        lmpTo: 56,
      },
    ],
    dclines: [],
    storage: [],
    regions: [
      { name: "T", model: "bus-injection", cost: 1831.75 },
      { name: "D", model: "branch-flow", cost: 2.75 },
    ],
    history: [],
    binding: [
      { region: "T", element: "bus 10", kind: "bus", id: 10, limit: "vmax", price: 420 },
      { region: "T", element: "branch 2", kind: "branch", id: 2, limit: "rating-from", price: 66 },
      { region: "D", element: "generator 2", kind: "generator", id: 2, limit: "pmax", price: 52 },
    ],
    violations: [],
    warnings: [],
    timing: { solveSeconds: 0.025, repeats: [0.025] },
    provenance: { id: "0123456789abcdef01234567", version: "0.1.0", time: "2020-07-15T00:00:00.000Z", options: {} },
    ...changes,
  };
}

/** A result with margins, and with samples that break two limits. */
export function riskyResult(): Result {
  const { generators, binding } = sampleResult();
  const [{ price: _, ...voltage }, { price: __, ...rating }] = binding;
  return sampleResult({
    generators: generators.map((row, at) =>
      at < 2 ? { ...row, participation: 0.5, reserveUp: 6, reserveDown: 4 } : row,
    ),
    binding: binding.map((limit, at) => ({ ...limit, margin: [0.004, 3.5, 0][at] })),
    risk: { risk: 0.05, ambiguity: "normal", factor: 1.645, plainObjective: 1800, priceOfSafety: 34.5, passes: 3 },
    samples: {
      ...{ count: 1000, unsolved: 0, anyBroken: 0.081 },
      limits: [
        { ...rating, frequency: 0.048, worst: 2.5 },
        { ...voltage, frequency: 0.035, worst: 0.002 },
      ],
    },
  });
}
