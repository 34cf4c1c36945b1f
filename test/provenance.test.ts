import { expect, it } from "vitest";
import packageJson from "../package.json" with { type: "json" };
import { prepare, solve } from "../src/solve.js";
import { gridWithFeeder } from "./support/grids.js";

it("gives each result its version, time and options, and an id of its own", async () => {
  const before = new Date().toISOString();
  const options = { method: "central", tolerance: 1e-7, constantPowerFactor: false } as const;
  const solver = await prepare(gridWithFeeder(), options);
  const results = [
    await solve(gridWithFeeder(), { ...options, signal: new AbortController().signal, onProgress: () => undefined }),
    await solver.solve(),
    await solver.solve(),
  ];
  await solver.dispose();
  for (const { provenance } of results) {
    const { id, time, ...rest } = provenance;
    expect(rest).toStrictEqual({ version: packageJson.version, options });
    expect(id).toMatch(/^[0-9a-f]{24}$/);
    expect(time >= before && time <= new Date().toISOString()).toBe(true);
  }
  expect(new Set(results.map(({ provenance }) => provenance.id)).size).toBe(3);
});
