import { expect, it } from "vitest";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { Result } from "../../src/result.js";
import { describeWithServer, editManifest, expectSameSolve, Rig, solveHere } from "./rig.js";

const daySystem = () => generateSystem({ buses: 150, topology: "star", periods: 4 });

describeWithServer("a horizon over NATS", () => {
  it("is that of one process, and each operator gets its own part of every period", async () => {
    const rig = await Rig.start(daySystem());
    const operators = await rig.serveAll(2);
    const [remote, local] = [await rig.solve(), await solveHere(rig.system)];
    expect(local.status).toBe("optimal");
    expect(local.storage?.length).toBeGreaterThan(0);
    expectSameSolve(remote, local);
    expect(remote.periods?.map(({ ties }) => ties)).toEqual(local.periods?.map(({ ties }) => ties));
    for (const { regions, ownResult } of operators) {
      const isOwn = ({ region }: { region: string }): boolean => regions.includes(region);
      const partOf = ({ periods = [] }: Result): unknown =>
        periods.map(({ buses, generators, storage = [], ties }) => [
          ...[buses, generators, storage].map((rows: { region: string }[]) => rows.filter(isOwn)),
          ties.filter(({ from, to }) => isOwn(from) || isOwn(to)),
        ]);
      expect(ownResult().periods).toHaveLength(4);
      expect(partOf(ownResult())).toEqual(partOf(JSON.parse(JSON.stringify(local))));
    }
  });

  it("is refused if an agent plans other periods", async () => {
    const rig = await Rig.start(daySystem());
    const [{ folder }] = await rig.serveAll(1);
    editManifest(folder, ({ horizon }) => Object.assign(horizon ?? {}, { periods: 3 }));
    await expect(rig.solve()).rejects.toThrow(/has a horizon of 4 periods.* has a horizon of 3 periods/);
  });
});
