import { BoundarySystemRecord, CouplingRecord } from "../../generated/core-bindings.js";
import type { Newton } from "../../ipm/newton.js";
import { analyzeCheapest, BlockMatrix, NODE_SIZE } from "../../kernel/block-matrix.js";
import type { Core } from "../../kernel/core.js";
import { ROW_MULTIPLIER } from "../../model/structure.js";
import type { Shape } from "../../region/region.js";
import type { Rows } from "../../region/script.js";
import { type Consensus, type ConsensusRow, type Holder, isVoltageRow } from "./consensus.js";
import type { Layout } from "./layout.js";
import { linkOrders } from "./link-order.js";
import { MalformedReply } from "./malformed-reply.js";
import type { Placement } from "./placement.js";

/** Sets up and calls assembly/coordinator/boundary-system.ts. Its nodes are each snapshot's, then the regions' links. */
export class BoundarySystem {
  private readonly record: BoundarySystemRecord;
  private readonly ends: Int32Array;
  private readonly steps: number;
  /** The unknowns of one snapshot. */
  private readonly stride: number;

  constructor(
    private readonly core: Core,
    private readonly layout: Layout,
    private readonly consensus: Consensus,
    private readonly placement: Placement,
    shapes: Shape[],
  ) {
    this.record = new BoundarySystemRecord(core, core.allocate(BoundarySystemRecord.bytes));
    this.record.consensus = consensus.record.address;
    this.stride = NODE_SIZE * placement.nodes;
    this.ends = runningSums(shapes.map(({ unknowns }) => unknowns));
    const entryEnds = runningSums(shapes.map(({ entries }) => entries.length / 2));
    this.record.unknownEnds = core.storeInts(this.ends);
    this.record.entryEnds = core.storeInts(entryEnds);
    this.steps = core.allocate(8 * this.ends[shapes.length - 1]);
    const { nodes, idle } = this.placeUnknowns(shapes);

    // The pairs of unknowns that have an entry: the regions', the constants, and the consensus rows'.
    const { snapshots, rows } = consensus;
    const regional = entryEnds[shapes.length - 1];
    const located = regional + snapshots * placement.constants.length + 2 * idle.length;
    const count = located + 2 * snapshots * rows.length;
    const pairs = core.allocate(8 * count);
    shapes.forEach(({ unknowns, entries }, region) => {
      const at = pairs + 8 * entryEnds[region] - 4 * entries.length;
      core.ints.set(entries, at >>> 2);
      const own = this.record.unknowns + 4 * (this.ends[region] - unknowns);
      if (!core.kernels.placeShape(entries.length, at, unknowns, own)) throw new MalformedReply(region, "a shape");
    });
    this.placeConstants(pairs + 8 * regional, idle);
    this.placeCouplings(pairs + 8 * located);

    const mark = core.bytesInUse;
    const ends = core.allocate(8 * count);
    const edges = core.intsAt(ends, core.kernels.listEdges(count, pairs, ends)).slice();
    core.kernels.arenaRelease(mark);
    const orders = linkOrders(nodes, edges, snapshots, placement.nodes);
    this.record.matrix = new BlockMatrix(core, analyzeCheapest(core, nodes, edges, orders)).address;
    core.allocating((kernels) => kernels.locateEntries(this.record.address, located, pairs));
  }

  factor(models: Float64Array, mu: number, newton: Newton): void {
    this.core.lend(models, (at) =>
      this.core.kernels.factorBoundary(this.record.address, at, mu, newton.record.address),
    );
  }

  setCorrector(rightSides: Float64Array): void {
    this.core.lend(rightSides, (at) => this.core.kernels.setCorrector(this.record.address, at));
  }

  /** Sets Δλ, and gives each region's boundary step. */
  solve(barrier: number, corrector: number): Rows {
    this.core.kernels.solveBoundary(this.record.address, barrier, corrector, this.steps);
    return this.boundarySteps();
  }

  /** The same for the correction, which it adds to Δλ. */
  correct(rightSides: Float64Array, length: number): Rows {
    this.core.lend(rightSides, (at) => this.core.kernels.correctBoundary(this.record.address, at, length, this.steps));
    return this.boundarySteps();
  }

