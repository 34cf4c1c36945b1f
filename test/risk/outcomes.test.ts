import { describe, expect, test } from "vitest";
import { loadUncertainty } from "../../src/formats/uncertainty.js";
import { InputError, type Problem, powerFlow, prepare, type SolveOptions, sample, solve } from "../../src/index.js";
import { expectRefusal, run, workFolder } from "../cli/command.js";
import { WAYS_TO_SOLVE } from "../modelling/harness.js";
import { caseText, gridWithFeeder, price, smallCase, smallSystem, twoBuses } from "../support/grids.js";
import { correlatedHistory, MESH, uncertainCase, withUncertainLoads } from "./grids.js";

const ANY = { risk: 0.05, ambiguity: "any" } as const;

/** One generator with this range feeds 100 MW whose standard deviation is 10 MW. */
const alone = (pmin: number, pmax: number): Problem =>
  uncertainCase(twoBuses({ generators: [{ pmin, pmax, cost: price(10) }] }), { loads: 0.1 });

describe.each(WAYS_TO_SOLVE)("solved %s", (_name, options) => {
  test.each([
    ["cross", alone(70, 130), 2 * Math.sqrt(1900) - 60],
    ["leave nothing feasible", alone(0, 130), Math.sqrt(1900) - 30],
  ])("margins that %s name the limit, and about the least risk", async (_cause, problem, amount) => {
    const { status, violations, risk, message } = await solve(problem, { ...options, ...ANY });
    expect(status).toBe("infeasible");
    expect(violations[0]).toMatchObject({ element: "generator 1", limit: "pmax", amount: expect.closeTo(amount, 1) });
    // Three standard deviations fit, for which Cantelli's bound is 0.1.
    expect(risk?.leastRisk).toBeGreaterThanOrEqual(0.1);
    expect(risk?.leastRisk).toBeLessThan(0.125);
    expect(message).toContain(`About ${risk?.leastRisk} is the least`);
    expect((await solve(problem, { ...options, ...ANY, risk: risk?.leastRisk })).status).toBe("optimal");
  });

  test("a solve that is stopped before its margins settle is not optimal", async () => {
    const problem = uncertainCase(MESH, { loads: 0.05 });
    const { iterations } = await solve(problem, options);
    expect((await solve(problem, { ...options, risk: 0.05, maxIterations: iterations + 1 })).status).toBe(
      "iteration-limit",
    );
  });

  test("a capability curve that binds keeps a margin, and samples break it as often as the risk allows", async () => {
    const curve = { pc2: 200, qc1min: -100, qc1max: 100, qc2min: -100, qc2max: 35 };
    const generators = MESH.generators?.map((generator, k) => (k === 2 ? { ...generator, ...curve } : generator));
    const problem = uncertainCase({ ...MESH, generators }, { loads: 0.01 });
    const isCurve = ({ limit }: { limit: string }): boolean => limit === "capability-max";
    const plain = await solve(problem, { ...options, samples: 2000 });
    const safe = await solve(problem, { ...options, samples: 2000, risk: 0.05, ambiguity: "normal" });
    expect(plain.samples?.limits.find(isCurve)?.frequency).toBeGreaterThan(0.4);
    expect(safe.status).toBe("optimal");
    expect(safe.warnings.join()).not.toContain("margin");
    expect(safe.binding.find(isCurve)?.margin).toBeGreaterThan(0);
    // The margin is a bound, but a close one here. The band is three deviations of 2,000 samples.
    expect(Math.abs((safe.samples?.limits.find(isCurve)?.frequency ?? 0) - 0.05)).toBeLessThan(0.015);
  });

  test("each solve of a prepared solver has its own plain optimum and margins", async () => {
    const solver = await prepare(uncertainCase(twoBuses(), { loads: 0.1 }), {
      ...options,
      risk: 0.2,
      ambiguity: "any",
    });
    for (const loadScale of [1, 1.5, 1]) {
      const { risk } = await solver.solve({ loadScale });
      expect([risk?.plainObjective, risk?.priceOfSafety]).toEqual(
        [1000, 20 * 2 * 5].map((cost) => expect.closeTo(loadScale * cost, 1)),
      );
    }
    await solver.dispose();
  });

  test("each period keeps its own margins, and is sampled by itself", async () => {
    const region = { name: "T", kind: "transmission" as const, case: uncertainCase(twoBuses(), { loads: 0.1 }) };
    const system = {
      ...smallSystem([{ ...region, series: [{ sets: "loadScale", values: [1, 2] }] }], []),
      horizon: { periods: 2, hours: 0.5 },
    };
    const { binding, risk, samples } = await solve(system, { ...options, risk: 0.2, ambiguity: "any", samples: 2000 });
    expect(binding).toMatchObject([1, 2].map((period) => ({ period, margin: expect.closeTo(10 * period, 3) })));
    expect([risk?.plainObjective, risk?.priceOfSafety]).toEqual([expect.closeTo(1500, 1), expect.closeTo(300, 1)]);
    // Normal errors pass two standard deviations 2.3% of the time.
    expect(samples?.limits.map(({ frequency }) => frequency)).toEqual(Array(2).fill(expect.closeTo(0.023, 1.7)));
  });

  test("a switch between the generators' buses and the load changes nothing", async () => {
    const switched = twoBuses({ buses: [{}, {}, { pd: 100 }], branches: [{ rateA: 80 }, { from: 2, to: 3, x: 0 }] });
    const costs = [];
    for (const grid of [twoBuses({ branches: [{ rateA: 80 }] }), switched]) {
      costs.push((await solve(uncertainCase(grid, { loads: 0.1 }), { ...options, risk: 0.05 })).objective);
    }
    expect(costs[0]).toBeGreaterThan(1600);
    expect(costs[1]).toBeCloseTo(costs[0], 1);
  });
});

