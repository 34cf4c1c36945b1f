import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { aladin } from "../../scripts/nats-processes.mjs";
import { gridWithFeeder } from "../support/grids.js";
import { schemaFaults } from "../support/schemas.js";
import { describeWithServer, folderWith, MANIFEST, partyFolder, Rig, starSystem } from "./rig.js";

describeWithServer("an agent's result", () => {
  it("shares the coordinator's provenance, which holds no credential", async () => {
    const rig = await Rig.start(gridWithFeeder(), 'authorization { user: me, password: "hush" }');
    const nats = { url: rig.proxy.url, user: "me", password: "hush" };
    const operators = await rig.serveAll(2, [
      "--nats-user",
      "me",
      "--nats-password-file",
      join(folderWith({ p: "hush" }), "p"),
    ]);
    const { provenance } = await rig.solve({ nats, tolerance: 1e-7 });
    expect(provenance.options).toStrictEqual({ tolerance: 1e-7 });
    for (const { ownResult } of operators) expect(ownResult().provenance).toStrictEqual(provenance);
    expect((await rig.solve({ nats })).provenance.id).not.toBe(provenance.id);
  });

  it("fits the result's schema, as the coordinator's does", async () => {
    const rig = await Rig.start(gridWithFeeder());
    const operators = await rig.serveAll(2);
    const results = [await rig.solve(), ...operators.map(({ ownResult }) => ownResult())];
    expect(results.map(schemaFaults("result"))).toEqual([[], [], []]);
  });

  it.each(["before", "during"])("is replaced after it was paused %s a solve and declared lost", async (when) => {
    const rig = await Rig.start(starSystem());
    const [sleeper, other] = await rig.serveAll(2);
    await rig.solve();
    expect(sleeper.ownResult().status).toBe("optimal");
    const pause = (): boolean => sleeper.agent.child.kill("SIGSTOP");
    if (when === "before") pause();
    const lost = await rig.solve({ agentTimeout: 3, onProgress: pause });
    expect([lost.status, lost.iterations > 0]).toEqual(["agent-lost", when === "during"]);
    sleeper.agent.child.kill("SIGCONT");
    for (const { agent, ownResult } of [sleeper, other]) {
      await agent.waitFor(/agent-lost after/);
      expect(ownResult()).toMatchObject({ status: "agent-lost", generators: [], provenance: lost.provenance });
    }
  });

  it("is replaced when the end of a solve never reaches it, but not if a later solve has ended", async () => {
    const rig = await Rig.start(starSystem());
    const [{ agent, ownResult }] = await rig.serveAll(1, ["--coordinator-timeout", "3"]);
    const vanish = async (): Promise<void> => {
      const coordinator = rig.solveByCommand();
      const release = await rig.holdMidway();
      await coordinator.stop("SIGKILL");
      release();
    };
    await vanish();
    const { provenance } = await rig.solve();
    await agent.waitFor(/dropped/);
    await vanish();
    expect(ownResult()).toMatchObject({ status: "optimal", provenance });
    await agent.waitFor(/agent-lost after/);
    expect(ownResult()).toMatchObject({ status: "agent-lost", message: expect.stringMatching(/gone silent/) });
    expect(agent.stderr.match(/agent-lost after/g)).toHaveLength(1);
  });

  it("draws a warning at the coordinator if it cannot be saved", async () => {
    const rig = await Rig.start(gridWithFeeder());
    const [, feeder] = await rig.serveAll(2);
    mkdirSync(join(feeder.folder, "own.json"));
    const { code, stderr } = await rig.solveByCommand().finished;
    expect(code).toBe(0);
    expect(stderr.match(/^warning: The agent .*/gm)).toEqual([expect.stringMatching(/of region D could not save/)]);
    await feeder.agent.waitFor(/was not saved\. own\.json: /);
    rmSync(join(feeder.folder, "own.json"), { recursive: true });
    expect((await rig.solve()).warnings.join()).not.toMatch(/save/);
  });
});

describeWithServer("a coordinator that waits", () => {
  it("says for whom, and tells an absent agent from a silent one", async () => {
    const rig = await Rig.start(gridWithFeeder());
    const { agent } = await rig.serve(["T"]);
    agent.child.kill("SIGSTOP");
    const coordinator = aladin(["solve", MANIFEST, "--nats", rig.proxy.url], { cwd: partyFolder(rig.system, []) });
    await coordinator.waitFor(/not answered yet\n/);
    expect(coordinator.stderr.split("\n")).toEqual([
      'waiting up to 30 s for the agent of region D: none is connected for the system "system"',
      "waiting up to 30 s for the agent of region T: it has not answered yet",
      "",
    ]);
    agent.child.kill("SIGCONT");
    await rig.serve(["D"]);
    expect((await coordinator.finished).code).toBe(0);
  });

  it("has said so before two seconds are up", async () => {
    const rig = await Rig.start(gridWithFeeder());
    (await rig.serve(["T"])).agent.child.kill("SIGSTOP");
    const lines: string[] = [];
    await rig.solve({ agentTimeout: 2, log: (line) => lines.push(line) });
    expect(lines).toEqual([expect.stringMatching(/region D: none/), expect.stringMatching(/region T: it has not/)]);
  });
});
