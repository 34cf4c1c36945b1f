import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { formatForIpopt, IPOPT, type IpoptOutcome, ipoptOptions } from "../../bench/ipopt.js";
import { KktSystem, LDL, type LdlOutcome } from "../../bench/kkt.js";
import { buildHarness, runHarness } from "../../bench/native.js";
import { generateSystem, solve } from "../../src/index.js";
import { buildNetwork } from "../../src/network/build.js";
import { polynomial, smallCase } from "../support/grids.js";
import { describeWith } from "../support/requirements.js";

/** Everything that the harness models: a phase shifter, shunts, a cubic cost, a binding rating and angle limits. */
const grid = smallCase({
  buses: [{}, { pd: 60, qd: 20, gs: 3, bs: 10 }, { pd: 120, qd: 30 }],
  generators: [
    { bus: 1, cost: polynomial(1e-4, 0.01, 10, 5) },
    { bus: 3, cost: polynomial(0.02, 30, 0) },
  ],
  branches: [
    { from: 1, to: 2, r: 0.01, b: 0.05, rateA: 70 },
    { from: 2, to: 3, r: 0.02, tap: 0.97, shift: 2 },
    { from: 1, to: 3, r: 0.01, x: 0.2, angmin: -7, angmax: 7 },
  ],
});

describeWith("the Ipopt baseline", `g++ and ${IPOPT.needs}`, buildHarness(IPOPT), (program) => {
  it.each([grid, generateSystem({ buses: 150 })])("reaches our optimum on $name", async (problem) => {
    const outcome = runHarness<IpoptOutcome>(
      program,
      formatForIpopt(buildNetwork(problem)) ?? "",
      ipoptOptions("adaptive"),
    );
    const { objective } = await solve(problem, { method: "central" });
    expect(outcome.status).toBe(0);
    expect(outcome.objective / objective).toBeCloseTo(1, 6);
  });

  it("has exact derivatives, by Ipopt's own check", () => {
    const check = ["derivative_test second-order", "derivative_test_tol 1e-2", "point_perturbation_radius 0.05"];
    const log = execFileSync(program, check, { input: formatForIpopt(buildNetwork(grid)), encoding: "utf8" });
    expect(log).toContain("No errors detected by derivative checker");
  });
});

describeWith("the LDL baseline", `g++ and ${LDL.needs}`, buildHarness(LDL), (program) => {
  it("factors the block solver's matrix in both orders, to the same inertia", async () => {
    const system = await KktSystem.capture(generateSystem({ buses: 150 }));
    const outcomes = runHarness<LdlOutcome[]>(program, system.formatForLdl());
    system.matrix.factor();
    const expected = { complete: true, negative: system.matrix.record.negative };
    system.workspace.dispose();
    expect(expected.negative).toBeGreaterThanOrEqual(300);
    expect(outcomes).toMatchObject([expected, expected]);
  });
});