  revert(): void {
    this.core.kernels.revertBoundary(this.record.address);
  }

  private boundarySteps(): Rows {
    const { ends } = this;
    return { values: this.core.realsAt(this.steps, ends[ends.length - 1]).slice(), ends };
  }

  /** Half links of one period share a node. Returns the number of nodes, and the halves that are left empty. */
  private placeUnknowns(shapes: Shape[]): { nodes: number; idle: number[] } {
    const vacant = new Map<number, number>();
    const { ends, stride } = this;
    const { snapshots } = this.consensus;
    const unknowns = new Int32Array(ends[ends.length - 1]);
    let next = snapshots * stride;
    let k = 0;
    this.placement.unknowns.forEach((own, region) => {
      for (let first = 0, snapshot = 0; snapshot < snapshots; snapshot++, first += stride) {
        for (let i = 0; i < own.length; i++) unknowns[k++] = first + own[i];
      }
      const { halfLinks } = shapes[region];
      const end = ends[region] - 2 * halfLinks.length;
      if (k > end || (end - k) % NODE_SIZE !== 0) throw new MalformedReply(region, "a shape");
      while (k < end) unknowns[k++] = next++;
      for (const period of halfLinks) {
        const half = vacant.get(period) ?? next;
        if (!vacant.delete(period)) {
          vacant.set(period, next + 1);
          next += NODE_SIZE;
        }
        unknowns[k++] = half;
        unknowns[k++] = half + ROW_MULTIPLIER;
      }
    });
    this.record.unknowns = this.core.storeInts(unknowns);
    return { nodes: next / NODE_SIZE, idle: [...vacant.values()] };
  }

  private placeConstants(pairs: number, idle: number[]): void {
    const { core, record } = this;
    const { constants, constantPairs } = this.placement;
    const regular = this.consensus.snapshots * constants.length;
    record.constantCount = regular + 2 * idle.length;
    record.constants = core.allocate(8 * record.constantCount);
    for (let snapshot = 0, k = pairs >>> 2; snapshot < this.consensus.snapshots; snapshot++) {
      core.reals.set(constants, (record.constants >>> 3) + snapshot * constants.length);
      for (let i = 0; i < constantPairs.length; i++) core.ints[k++] = snapshot * this.stride + constantPairs[i];
    }
    idle.forEach((half, k) => {
      core.reals.set([1, -1], (record.constants >>> 3) + regular + 2 * k);
      core.ints.set([half, half, half + ROW_MULTIPLIER, half + ROW_MULTIPLIER], (pairs >>> 2) + 2 * regular + 4 * k);
    });
  }

  private placeCouplings(pairs: number): void {
    const { core, placement, consensus } = this;
    const coupling = new CouplingRecord(core, core.allocate(CouplingRecord.bytes * consensus.record.rowCount));
    this.record.couplings = coupling.address;
    const { ints } = core;
    const squares = ({ kind }: ConsensusRow, { region }: Holder): number =>
      kind === "square" && this.layout.regions[region].model === "bus-injection" ? 1 : 0;
    for (let snapshot = 0, k = 0, at = pairs >>> 2; snapshot < consensus.snapshots; snapshot++) {
      const first = snapshot * this.stride;
      consensus.rows.forEach((row, position) => {
        const multiplier = first + placement.multipliers[position];
        const owner = first + placement.shared[row.owner.region][row.owner.shared];
        const copy = first + placement.shared[row.copy.region][row.copy.shared];
        // μ prices the power that a mismatch of (11) drives through the tie.
        coupling.at(k++).scale = isVoltageRow(row) ? row.admittance : 1;
        coupling.multiplier = multiplier;
        coupling.owner = owner;
        coupling.copy = copy;
        coupling.ownerSquared = squares(row, row.owner);
        coupling.copySquared = squares(row, row.copy);
        ints[at++] = multiplier;
        ints[at++] = owner;
        ints[at++] = multiplier;
        ints[at++] = copy;
      });
    }
  }
}

function runningSums(counts: number[]): Int32Array {
  const ends = Int32Array.from(counts);
  for (let k = 1; k < ends.length; k++) ends[k] += ends[k - 1];
  return ends;
}
