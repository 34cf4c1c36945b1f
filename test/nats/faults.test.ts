import { expect, it } from "vitest";
import { seededRandom } from "../../bench/nats-proxy.mjs";
import { startServer } from "../../scripts/nats-processes.mjs";
import type { System } from "../../src/grid/system.js";
import { encode } from "../../src/remote/wire/codec.js";
import { PROTOCOL } from "../../src/remote/wire/messages.js";
import type { Result } from "../../src/result.js";
import { expectRefusal } from "../cli/command.js";
import { gridWithFeeder } from "../support/grids.js";
import { rawClient } from "./raw-client.js";
import {
  contentOf,
  describeWithServer,
  expectSameSolve,
  meshSystem,
  namesOf,
  type Published,
  Rig,
  solveHere,
  starSystem,
  withoutInputs,
} from "./rig.js";

/** Seconds of silence that a live agent does not reach, even on a busy machine. */
const AGENT_TIMEOUT = 6;

function withHigherLoad(system: System): System {
  return { ...system, regions: system.regions.map((region) => ({ ...region, loadScale: 1.01 })) };
}

describeWithServer("a faulty network", () => {
  it("does not change the answer by losing, delaying, repeating and reordering messages", async () => {
    const rig = await Rig.start(meshSystem());
    await rig.serveAll(3);
    const local = await solveHere(rig.system);
    const faults: Record<string, (chance: number) => number[]> = {
      lost: (chance) => (chance < 0.07 ? [] : [0]),
      late: (chance) => [chance < 0.07 ? 300 : 0],
      repeated: () => [0, 0],
      "repeated after later ones": (chance) => [0, 100 * chance],
      "all of these": (chance) => (chance < 0.05 ? [] : chance < 0.1 ? [300] : [5 * chance, 100 * chance]),
    };
    for (const fault of Object.values(faults)) {
      const random = seededRandom(7);
      rig.proxy.fate = () => fault(random());
      expectSameSolve(await rig.solve(), local);
    }
  });

  it("does not change it by a restart of the server", async () => {
    const rig = await Rig.start(starSystem());
    const [{ agent }] = await rig.serveAll(2);
    const held = rig.holdMidway();
    const solving = rig.solve();
    const release = await held;
    await rig.server.program.stop("SIGKILL");
    await agent.waitFor(/lost the NATS server/);
    await startServer({ port: rig.server.port });
    release();
    expectSameSolve(await solving, await solveHere(rig.system));
  });

  it("ends the solve if the server stays away", async () => {
    const rig = await Rig.start(starSystem());
    await rig.serveAll(1);
    const held = rig.holdMidway();
    const coordinator = rig.solveByCommand("--agent-timeout", String(AGENT_TIMEOUT));
    await held;
    await rig.server.program.stop("SIGKILL");
    expect(await coordinator.finished).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^agent-lost: .* the NATS server is out of reach/),
    });
  });

  it("carries messages over the payload limit, even if parts are lost", async () => {
    const rig = await Rig.start(meshSystem(), "max_payload: 1024");
    await rig.serveAll(2, ["--share-results"]);
    const random = seededRandom(3);
    rig.proxy.fate = () => (random() < 0.03 ? [] : [0]);
    const [remote, local] = [await rig.solve(), await solveHere(rig.system)];
    expectSameSolve(remote, local);
    expect(remote.branches).toStrictEqual(withoutInputs(local).branches);
    const parts = rig.proxy.messages.filter(({ isPart }: Published) => isPart);
    expect(new Set(parts.map(({ subject }: Published) => subject.split(".")[3]))).toEqual(
      new Set(["request", "reply"]),
    );
  });
});

describeWithServer("an agent that is killed", () => {
  it("rejoins once restarted, and the solve goes on as before", async () => {
    const rig = await Rig.start(meshSystem());
    let [victim] = await rig.serveAll(2);
    const held = rig.holdMidway();
    const solving = rig.solve();
    await held;
    await victim.agent.stop("SIGKILL");
    victim = await rig.serve(victim.regions);

    // Again between its last report and the end, which it needs for its own result.
    const release = await rig.holdAt(({ kind }) => kind === "end");
    await victim.agent.stop("SIGKILL");
    victim = await rig.serve(victim.regions);
    release();

    const local = await solveHere(rig.system);
    expectSameSolve(await solving, local);
    const buses = local.buses.filter(({ region }) => victim.regions.includes(region));
    expect(victim.ownResult()).toMatchObject({ status: "optimal", buses: JSON.parse(JSON.stringify(buses)) });
  });

  it("is not taken back with other data", async () => {
    const rig = await Rig.start(starSystem());
    const [victim] = await rig.serveAll(2);
    const held = rig.holdMidway();
    const solving = rig.solve();
    const release = await held;
    await victim.agent.stop("SIGKILL");
    await rig.serve(victim.regions, [], withHigherLoad(rig.system));
    release();
    expect(await solving).toMatchObject({ status: "agent-lost", message: expect.stringMatching(/other answers/) });
  });

  it("ends the solve as agent-lost if it stays away", async () => {
    const rig = await Rig.start(starSystem());
    const others = namesOf(rig.system).filter((name) => name !== "D2");
    const [victim, survivor] = await Promise.all([rig.serve(["D2"]), rig.serve(others)]);
    const held = rig.holdMidway();
    const coordinator = rig.solveByCommand("--agent-timeout", String(AGENT_TIMEOUT));
    const release = await held;
    await victim.agent.stop("SIGKILL");
    release();

    const { code, stdout } = await coordinator.finished;
    const { status, message, history }: Result = JSON.parse(stdout);
    expect([code, status]).toEqual([1, "agent-lost"]);
    expect(message).toBe(`The agent of region D2 did not answer for ${AGENT_TIMEOUT} s.`);
    expect(history.length).toBeGreaterThan(0);
    await survivor.agent.waitFor(/agent-lost after/);
    expect(survivor.ownResult().status).toBe("agent-lost");
  });

  it("does not keep a cancelled solve waiting", async () => {
    const rig = await Rig.start(starSystem());
    const [{ agent }] = await rig.serveAll(1);
    const held = rig.holdMidway();
    const coordinator = rig.solveByCommand("--agent-timeout", "1e9");
    await held;
    await agent.stop("SIGKILL");
    expect(JSON.parse((await coordinator.stop("SIGINT")).stdout).status).toBe("cancelled");
  });
});

