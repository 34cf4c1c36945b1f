import { expect, it } from "vitest";
import { generateSystem, type Problem, type SolveOptions, solve } from "../../src/index.js";
import { distance, distanceToSegment } from "../../src/report/layout/geometry.js";
import { layOut } from "../../src/report/layout/index.js";
import { layOutTree } from "../../src/report/layout/tree.js";
import { Topology } from "../../src/report/topology.js";
import { sampleResult } from "../formats/samples.js";
import { chainFeeder, smallCase } from "../support/grids.js";

it.each<[string, Problem, SolveOptions]>([
  ["tied meshes", generateSystem({ buses: 1500 }), {}],
  ["a star", generateSystem({ buses: 1500, topology: "star" }), {}],
  ["a split chain", smallCase(chainFeeder(9)), { regions: 3 }],
])(
  "keeps the buses of %s inside discs that do not overlap, and that no other region's tie crosses",
  async (_, problem, options) => {
    const topology = new Topology(await solve(problem, options));
    const { x, y, discs, corners } = layOut(topology);
    const strays = topology.regionOf.filter(
      (region, node) => !(distance({ x: x[node], y: y[node] }, discs[region]) < discs[region].radius),
    );
    expect(strays).toEqual([]);
    const gaps = discs.flatMap((a, at) => discs.slice(at + 1).map((b) => distance(a, b) - a.radius - b.radius));
    expect(Math.min(...gaps)).toBeGreaterThan(0);
    const crossings = topology.edges.flatMap(({ from, to }, edge) => {
      const path = [{ x: x[from], y: y[from] }, ...(corners[edge] ?? []), { x: x[to], y: y[to] }];
      const others = discs.filter(
        (_, region) => region !== topology.regionOf[from] && region !== topology.regionOf[to],
      );
      return others.filter((disc) =>
        path.slice(1).some((end, at) => distanceToSegment(disc, path[at], end) < disc.radius),
      );
    });
    expect(crossings).toEqual([]);
    expect(layOut(topology)).toEqual({ x, y, discs, corners });
  },
);

it("draws a branch that a split cuts once, as a tie that its row still finds", async () => {
  const result = await solve(smallCase(chainFeeder(9)), { regions: 3 });
  const topology = new Topology(result);
  const edges = result.branches.map(({ region, row }) => topology.placeOf({ kind: "branch", region, id: row })?.edge);
  expect(edges.toSorted()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  expect(topology.edges.map(({ kind }) => kind).filter((kind) => kind === "tie")).toHaveLength(result.ties.length);
});

it("roots a feeder where its tie arrives, and takes parallel branches for one", () => {
  const { ties, branches } = sampleResult();
  const topology = new Topology(
    sampleResult({
      ties: [{ ...ties[0], to: { region: "D", bus: 3 } }],
      branches: [...branches, { ...branches[4], row: 3 }],
    }),
  );
  expect(topology.regions.map(({ isRadial }) => isRadial)).toEqual([false, true]);
  expect(topology.regions[1].nodes.map((node) => topology.nodes[node].bus)).toEqual([3, 2, 1]);
});

it("places regions that have no buses, or no branches, or no ties", () => {
  for (const missing of [{ buses: [], branches: [] }, { branches: [] }, { ties: [] }, { buses: [], ties: [] }]) {
    const { x, y, discs } = layOut(new Topology(sampleResult(missing)));
    expect([...x, ...y].filter((value) => !Number.isFinite(value))).toEqual([]);
    expect(distance(discs[0], discs[1])).toBeGreaterThan(discs[0].radius + discs[1].radius);
  }
});

it("runs a feeder's trunk straight, with its laterals on either side", () => {
  const [root, fork, lateral, trunk, secondLateral, beyond, end] = layOutTree([-1, 0, 1, 1, 3, 3, 5]);
  expect([root, fork, trunk, beyond, end].map(({ x, y }) => [x, y])).toEqual([-1, -0.5, 0, 0.5, 1].map((x) => [x, 0]));
  expect(lateral.y * secondLateral.y).toBeLessThan(0);
});
