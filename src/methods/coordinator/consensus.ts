import { ConsensusRecord, ConsensusRowRecord, ProgressRecord } from "../../generated/core-bindings.js";
import type { Tie } from "../../grid/network.js";
import type { Newton } from "../../ipm/newton.js";
import type { Core } from "../../kernel/core.js";
import type { Terminal, TiePlace } from "../../region/boundary.js";
import type { Rows } from "../../region/script.js";
import type { Attached, Layout } from "./layout.js";

/** A position among a region's shared quantities of one snapshot. */
export interface Holder {
  region: number;
  shared: number;
}

/** One row of Ax = 0, (12), in each snapshot: the owner's shared quantity less its copy. */
export interface ConsensusRow {
  owner: Holder;
  copy: Holder;
  /** The power, per unit, that a mismatch of 1 stands for. */
  admittance: number;
  /** The active power that a mismatch of 1 lets the copy's region gain: λ is its price. */
  activePower: number;
  kind: "angle" | "magnitude" | "square" | "active" | "reactive";
}

export function isVoltageRow({ kind }: ConsensusRow): boolean {
  return kind === "angle" || kind === "magnitude";
}

/** The consensus constraints (10) and (11) in the core, with their multipliers λ. Feed k has the rows 3k to 3k + 2. */
export class Consensus {
  readonly rows: ConsensusRow[] = [];
  readonly record: ConsensusRecord;
  /** Of the states last read. */
  readonly progress: ProgressRecord;
  /** Where each region's shared quantities end among all. */
  readonly ends: Int32Array;
  private readonly size: number;
  private readonly priceBuffer: number;

  constructor(
    private readonly core: Core,
    private readonly layout: Layout,
    readonly snapshots: number,
  ) {
    for (const { parent, child } of layout.feeds) this.addFeed(parent, child);
    const firstRows = new Map<Terminal, number>();
    for (const { tie, from, to } of layout.meshTies) {
      this.addCopy(from, to, tie, firstRows);
      this.addCopy(to, from, tie, firstRows);
    }
    this.ends = new Int32Array(layout.regions.length);
    this.size = layout.regions.reduce((end, { boundary }, region) => {
      this.ends[region] = end + snapshots * boundary.shared.length;
      return this.ends[region];
    }, 0);
    this.record = this.store();
    this.progress = new ProgressRecord(core, core.allocate(ProgressRecord.bytes));
    this.priceBuffer = core.allocate(8 * this.size);
  }

  /** Views that last until the core allocates. */
  get multipliers(): Float64Array {
    return this.core.realsAt(this.record.multipliers, this.record.rowCount);
  }

  get values(): Float64Array {
    return this.core.realsAt(this.record.values, this.size);
  }

  /** A holder's position among all regions' shared quantities. */
  positionOf({ region, shared }: Holder, snapshot = 0): number {
    return (
      this.ends[region] - (this.snapshots - snapshot) * this.layout.regions[region].boundary.shared.length + shared
    );
  }

  /** The multipliers that go with one price for active power everywhere, and none for reactive. */
  resetMultipliers(price: number): void {
    const { multipliers, rows } = this;
    for (let row = 0; row < multipliers.length; row++) multipliers[row] = -price * rows[row % rows.length].activePower;
  }

  /** Gives each snapshot the multipliers of the one that `sources` names for it. */
  shiftMultipliers(sources: number[]): void {
    const { multipliers } = this;
    const [old, count] = [multipliers.slice(), this.rows.length];
    for (const [snapshot, source] of sources.entries()) {
      multipliers.set(old.subarray(source * count, (source + 1) * count), snapshot * count);
    }
  }

  advance(length: number): void {
    this.core.kernels.advanceMultipliers(this.record.address, length);
  }

  /** Aᵀλ */
  prices(): Rows {
    this.core.kernels.computePrices(this.record.address, this.priceBuffer);
    return { values: this.core.realsAt(this.priceBuffer, this.size).slice(), ends: this.ends };
  }

