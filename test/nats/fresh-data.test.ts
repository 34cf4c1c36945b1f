import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { startAgent } from "../../src/remote/index.js";
import { solve } from "../../src/solve.js";
import { expectRefusal } from "../cli/command.js";
import { gridWithFeeder } from "../support/grids.js";
import {
  describeWithServer,
  editManifest,
  expectSameSolve,
  MANIFEST,
  namesOf,
  Rig,
  solveFolder,
  starSystem,
} from "./rig.js";

function casePathOf(folder: string, region: string): string {
  const { regions } = JSON.parse(readFileSync(join(folder, MANIFEST), "utf8"));
  return join(folder, regions.find(({ name }) => name === region).case);
}

describeWithServer("an agent whose files change", () => {
  it("solves with the new case and manifest, whatever their times and sizes", async () => {
    const rig = await Rig.start(starSystem());
    const { agent, folder } = await rig.serve(namesOf(rig.system));
    const objectives = [(await rig.solve()).objective];
    const file = casePathOf(folder, "T1");
    const edits = [
      () => {
        const [{ atime, mtime }, text] = [statSync(file), readFileSync(file, "utf8")];
        // The first digit of a load.
        writeFileSync(file, text.replace(/(mpc\.bus = \[.*?\n\s*\d+\s+1\s+)[2-9]/s, "$11"));
        utimesSync(file, atime, mtime);
      },
      () => editManifest(folder, ({ regions }) => Object.assign(regions[1], { loadScale: 0.8 })),
    ];
    for (const edit of edits) {
      edit();
      const remote = await rig.solve();
      expectSameSolve(remote, await solveFolder(folder));
      expect(remote.objective).toBeLessThan(Math.min(...objectives));
      objectives.push(remote.objective);
    }
    await rig.solve();
    expect(agent.stderr.match(/has new data/g)).toHaveLength(2);
  });

  it("keeps a solve's data to its end", async () => {
    const rig = await Rig.start(starSystem());
    const { folder } = await rig.serve(namesOf(rig.system));
    const before = await solveFolder(folder);
    const held = rig.holdMidway();
    const solving = rig.solve();
    const release = await held;
    editManifest(folder, ({ regions }) => Object.assign(regions[0], { loadScale: 0.9 }));
    // A second solve makes the agent read the edit while the first is under way.
    const [, , , , first] = rig.proxy.messages.at(-1).subject.split(".");
    rig.proxy.fate = ({ subject }) => (subject.includes(first) ? [] : [0]);
    const second = await rig.solve();
    release();
    expectSameSolve(await solving, before);
    expectSameSolve(second, await solveFolder(folder));
  });

  it("refuses solves after a broken edit, names the region and no more, and lives on", async () => {
    const rig = await Rig.start(starSystem());
    const { agent, folder } = await rig.serve(namesOf(rig.system));
    const [file, manifest] = [casePathOf(folder, "D2"), join(folder, MANIFEST)];
    const sound = [file, manifest].map((path) => [path, readFileSync(path, "utf8")]);
    const edits: [() => void, string, RegExp][] = [
      [() => writeFileSync(file, sound[0][1].slice(0, 600)), "D2", /mended: cases.*, line \d+/],
      [() => rmSync(file), "D2", /mended: .*no such file/],
      [() => editManifest(folder, ({ regions }) => Object.assign(regions[3], { closeBranches: [999] })), "D3", /999/],
      [() => writeFileSync(manifest, "{"), "T1", /mended: system\.json, line 1/],
      [() => editManifest(folder, (all) => Object.assign(all, { name: "other" })), "T1", /Restart the agent/],
    ];
    for (const [edit, region, logged] of edits) {
      edit();
      const run = await rig.solveByCommand().finished;
      const told = `^error: at the agent of region ${region}: its new data is not valid; the agent's log has the details$`;
      expectRefusal(run, new RegExp(told));
      await agent.waitFor(logged);
      for (const [path, text] of sound) writeFileSync(path, text);
    }
    expectSameSolve(await rig.solve(), await solveFolder(folder));
  });

  it("states its new ties, which the coordinator must share", async () => {
    const rig = await Rig.start(gridWithFeeder());
    const { folder } = await rig.serve(["T", "D"]);
    editManifest(folder, ({ ties }) => Object.assign(ties[0], { x: 0.25 }));
    await expect(rig.solve()).rejects.toThrow(/agent of region [TD] has tie 1 .* x 0.25,/);
  });
});

describeWithServer("an agent of the library", () => {
  it("takes new data, and keeps the old if the new is bad", async () => {
    const rig = await Rig.start(gridWithFeeder());
    const agent = await startAgent(rig.system, rig.system.regions, { nats: { url: rig.server.url } });
    onTestFinished(() => agent.close());
    const heavier = gridWithFeeder({ loadScale: 1.5 });
    const expected = await solve(heavier, { workers: 0 });
    expect((await rig.solve()).objective).toBeLessThan(expected.objective);
    agent.update(heavier, heavier.regions);
    heavier.regions[1].closeBranches = [999];
    expect(() => agent.update(heavier, heavier.regions)).toThrow(/999/);
    expect(() => agent.update(heavier, heavier.regions.slice(0, 1))).toThrow(/regions served, have changed/);
    expectSameSolve(await rig.solve(), expected);
  });
});