describeWithServer("an agent", () => {
  it("drops the solve of a coordinator that vanished, and takes up that of one that only paused", async () => {
    const rig = await Rig.start(starSystem());
    const [{ agent }] = await rig.serveAll(1, ["--coordinator-timeout", "1"]);
    const vanishing = rig.solveByCommand();
    const release = await rig.holdMidway();
    await vanishing.stop("SIGKILL");
    await agent.waitFor(/dropped/);
    release();

    const held = rig.holdMidway();
    const solving = rig.solve();
    const resume = await held;
    await agent.waitFor(/dropped.*dropped/s);
    resume();
    expectSameSolve(await solving, await solveHere(rig.system));
  });

  it("keeps solves at once apart", async () => {
    const rig = await Rig.start(meshSystem());
    const [{ agent }] = await rig.serveAll(2);
    const variants = [{}, { flowLimit: "current" }, { tolerance: 1e-4, method: "aladin-std" }] as const;
    // None gets past its first step until all have begun.
    rig.proxy.fate = (message: Published) => (contentOf(message).kind === "replies" ? [] : [0]);
    const solving = Promise.all(variants.map((options) => rig.solve(options)));
    await agent.waitFor(/started\n.*started\n.*started\n/);
    rig.proxy.fate = () => [0];
    const remote = await solving;
    for (const [k, options] of variants.entries()) expectSameSolve(remote[k], await solveHere(rig.system, options));
  });
});

describeWithServer("the start of a solve", () => {
  it("waits for an agent that comes late, and names those that never do", async () => {
    const rig = await Rig.start(gridWithFeeder());
    expect(await rig.solve({ agentTimeout: 0.3 })).toMatchObject({
      status: "agent-lost",
      message: expect.stringMatching(/^The agent of regions T, D did not answer .* named "system"/),
    });
    const solving = rig.solve();
    await rig.serveAll(2);
    expect((await solving).status).toBe("optimal");
  });

  it("refuses a second agent for a region, when it starts or else when a solve does", async () => {
    const rig = await Rig.start(gridWithFeeder());
    await rig.serve(["T", "D"]);
    await expect(rig.serve(["D"])).rejects.toThrow("error: another agent serves region D. Stop that one first.");
    rig.proxy.fate = ({ subject }: Published) => (subject.endsWith(".claim") ? [] : [0]);
    await rig.serve(["D"]);
    // The solve is slowed, so that it cannot end before both have been heard.
    rig.proxy.fate = () => [100];
    expectRefusal(await rig.solveByCommand().finished, /^error: two agents serve region D\./);
  });

  it("refuses an agent with other ties", async () => {
    const rig = await Rig.start(gridWithFeeder());
    await Promise.all([rig.serve(["T"]), rig.serve(["D"], [], gridWithFeeder({}, { x: 0.25 }))]);
    const difference = /has tie 1 from T bus 2 to D bus 1 with r 0.01, x 0.2,.* agent of region D has tie 1 .* x 0.25,/;
    expectRefusal(await rig.solveByCommand().finished, difference);
  });

  it("refuses an agent of another protocol version, and gives up on one that talks nonsense", async () => {
    const rig = await Rig.start(gridWithFeeder());
    await rig.serve(["T"]);
    const { connection } = await rawClient(rig.server.url);
    let protocol = PROTOCOL + 1;
    connection.subscribe("aladin.system.D.request.>", {
      callback: (_, { subject }) =>
        connection.publish(subject.replace("request", "reply"), encode({ protocol, agent: "other", kind: "novel" })),
    });
    await connection.flush();
    expectRefusal(await rig.solveByCommand().finished, new RegExp(`agent of region D speaks protocol ${protocol},`));
    protocol = PROTOCOL;
    expect((await rig.solve()).message).toMatch(/^The agent of region D sent a malformed answer/);
  });
});
