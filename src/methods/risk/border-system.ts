// The coordinator's part in finding margins: it adds up the regions' condensed systems, and solves for their borders.
import type { PatternRecord } from "../../generated/core-bindings.js";
import { DisjointSets } from "../../grid/disjoint-sets.js";
import { NODE_SIZE } from "../../kernel/block-matrix.js";
import { Circuit, NO_LINES } from "../../kernel/circuit.js";
import type { Core } from "../../kernel/core.js";
import type { Layout } from "../coordinator/layout.js";
import { grounding, type IslandResponse } from "./grounding.js";
import type { Condensed, Inverted } from "./messages.js";

/** It allocates in the core, and frees nothing. */
export class BorderSystem {
  private readonly nodes: number;
  /** For each region: the node of each of its own, and the whole island of each of its tied ones. */
  private readonly nodeOf: Int32Array[];
  private readonly islandOf: Int32Array[];
  /** A bus of each whole island, with a region that it lies in. */
  private readonly grounds: { node: number; region: number }[] = [];
  private readonly couplings: number[] = [];
  private readonly circuits: Circuit[] = [];
  private pattern: PatternRecord | undefined;
  /** For each region: where its unknowns lie in a vector, and its values in the matrix, or −1. */
  private unknowns: Int32Array[] = [];
  private entries: Int32Array[] = [];

  constructor(
    private readonly core: Core,
    private readonly layout: Layout,
    private readonly names: string[],
    private readonly regions: Condensed[],
  ) {
    const islands = layout.groupIslands(layout.ties);
    this.islandOf = layout.regions.map(({ firstIsland, description }) =>
      islands.labels.subarray(firstIsland, firstIsland + description.islands.length),
    );
    const starts = [0];
    for (const [region, { isHeld }] of regions.entries()) {
      starts.push(starts[region] + isHeld.length - this.islandOf[region].length);
    }
    const sets = new DisjointSets(starts[regions.length]);
    for (const { from, to } of layout.ties) {
      for (const [owner, other] of [
        [from, to],
        [to, from],
      ]) {
        const copy = regions[other.region].far[other.place];
        if (copy >= 0)
          sets.join(starts[owner.region] + regions[owner.region].own[owner.place], starts[other.region] + copy);
      }
    }
    const buses = sets.intoLabels();
    this.nodes = buses.count + islands.count;
    this.nodeOf = regions.map(({ blocks, own }, region) => {
      const nodeOf = Int32Array.of(
        ...buses.labels.subarray(starts[region], starts[region + 1]),
        ...this.islandOf[region].map((island) => buses.count + island),
      );
      for (const node of blocks) this.couplings.push(nodeOf[node]);
      own.forEach((node, place) => {
        if (node >= 0)
          this.grounds[islands.labels[layout.islandAt({ region, place })]] ??= { node: nodeOf[node], region };
      });
      return nodeOf;
    });
  }

  /** For each region. Nothing where the system is singular. */
  invert(period: number): Inverted[] | undefined {
    const { core, regions, nodes, couplings, pattern } = this;
    const islands = this.wholeIslands(period);
    const last = islands.map((_, island) => nodes - islands.length + island);
    const shares = this.grounds.flatMap(({ node, region }, island) =>
      grounding(node, last[island], islands[island], () => `region ${this.names[region]}`),
    );
    const circuit = new Circuit(core, { nodes, lines: NO_LINES, shares, couplings, last, pattern });
    const { matrix } = circuit;
    this.circuits[period] = circuit;
    this.pattern = matrix.pattern;
    if (!pattern) this.locate(circuit);
    circuit.assembleJacobian();
    const size = NODE_SIZE * NODE_SIZE * (nodes + matrix.pattern.blocks);
    regions.forEach((region, k) => {
      this.addValues(core.realsAt(matrix.record.diagonal, size), k, region.periods[period].values);
    });
    matrix.factor();
    if (matrix.record.singular > 0) return undefined;
    const solutions = this.solve(
      period,
      regions.map(({ periods }) => periods[period].sides),
    );
    const address = core.allocate(8 * size);
    core.allocating((kernels) => kernels.invertColumns(matrix.address, nodes, address));
    const inverse = core.realsAt(address, size);
    const replies = this.entries.map((entries, region) => ({
      values: pick(inverse, entries),
      ranges: Array.from(this.islandOf[region], (island) => islands[island].range),
      solutions: solutions[region],
    }));
    core.kernels.arenaRelease(address);
    return replies;
  }