test("without a risk, the uncertainty has no effect, and the optimum breaks a limit half of the time", async () => {
  const problem = uncertainCase(twoBuses(), { loads: 0.1 });
  const result = await solve(problem, { samples: 2000 });
  expect([result.objective, result.risk]).toEqual([expect.closeTo(1000, 2), undefined]);
  expect(result.samples).toMatchObject({ count: 2000, unsolved: 0, anyBroken: expect.closeTo(0.5, 1) });
  expect(await sample(problem, result, { samples: 2000 })).toEqual(result.samples);
});

test("samples follow the shares that a result gives", async () => {
  const problem = uncertainCase(twoBuses(), { loads: 0.1 });
  const result = await solve(problem);
  const generators = result.generators.map((generator, k) => ({ ...generator, participation: 1 - k }));
  expect((await sample(problem, { ...result, generators }, { samples: 200 })).limits).toEqual([]);
});

test("a binding limit that errors move and that keeps no margin brings a warning", async () => {
  const { warnings } = await solve(uncertainCase(twoBuses({ branches: [{ angmax: 3 }] }), { loads: 0.1 }), ANY);
  expect(warnings).toContainEqual(expect.stringMatching(/angmax of branch 1 .*no margin/));
});

test("samples around a power flow count those without a solution, and a switch's rating", async () => {
  // The line carries at most 500 MW.
  const grid = { buses: [{}, {}, { pd: 450 }], generators: [{}], branches: [{}, { from: 2, to: 3, x: 0, rateA: 450 }] };
  const { samples } = await powerFlow(uncertainCase(grid, { buses: [{ bus: 3, sigma: 50 }] }), { samples: 1000 });
  expect((samples?.unsolved ?? 0) / 1000).toBeCloseTo(0.16, 1);
  expect(samples?.limits.find(({ element }) => element === "branch 2")?.frequency).toBeCloseTo(0.34, 1);
});

const noRange = twoBuses({ generators: [{ qmin: 0, qmax: 0, cost: price(10) }], branches: [{ b: 0.1 }] });