  /** ρΣ. A shared angle or magnitude weighs `sigma` times its ties' squared admittance. */
  weights(rho: number, sigma: number): Rows {
    const values = new Float64Array(this.size);
    for (const row of this.rows) {
      const weight = isVoltageRow(row) ? rho * sigma * row.admittance * row.admittance : rho;
      for (let snapshot = 0; snapshot < this.snapshots; snapshot++) {
        values[this.positionOf(row.owner, snapshot)] += weight;
        values[this.positionOf(row.copy, snapshot)] += weight;
      }
    }
    return { values, ends: this.ends };
  }

  /** Takes the regions' states as the iterate, and writes their sum where the rules of a step read it. */
  readStates(states: Float64Array, { current, errors }: Newton): void {
    const { core, record, progress } = this;
    core.lend(states, (at) =>
      core.kernels.sumStates(record.address, at, current.address, errors.address, progress.address),
    );
  }

  readTrials(trials: Float64Array, { trial }: Newton): void {
    this.core.lend(trials, (at) => this.core.kernels.sumTrials(this.record.address, at, trial.address));
  }

  private store(): ConsensusRecord {
    const { core, rows, snapshots } = this;
    const count = snapshots * rows.length;
    const record = new ConsensusRecord(core, core.allocate(ConsensusRecord.bytes));
    const stored = new ConsensusRowRecord(core, core.allocate(ConsensusRowRecord.bytes * count));
    for (let snapshot = 0, k = 0; snapshot < snapshots; snapshot++) {
      for (const { owner, copy, admittance } of rows) {
        stored.at(k++).admittance = admittance;
        stored.owner = this.positionOf(owner, snapshot);
        stored.copy = this.positionOf(copy, snapshot);
      }
    }
    const [multipliers, multiplierStep, values, trialValues] = [count, count, this.size, this.size].map((length) =>
      core.allocate(8 * length),
    );
    const sharedEnds = core.storeInts(this.ends);
    const sizes = { regionCount: this.ends.length, rowCount: count, rows: stored.address };
    return Object.assign(record, sizes, { sharedEnds, multipliers, multiplierStep, values, trialValues });
  }

  private placeOf({ region, place }: Attached): TiePlace {
    return this.layout.regions[region].boundary.places[place];
  }

  private addFeed(parent: Attached, child: Attached): void {
    const { r, x } = this.layout.regions[child.region].boundary.ties[child.place].tie;
    (["square", "active", "reactive"] as const).forEach((kind, k) => {
      this.rows.push({
        owner: { region: parent.region, shared: this.placeOf(parent).firstShared + k },
        copy: { region: child.region, shared: this.placeOf(child).firstShared + k },
        admittance: kind === "square" ? 0.5 / Math.hypot(r, x) : 1,
        activePower: kind === "active" ? 1 : 0,
        kind,
      });
    });
  }

  /** Parallel ties share their copies. */
  private addCopy(owner: Attached, holder: Attached, { r, x, tap }: Tie, firstRows: Map<Terminal, number>): void {
    const { own } = this.placeOf(owner);
    const { far: copy } = this.placeOf(holder);
    if (!own || !copy) return;
    const first = firstRows.get(copy) ?? this.rows.length;
    firstRows.set(copy, first);
    const squaredImpedance = r * r + x * x;
    (["angle", "magnitude"] as const).forEach((kind, k) => {
      this.rows[first + k] ??= {
        owner: { region: owner.region, shared: own.firstShared + k },
        copy: { region: holder.region, shared: copy.firstShared + k },
        admittance: 0,
        activePower: 0,
        kind,
      };
      this.rows[first + k].admittance += 1 / Math.sqrt(squaredImpedance);
      this.rows[first + k].activePower += (kind === "angle" ? x : r) / squaredImpedance / tap;
    });
  }
}