  /** Each region gives its part of the same number of right-hand sides, or of none, and gets its part of the solutions. */
  solve(period: number, sides: Float64Array[]): Float64Array[] {
    const { core, matrix, record } = this.circuits[period];
    const count = this.unknowns.reduce((most, { length }, k) => Math.max(most, sides[k].length / length || 0), 0);
    const solutions = this.unknowns.map(({ length }) => new Float64Array(count * length));
    for (let k = 0; k < count; k++) {
      const vector = core.realsAt(record.step, NODE_SIZE * this.nodes).fill(0);
      this.unknowns.forEach((unknowns, region) => {
        const side = sides[region].subarray(k * unknowns.length, (k + 1) * unknowns.length);
        for (let at = 0; at < side.length; at++) if (unknowns[at] >= 0) vector[unknowns[at]] += side[at];
      });
      matrix.solve(record.step);
      this.unknowns.forEach((unknowns, region) => {
        solutions[region].set(pick(vector, unknowns), k * unknowns.length);
      });
    }
    return solutions;
  }

  private wholeIslands(period: number): IslandResponse[] {
    const wholes = this.grounds.map(() => ({ range: 0, holdsVoltage: false, isUncertain: false }));
    this.regions.forEach(({ periods }, region) => {
      periods[period].islands.forEach(({ range, holdsVoltage, isUncertain }, k) => {
        const whole = wholes[this.islandOf[region][k]];
        whole.range += range;
        whole.holdsVoltage ||= holdsVoltage;
        whole.isUncertain ||= isUncertain;
      });
    });
    return wholes;
  }

  private locate({ core, matrix }: Circuit): void {
    const { regions, nodeOf } = this;
    const position = core.intsAt(matrix.pattern.position, this.nodes);
    const held = new Set(regions.flatMap(({ isHeld }, k) => Array.from(nodeOf[k]).filter((_, node) => isHeld[node])));
    this.unknowns = regions.map(({ far, isHeld }, region) => {
      const nodes = nodeOf[region];
      const unknowns = new Int32Array(NODE_SIZE * isHeld.length).map(
        (_, at) => NODE_SIZE * position[nodes[at >> 2]] + (at & 3),
      );
      far.forEach((copy, place) => {
        if (copy < 0) return;
        // A held voltage does not move, and both ends of a mesh tie state it, each for its own balances.
        if (held.has(nodes[copy])) unknowns[NODE_SIZE * copy + 1] = -1;
        if (this.layout.regions[region].boundary.ties[place].role === "mesh") {
          unknowns.fill(-1, NODE_SIZE * copy + 2, NODE_SIZE * (copy + 1));
        }
      });
      return unknowns;
    });
    this.entries = regions.map(({ blocks }, region) => {
      const entries = new Int32Array(8 * blocks.length);
      const unknowns = this.unknowns[region];
      for (let at = 0; at < entries.length; at++) {
        const row = unknowns[NODE_SIZE * blocks[2 * (at >> 4)] + (at & 3)];
        const column = unknowns[NODE_SIZE * blocks[2 * (at >> 4) + 1] + ((at >> 2) & 3)];
        entries[at] = row < 0 || column < 0 ? -1 : core.kernels.entryIndex(matrix.address, row, column);
      }
      return entries;
    });
  }

  private addValues(matrix: Float64Array, region: number, values: Float64Array): void {
    const [entries, nodeOf, { blocks }] = [this.entries[region], this.nodeOf[region], this.regions[region]];
    for (let at = 0; at < entries.length; at++) {
      if (entries[at] < 0) continue;
      const [row, column] = [blocks[2 * (at >> 4)], blocks[2 * (at >> 4) + 1]];
      const below = (at & 3) - ((at >> 2) & 3);
      // Of a diagonal block, only the lower triangle counts. Copies of joined buses meet their mirror image.
      if (row === column && below < 0) continue;
      const isMirrored = row !== column && nodeOf[row] === nodeOf[column] && below === 0;
      matrix[entries[at]] += isMirrored ? 2 * values[at] : values[at];
    }
  }
}

function pick(source: Float64Array, indices: Int32Array): Float64Array {
  const values = new Float64Array(indices.length);
  for (let at = 0; at < indices.length; at++) if (indices[at] >= 0) values[at] = source[indices[at]];
  return values;
}