test.each<[string, Problem, SolveOptions, RegExp]>([
  ["a risk of 0.5", alone(0, 300), { risk: 0.5 }, /risk .* below 0.5/],
  ["a risk of 0", alone(0, 300), { risk: 0 }, /risk .* above 0/],
  ["a risk without errors", smallCase(twoBuses()), ANY, /there are no forecast errors/],
  ["a risk without errors in any region", withUncertainLoads(gridWithFeeder(), 0), ANY, /there are no forecast errors/],
  ["samples without errors", smallCase(twoBuses()), { samples: 10 }, /there are no forecast errors/],
  ["a negative deviation", uncertainCase(MESH, { buses: [{ bus: 2, sigma: -1 }] }), ANY, /sigma at bus 2 = -1/],
  ["an unknown bus", gridWithFeeder({ uncertainty: { buses: [{ bus: 9, sigma: 1 }] } }), ANY, /region D names bus 9/],
  ["a short history", uncertainCase(MESH, { history: correlatedHistory({ 2: 1 }, 3) }), ANY, /too short.* 10 rows/],
  [
    "errors that no generator holds a voltage against",
    uncertainCase(noRange, { loads: 0.1 }),
    ANY,
    /nothing to hold a voltage/,
  ],
  [
    "a risk for ADMM",
    withUncertainLoads(gridWithFeeder(), 0.1),
    { ...ANY, method: "admm" },
    /Use aladin-cor or central/,
  ],
])("%s is refused", async (_name, problem, options, message) => {
  const solving = solve(problem, options);
  await expect(solving).rejects.toThrow(InputError);
  await expect(solving).rejects.toThrow(message);
});

test.each([
  ["time,2,3", (k: number) => `2026-01-${10 + k},${k},1`, "Total,45,10", /line 12: this row has no time/],
  ["2,3", (k: number) => `${k},1`, "45,10", /line 12: this row is the sum/],
])("a history headed %s is refused if it ends in a total", async (header, row, total, message) => {
  const text = [header, ...Array.from({ length: 10 }, (_, k) => row(k)), total].join("\n");
  await expect(loadUncertainty({ history: "past.csv" }, smallCase(MESH), async () => text)).rejects.toThrow(message);
});

describe("the command", () => {
  // Errors of ±6 MW about a bias of 20 MW: a sample variance of 40.
  const rows = Array.from({ length: 10 }, (_, k) =>
    `0${k}.01.2026 12:00;${k % 2 ? "26,0" : "14,0"}`.replace(/^00/, "10"),
  );
  const manifest = {
    format: 1,
    regions: [{ name: "T", kind: "transmission", case: "grid.m", uncertainty: { history: "past.csv" } }],
  };
  const files = {
    "grid.m": caseText(twoBuses()),
    "past.csv": ["Time;Bus 2", ...rows].join("\r\n"),
    "risky.json": JSON.stringify(manifest),
  };
  const atRisk = ["--risk", "0.2", "--ambiguity", "any", "--quiet"];

  test("reads past errors from a manifest or a flag, and tells the price of safety", async () => {
    const folder = workFolder(files);
    const [{ stdout, stderr }, summary] = await Promise.all([
      run(folder, "solve", "risky.json", ...atRisk, "--json"),
      run(folder, "solve", "grid.m", ...atRisk, "--error-history", "past.csv", "--bus-sigma", "2=3", "--samples", "50"),
    ]);
    expect(JSON.parse(stdout).risk.priceOfSafety).toBeCloseTo(20 * Math.sqrt(40), 2);
    expect(stderr).toMatch(/past.csv.*biased at bus 2/);
    expect(summary.stdout).toMatch(/Safety +costs 140\.0.*Samples +50 power flows/s);
  });

  test("refuses a bad risk, and an output over the history", async () => {
    const folder = workFolder(files);
    const [percent, overwriting] = await Promise.all([
      run(folder, "solve", "risky.json", "--risk", "5"),
      run(folder, "solve", "grid.m", ...atRisk, "--error-history", "past.csv", "--out", "past.csv"),
    ]);
    expect([percent.code, percent.stderr]).toEqual([2, expect.stringContaining("0.05 for 5%")]);
    expectRefusal(overwriting, /past.csv/);
  });
});

test("a risk without errors is refused before any round, also where no dispatch exists", async () => {
  const short = smallCase(twoBuses({ generators: [{ pmax: 50, cost: price(10) }] }));
  await expect(solve(short, ANY)).rejects.toThrow(/a risk is given, but there are no forecast errors/);
});
