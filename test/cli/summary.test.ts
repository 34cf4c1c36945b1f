import { describe, expect, it } from "vitest";
import { parseProblem } from "../../src/formats/problem.js";
import { parseCase, powerFlow, solve } from "../../src/index.js";
import { formatSummary } from "../../src/report/summary.js";
import { formatProfile } from "../../src/report/summary-profile.js";
import { progressLine } from "../../src/report/summary-progress.js";
import { fixed } from "../../src/report/summary-table.js";
import { CASE_FILES, DAY, DAY_SERIES, riskyResult, sampleResult, TRIANGLE } from "../formats/samples.js";

const squeezed = (text: string): string[] => text.split("\n").map((line) => line.trim().replace(/ +/g, " "));

describe("the summary", () => {
  it("gives costs, flows, prices and binding limits", () => {
    expect(squeezed(formatSummary(sampleResult()))).toEqual(
      expect.arrayContaining([
        "Optimal: 1,834.50 $/h (aladin-cor, 7 rounds, 25 ms)",
        "Generation 104.50 MW and 21.13 MVAr, with 1.75 MW of losses",
        "Prices 11.00 $/MWh at T bus 10 to 58.00 $/MWh at D bus 3",
        "D branch-flow 2.75 0.50 1.75 56.00 to 58.00",
        "T bus 30 D bus 1 2.00 0.50 25% 55.00 56.00",
        "Binding: 1 rating, 1 voltage limit, 1 generator limit",
        "T branch 2 rating, from end 66.00 $/h per MVA",
      ]),
    );
  });

  it("gives cost, demand, prices and storage use by period", async () => {
    const files: Record<string, string> = { ...CASE_FILES, "day.csv": DAY_SERIES };
    const result = await solve(await parseProblem(DAY, "day.json", async (path) => files[path]));
    const lines = squeezed(formatSummary(result));
    expect(lines[0]).toContain(`Optimal: ${fixed(result.objective, 2)} $ (`);
    const rows = lines.slice(lines.indexOf("3 periods of 1 h") + 2).map((line) => line.split(" "));
    // The triangle has 100.5 MW times its series, and the feeder 2.25 MW.
    expect(
      rows
        .slice(0, 3)
        .map(([period, from, , demand, , , , p, energy]) => [period, from, Number(demand), Number(p), Number(energy)]),
    ).toEqual([
      ["1", "17:00", 42.45, -10, 10],
      ["2", "18:00", 122.85, 10, 0],
      ["3", "19:00", 62.55, 0, 0],
    ]);
  });

  it("calls elements by their names", async () => {
    const text = formatSummary(await powerFlow(parseCase(`${TRIANGLE}\nmpc.gen_name = {'Coal'; 'Wind'};`)));
    expect(squeezed(text)).toContain("generator 2 (Wind) minimum P 5.000 0.000 5.000 MW");
  });

  it("gives a power flow's broken limits with their values, and no cost", async () => {
    const text = formatSummary(await powerFlow(parseCase(TRIANGLE)));
    expect(squeezed(text)).toEqual(
      expect.arrayContaining(["Broken limits", "generator 2 minimum P 5.000 0.000 5.000 MW"]),
    );
    expect(text).toMatch(/^Converged \(power flow/);
    expect(text).not.toContain("$");
  });

  it("gives the price of safety, margins, reserves and sampled breaks", () => {
    expect(squeezed(formatSummary(riskyResult()))).toEqual(
      expect.arrayContaining([
        "Risk 5% for each limit, with normal errors, margins of 1.65 standard deviations",
        "Safety costs 34.50 $/h, 1.92% above the plain optimum of 1,800.00 $/h",
        "Reserves 12.0 MW up, 8.00 MW down",
        "T branch 2 rating, from end 3.500 66.00 $/h per MVA",
        "Samples 1,000 power flows, of which 8.1% break a limit",
        "T branch 2 rating, from end 4.8% 2.500 MVA",
      ]),
    );
  });

  it("counts the losses of a split case's ties once", () => {
    const { branches, ties } = sampleResult();
    const cut = { ...ties[0], region: "T", row: 4, from: 30, to: 1 };
    expect(formatSummary(sampleResult({ branches: [...branches, cut] }))).toContain("with 1.75 MW of losses");
  });

  it("shows what would have to move, and no prices, when infeasible", () => {
    const text = formatSummary(
      sampleResult({
        status: "infeasible",
        violations: [{ region: "D", element: "bus 3", kind: "bus", id: 3, limit: "vmin", amount: 0.0625 }],
      }),
    );
    expect(squeezed(text)).toContain("D bus 3 minimum voltage 0.06250 p.u.");
    expect(text).not.toContain("$/");
  });

  it("does not pass off an unfinished solve as a dispatch", () => {
    const text = formatSummary(sampleResult({ status: "time-limit" }));
    expect(text).toMatch(/^Not solved: time limit .*\nThe last iterate costs 1,834.50 \$\/h, and may break limits.\n$/);
  });

  it("stays one page long with 300 regions whose interiors are private", () => {
    const { ties, binding } = sampleResult();
    const names = Array.from({ length: 300 }, (_, at) => `D${at + 1}`);
    const lines = squeezed(
      formatSummary(
        sampleResult({
          buses: [],
          regions: names.map((name, at) => ({ name, model: "branch-flow", cost: at })),
          ties: names.map((region) => ({ ...ties[0], to: { region, bus: 1 } })),
          binding: names.flatMap((region) => binding.map((limit) => ({ ...limit, region }))),
        }),
      ),
    );
    expect(lines.length).toBeLessThan(55);
    expect(lines).toContain("Regions: the 12 costliest of 300");
    expect(lines).toContain("D300 branch-flow 299.00 - 1.75 -");
  });

  it("keeps a region's name from steering the terminal", () => {
    const renamed = JSON.parse(JSON.stringify(sampleResult()).replaceAll('"D"', '"\\u001b[2J\\nD"'));
    expect(formatSummary(renamed)).toBe(formatSummary(renamed).replaceAll("\x1b", "").replaceAll("\nD", ""));
  });
});

it("marks corrected rounds", () => {
  const round = { iteration: 3, objective: 1234.5, primalResidual: 0.012, dualResidual: 3e-7, conicResidual: 0 };
  expect(squeezed(progressLine({ ...round, corrected: true, phase: "smoothed" }))).toEqual([
    "3 1,234.5000 1.2e-2 3.0e-7 0 smoothed, corrected",
  ]);
});

it("gives each kernel's share and rate", () => {
  const kernels = [{ name: "factor", calls: 12, seconds: 0.01, flops: 5e7 }];
  const text = formatProfile({ kernels, phases: [], regions: [], criticalPathSeconds: 0, trace: [] }, 0.04);
  expect(squeezed(text)).toContain("factor 12 10.00 25.0% 50.00 5.00");
});

it("prints numbers with separators and without a negative zero", () => {
  expect([-1234567.891, -0.001, 999.999, NaN].map((value) => fixed(value, 2))).toEqual([
    "-1,234,567.89",
    "0.00",
    "1,000.00",
    "-",
  ]);
});
