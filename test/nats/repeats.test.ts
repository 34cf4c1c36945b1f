import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { aladin, launchAgent } from "../../scripts/nats-processes.mjs";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { System } from "../../src/grid/system.js";
import { operateRemotely, prepareRemotely } from "../../src/remote/index.js";
import type { Result } from "../../src/result.js";
import type { PreparedSolver } from "../../src/solve.js";
import { operate } from "../../src/studies/operate/index.js";
import type { OperationResult } from "../../src/studies/operate/steps.js";
import {
  describeWithServer,
  editManifest,
  expectSameSolve,
  MANIFEST,
  namesOf,
  type Operator,
  partyFolder,
  Rig,
  readHere,
  solveFolder,
  starSystem,
} from "./rig.js";

async function prepared(rig: Rig): Promise<PreparedSolver> {
  const solver = await prepareRemotely(rig.system, { nats: { url: rig.proxy.url } });
  onTestFinished(() => solver.dispose());
  return solver;
}

async function restart(rig: Rig, { agent, regions, folder }: Operator, flags: string[] = []): Promise<void> {
  await agent.stop();
  await launchAgent(MANIFEST, regions, rig.proxy.url, flags, { cwd: folder });
}

describeWithServer("a prepared solver over NATS", () => {
  it("starts from its last optimum, with the agents' data of the moment", async () => {
    const rig = await Rig.start(starSystem());
    const { folder } = await rig.serve(namesOf(rig.system));
    const solver = await prepared(rig);
    const first = await solver.solve();
    expectSameSolve(first, await solveFolder(folder));
    editManifest(folder, ({ regions }) => regions.map((region) => Object.assign(region, { loadScale: 0.99 })));
    const [warm, cold] = [await solver.solve(), await solveFolder(folder)];
    expect(warm.status).toBe("optimal");
    expect(warm.objective).toBeLessThan(0.995 * first.objective);
    expect(warm.objective / cold.objective).toBeCloseTo(1, 6);
    expect(warm.iterations).toBeLessThan(cold.iterations);
    expect(warm.history[0].primalResidual).toBeLessThan(cold.history[0].primalResidual);
    await expect(solver.solve({ loadScale: 2 })).rejects.toThrow(/only its operator changes the grid/);
  });

  it("starts cold if a grid has other elements, or its agent has been restarted", async () => {
    const rig = await Rig.start(starSystem());
    const operator = await rig.serve(namesOf(rig.system));
    const solver = await prepared(rig);
    await solver.solve();
    const generators = [{ bus: 3, pMin: 0, pMax: 0.1, qMin: 0, qMax: 0, cost: [0, 1, 0] }];
    editManifest(operator.folder, ({ regions }) => Object.assign(regions[1], { generators }));
    const cold = await solveFolder(operator.folder);
    expectSameSolve(await solver.solve(), cold);
    await restart(rig, operator);
    expectSameSolve(await solver.solve(), cold);
  });
});

/** Four periods, of series that reach further. */
function daySystem(): System {
  const system = generateSystem({ buses: 150, topology: "star", periods: 12 });
  return { ...system, horizon: { ...system.horizon, periods: 4 } };
}

async function operateHere(system: System, steps: number): Promise<OperationResult> {
  const operation = operate(await readHere(system), { steps, workers: 0 });
  for await (const { window } of operation) expect(window.status).toBe("optimal");
  return operation.result();
}

function dispatchOf({ periods = [] }: Result): number[] {
  return periods.flatMap(({ generators, storage }) => [
    ...generators.map(({ p }) => p),
    ...storage.map(({ energy }) => energy),
  ]);
}

describeWithServer("operate over NATS", () => {
  const operateByCommand = async (rig: Rig, cwd: string, steps: number) => {
    const flags = ["--steps", String(steps), "--nats", rig.proxy.url, "--journal", "steps", "--json", "--quiet"];
    return aladin(["operate", MANIFEST, ...flags], { cwd }).finished;
  };

  it("gives the dispatch of one process, in as many rounds", async () => {
    const rig = await Rig.start(daySystem());
    const [operator] = await rig.serveAll(2, ["--share-results"]);
    const { code, stdout } = await operateByCommand(rig, partyFolder(rig.system, []), 4);
    const [remote, local] = [JSON.parse(stdout), await operateHere(rig.system, 4)];
    expect(code).toBe(0);
    expect(local.storage.length).toBeGreaterThan(0);
    expect(dispatchOf(remote)).toEqual(dispatchOf(local));
    expect(remote.history).toEqual(JSON.parse(JSON.stringify(local.history)));
    expect(operator.ownResult().provenance.options.offset).toBe(3);
  });

  it("goes on after a restart of all parties, from their journals, and says what is missing without", async () => {
    const rig = await Rig.start(daySystem());
    const operator = await rig.serve(namesOf(rig.system), ["--journal", "plans"]);
    const cwd = partyFolder(rig.system, []);
    expect((await operateByCommand(rig, cwd, 2)).code).toBe(0);
    await operator.agent.stop();
    const forgetful = await rig.serve(operator.regions);
    const refused = await operateByCommand(rig, cwd, 4);
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(/lacks the plan .* --journal/)]);
    await restart(rig, { ...operator, agent: forgetful.agent }, ["--journal", "plans"]);
    const resumed: OperationResult = JSON.parse((await operateByCommand(rig, cwd, 4)).stdout);
    const local = await operateHere(rig.system, 4);
    expect(resumed.periods?.map(({ objective }, k) => objective / (local.periods?.[k].objective ?? 0))).toEqual(
      new Array(4).fill(expect.closeTo(1, 4)),
    );
    expect(readFileSync(join(cwd, "steps/step-00004.json"), "utf8")).toMatch(/"storage":\[\]/);
  });

  it("applies the last good plan while an agent is silent, and goes on from what that leaves", async () => {
    const rig = await Rig.start(daySystem());
    await rig.serveAll(2, ["--share-results"]);
    const operation = operateRemotely(rig.system, { nats: { url: rig.proxy.url }, steps: 3, agentTimeout: 4 });
    for await (const { step } of operation) {
      rig.proxy.fate = ({ subject }) => (step === 1 && subject.includes(".D1.") ? [] : [0]);
    }
    const { periods = [] } = operation.result();
    expect(periods.map(({ status, plannedAt }) => `${status} ${plannedAt}`)).toEqual([
      "optimal 1",
      "agent-lost 1",
      "optimal 3",
    ]);
    const hours = rig.system.horizon?.hours ?? 1;
    for (const [k, { region, row, charge, discharge, energy }] of periods[2].storage.entries()) {
      const unit = rig.system.regions.find(({ name }) => name === region)?.storage?.[row - 1];
      const stored = charge * (unit?.chargeEfficiency ?? 1) - discharge / (unit?.dischargeEfficiency ?? 1);
      expect(energy - periods[1].storage[k].energy).toBeCloseTo(hours * stored, 5);
    }
  });
});
