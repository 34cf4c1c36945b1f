import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import {
  agentArguments,
  aladin,
  dealRegions,
  launchAgent,
  Program,
  startServer,
} from "../../scripts/nats-processes.mjs";
import type { System } from "../../src/grid/system.js";
import { readManifest, readProblem } from "../../src/node/index.js";
import type { SolveOptions } from "../../src/options.js";
import { solveRemotely } from "../../src/remote/index.js";
import type { Result } from "../../src/result.js";
import { solve } from "../../src/solve.js";
import { expectRefusal } from "../cli/command.js";
import { withUncertainLoads } from "../risk/grids.js";
import { gridWithFeeder, smallCase, twoBuses } from "../support/grids.js";
import { describeWith, projectRoot, sharedFolder } from "../support/requirements.js";
import {
  describeWithServer,
  expectSameSolve,
  folderWith,
  MANIFEST,
  meshSystem,
  namesOf,
  partyFolder,
  Rig,
  solveHere,
  starSystem,
  withoutInputs,
} from "./rig.js";

const untimed = (result: Result): Partial<Result> => ({ ...result, timing: undefined, provenance: undefined });

describeWithServer("a solve over NATS", () => {
  it.each<[string, () => System, SolveOptions[]]>([
    ["mesh", meshSystem, [{}, { method: "aladin-std", flowLimit: "current" }, { smoothing: false, maxIterations: 8 }]],
    [
      "mesh with forecast errors",
      () => withUncertainLoads(meshSystem(), 0.03),
      [{ risk: 0.05 }, { risk: 1e-5, ambiguity: "any" }],
    ],
    ["star", starSystem, [{}, { method: "dcc" }, { method: "admm", maxIterations: 12 }]],
  ])("gives the result of one process, bit for bit, on a %s", async (_, create, variants) => {
    const rig = await Rig.start(create());
    await rig.serveAll(3, ["--share-results"]);
    for (const options of variants) {
      const local = await solveHere(rig.system, options);
      expect(local.iterations).toBeGreaterThan(1);
      expect(untimed(await rig.solve(options))).toStrictEqual(untimed(withoutInputs(local)));
    }
  });

  describeWith("on the public systems", "the shared cases", sharedFolder, (shared) => {
    it.each(["paper-3", "topologies", "solar", "congested"])(
      "takes the same rounds on %s, with four agents",
      async (name) => {
        const file = join(shared, `cases/systems/${name}.json`);
        const manifest = await readManifest(file);
        const { url } = await startServer();
        await Promise.all(dealRegions(manifest, 4).map((regions: string[]) => launchAgent(file, regions, url)));
        const remote = await solveRemotely(manifest, { nats: { url } });
        expect(remote.status).toBe("optimal");
        expectSameSolve(remote, await solve(await readProblem(file), { workers: 0 }));
      },
    );
  });

  it("runs from the commands, each party with only its own files and results", async () => {
    const rig = await Rig.start(meshSystem());
    const [open, ...others] = namesOf(rig.system);
    const [sharing, keeping] = await Promise.all([rig.serve([open], ["--share-results"]), rig.serve(others)]);
    const local: Result = JSON.parse(JSON.stringify(await solveHere(rig.system)));
    const { code, stdout } = await rig.solveByCommand("--repeat", "2").finished;
    const remote: Result = JSON.parse(stdout);

    expect(code).toBe(0);
    expectSameSolve(remote, local);
    expect(remote.buses).toEqual(withoutInputs(local).buses.filter(({ region }) => region === open));
    for (const { regions, ownResult } of [sharing, keeping]) {
      const isOwn = ({ region }: { region: string }): boolean => regions.includes(region);
      expect(ownResult()).toMatchObject({
        status: "optimal",
        iterations: local.iterations,
        buses: local.buses.filter(isOwn),
        generators: local.generators.filter(isOwn),
        branches: local.branches.filter(isOwn),
        ties: local.ties.filter(({ from, to }) => isOwn(from) || isOwn(to)),
      });
    }
    expect((await keeping.agent.stop()).code).toBe(0);
  });

  it("names the region that is infeasible, and leaves its limits with its agent", async () => {
    const rig = await Rig.start(gridWithFeeder({ loadScale: 60 }));
    const [, feeder] = await rig.serveAll(2);
    const remote = await rig.solve();
    expect(remote).toMatchObject({ status: "infeasible", violations: [] });
    expect(remote.message).toMatch(/must move in regions? (T, )?D;/);
    const { violations } = await solveHere(rig.system);
    expect(feeder.ownResult().status).toBe("infeasible");
    expect(feeder.ownResult().violations).toEqual(violations.filter(({ region }) => region === "D"));
    expect(feeder.ownResult().violations).not.toEqual([]);
  });

  it("takes names as text, whatever they mean in a subject", async () => {
    const { regions, ties, ...rest } = gridWithFeeder();
    const [grid, feeder] = ["*", "Süd 1.>\r\nPUB x 0"];
    const rig = await Rig.start({
      ...rest,
      name: `a.b ${"long ".repeat(1000)}`,
      regions: [
        { ...regions[0], name: grid },
        { ...regions[1], name: feeder },
      ],
      ties: [{ ...ties[0], from: { region: grid, bus: 2 }, to: { region: feeder, bus: 1 } }],
    });
    await rig.serveAll(2);
    expectSameSolve(await rig.solve(), await solveHere(rig.system));
  });

  it("ends as cancelled, with its last iterate", async () => {
    const rig = await Rig.start(starSystem());
    const [operator] = await rig.serveAll(1);
    const controller = new AbortController();
    const remote = await rig.solve({ signal: controller.signal, onProgress: () => controller.abort() });
    expect(remote).toMatchObject({ status: "cancelled", iterations: 1 });
    expect(remote.ties).toHaveLength(rig.system.ties.length);
    expect(operator.ownResult().status).toBe("cancelled");
  });

  it("reports bad input at an agent as bad input, and the place only to its operator", async () => {
    const system = gridWithFeeder();
    const generators = [
      { bus: 1, cost: [2, 0, 0, 2, 10, 0] },
      { bus: 2, pmin: -10, pmax: 0, qmin: -3, qmax: 3 },
    ];
    system.regions[0].case = smallCase(twoBuses({ generators }));
    const rig = await Rig.start(system);
    const [grid] = await rig.serveAll(2);
    const run = await rig.solveByCommand("--constant-power-factor").finished;
    expectRefusal(run, /^error: at the agent of region T: its grid data does not suit these options/);
    await grid.agent.waitFor(/refused\. cases\/grid\.m, line \d+: .*generator 2/);
  });

  it("refuses what cannot work remotely", async () => {
    const rig = await Rig.start(gridWithFeeder());
    const { url } = rig.server;
    const cwd = partyFolder(rig.system, ["T"]);
    const refusals: [string[], RegExp][] = [
      [["solve", "--nats", url], /--nats needs a system manifest/],
      [["solve", "cases/grid.m", "--nats", url], /--nats needs a system manifest/],
      [["solve", MANIFEST, "--nats", url, "--method", "central"], /needs all grids in one place/],
      [["solve", MANIFEST, "--nats", url, "--out", "solved.m"], /stay with their agents/],
      [agentArguments(MANIFEST, ["X"], url), /there is no region "X"\. Use one of T, D/],
      [agentArguments(MANIFEST, ["D"], url), /region "D" needs the case/],
      [[...agentArguments(MANIFEST, ["T"], url), "--out", MANIFEST], /would be overwritten/],
    ];
    for (const [args, message] of refusals) expectRefusal(await aladin(args, { cwd }).finished, message);
  });

  it("is offered by the entry aladin-opf/nats, as the manual shows it", async () => {
    const rig = await Rig.start(gridWithFeeder());
    const manual = readFileSync(join(projectRoot, "docs/distributed.md"), "utf8");
    const file = join(partyFolder(rig.system, ["T", "D"]), MANIFEST);
    const program = (/```js\n(.*?)```/s.exec(manual)?.[1] ?? "")
      .replace('"system.json"', JSON.stringify(file))
      .replace("nats://127.0.0.1:4222", rig.server.url)
      .replace('["T1", "D1"]', '["T", "D"]');
    const run = await new Program(process.execPath, ["--input-type=module", "-e", program], { cwd: projectRoot })
      .finished;
    expect(run).toMatchObject({ code: 0, stderr: "" });
    expect(run.stdout).toContain(`optimal ${(await solveHere(rig.system)).objective}`);
  });

  it("has a demo that needs no case files, and leaves nothing behind", async () => {
    const TMPDIR = folderWith({});
    const demo = new Program(process.execPath, [join(projectRoot, "scripts/demo-distributed.mjs")], {
      env: { TMPDIR },
    });
    const { code, stdout } = await demo.finished;
    expect(code).toBe(0);
    expect(stdout).toMatch(/Over NATS: +(\d.*)\nIn one process: \1\n/);
    expect(readdirSync(TMPDIR)).toEqual([]);
  });
});
