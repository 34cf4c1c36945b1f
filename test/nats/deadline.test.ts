import { expect, it } from "vitest";
import { stragglingFate } from "../../bench/nats-stragglers.mjs";
import { aladin } from "../../scripts/nats-processes.mjs";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { Result } from "../../src/result.js";
import { expectRefusal } from "../cli/command.js";
import { gridWithFeeder } from "../support/grids.js";
import { contentOf, describeWithServer, meshSystem, type Published, Rig, solveHere, starSystem } from "./rig.js";

/** It rests on replies of all regions to one message. */
function expectOptimum({ status, objective, history }: Result, central: Result): void {
  expect(status).toBe("optimal");
  expect(objective / central.objective).toBeCloseTo(1, 6);
  expect(history.at(-1)?.stale ?? []).toEqual([]);
  expect(history.at(-1)?.primalResidual).toBeLessThan(1e-6);
}

/** Holds the answers to these steps of a region's session, and their repeats, for so many milliseconds. */
function holdSteps(rig: Rig, region: string, isHeld: (step: number) => boolean, milliseconds: number): void {
  const until = new Map<string, number>();
  rig.proxy.fate = (message: Published) => {
    const [, , name, direction, , ticket] = message.subject.split(".");
    if (name !== region || ticket === undefined) return [0];
    const [request] = ticket.split("-");
    if (direction === "reply") return [Math.max((until.get(request) ?? 0) - performance.now(), 0)];
    const content = contentOf(message);
    if (content.kind === "run" && isHeld(content.step) && !until.has(request))
      until.set(request, performance.now() + milliseconds);
    return [0];
  };
}

describeWithServer("a solve with a deadline", () => {
  it("goes on without a late agent, names its regions, and waits after two rounds", async () => {
    const rig = await Rig.start(meshSystem());
    const [, , { regions }] = await rig.serveAll(3);
    holdSteps(rig, regions[0], (step) => step === 2, 6000);
    const { code, stdout } = await rig.solveByCommand("--deadline", "0.5").finished;
    const result: Result = JSON.parse(stdout);
    expect(code).toBe(0);
    expectOptimum(result, await solveHere(rig.system, { method: "central" }));
    const without = result.history.filter(({ stale }) => stale?.includes(regions[0]));
    expect(without.map(({ stale }) => stale)).toEqual([regions, regions]);
    expect(result.provenance.options.deadline).toBe(0.5);
  });

  it("reaches the optimum whichever replies are held, and with a deadline that nobody can meet", async () => {
    const rig = await Rig.start(meshSystem());
    await rig.serveAll(4);
    const central = await solveHere(rig.system, { method: "central" });
    let staleRounds = 0;
    for (const [seed, deadline] of [0.05, 0.05, 1e-6].entries()) {
      rig.proxy.fate = stragglingFate(seed, false, { delay: 0, hold: 200, share: 0.15 });
      const result = await rig.solve({ deadline });
      expectOptimum(result, central);
      staleRounds += result.history.filter(({ stale }) => stale?.length).length;
    }
    expect(staleRounds).toBeGreaterThan(3);
  });

  it("plans a horizon", async () => {
    const rig = await Rig.start(generateSystem({ buses: 150, topology: "star", periods: 6 }));
    await rig.serveAll(2);
    rig.proxy.fate = stragglingFate(1, false, { delay: 0, hold: 200, share: 0.2 });
    expectOptimum(await rig.solve({ deadline: 0.05 }), await solveHere(rig.system, { method: "central" }));
  });

  it("grants no optimum while an agent stays silent", async () => {
    const rig = await Rig.start(starSystem());
    const [, { regions }] = await rig.serveAll(2);
    holdSteps(rig, regions[0], (step) => step >= 6, 60_000);
    const { status, message, history } = await rig.solve({ deadline: 0.2, agentTimeout: 4 });
    expect([status, message]).toEqual(["agent-lost", expect.stringContaining(regions[0])]);
    expect(history.length).toBeLessThan(10);
  });

  it("falls back on waiting where it gets nowhere, and then ends as that does", async () => {
    const rig = await Rig.start(gridWithFeeder({ loadScale: 60 }));
    await rig.serveAll(2);
    const [waiting, hasty] = [await rig.solve(), await rig.solve({ deadline: 0.2 })];
    const first = hasty.history.filter(({ stale }) => stale).length;
    expect([waiting.status, hasty.status]).toEqual(["infeasible", "infeasible"]);
    expect(first).toBeGreaterThan(0);
    expect(hasty.history.slice(first).map(({ objective }) => objective)).toEqual(
      waiting.history.map(({ objective }) => objective),
    );
  });

  it("is refused where it cannot act", async () => {
    const rig = await Rig.start(gridWithFeeder());
    await expect(rig.solve({ deadline: 0 })).rejects.toThrow(/deadline is 0; it must be a positive number/);
    await expect(rig.solve({ deadline: 1, method: "admm" })).rejects.toThrow(/--deadline needs the condensed models/);
    expectRefusal(await aladin(["solve", "--deadline", "1"]).finished, /--deadline is for remote agents/);
  });
});
