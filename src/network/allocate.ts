import type { Counts } from "../devices/source.js";
import type { Branches, Buses, Generators, Network } from "../grid/network.js";

/** Hands out consecutive columns of one buffer, since a view costs far less than an array of its own. */
class ColumnBuffer {
  private readonly buffer: ArrayBuffer;
  private used = 0;

  constructor({ buses, generators, branches }: Counts) {
    const reals = 9 * buses + 5 * generators + 8 * branches;
    const integers = buses + 2 * generators + 3 * branches;
    const alignmentPadding = 7 * 8;
    this.buffer = new ArrayBuffer(8 * reals + 4 * integers + buses + alignmentPadding);
  }

  reals(count: number): Float64Array {
    return new Float64Array(this.buffer, this.take(8 * count), count);
  }

  integers(count: number): Int32Array {
    return new Int32Array(this.buffer, this.take(4 * count), count);
  }

  flags(count: number): Uint8Array {
    return new Uint8Array(this.buffer, this.take(count), count);
  }

  private take(bytes: number): number {
    const start = this.used;
    this.used += (bytes + 7) & ~7;
    return start;
  }
}

/** A network of zeros with no costs yet. */
export function allocateNetwork(baseMVA: number, regionNames: string[], counts: Counts): Network {
  const buffer = new ColumnBuffer(counts);
  return {
    baseMVA,
    regionNames,
    regionKinds: [],
    buses: allocateBuses(buffer, counts.buses),
    generators: allocateGenerators(buffer, counts.generators),
    branches: allocateBranches(buffer, counts.branches),
    devices: {},
    timeline: undefined,
    warnings: [],
    deadBuses: undefined,
    partOf: undefined,
  };
}

function allocateBuses(buffer: ColumnBuffer, count: number): Buses {
  return {
    count,
    region: buffer.integers(count),
    number: buffer.reals(count),
    baseKV: buffer.reals(count),
    area: buffer.reals(count),
    reference: buffer.flags(count),
    pd: buffer.reals(count),
    qd: buffer.reals(count),
    gs: buffer.reals(count),
    bs: buffer.reals(count),
    vmin: buffer.reals(count),
    vmax: buffer.reals(count),
  };
}

function allocateGenerators(buffer: ColumnBuffer, count: number): Generators {
  return {
    count,
    row: buffer.integers(count),
    bus: buffer.integers(count),
    pmin: buffer.reals(count),
    pmax: buffer.reals(count),
    qmin: buffer.reals(count),
    qmax: buffer.reals(count),
    qPerP: buffer.reals(count).fill(Number.NaN),
    activeCost: [],
    reactiveCost: [],
  };
}

function allocateBranches(buffer: ColumnBuffer, count: number): Branches {
  return {
    count,
    row: buffer.integers(count),
    from: buffer.integers(count),
    to: buffer.integers(count),
    r: buffer.reals(count),
    x: buffer.reals(count),
    b: buffer.reals(count),
    tap: buffer.reals(count),
    shift: buffer.reals(count),
    rate: buffer.reals(count),
    angleMin: buffer.reals(count),
    angleMax: buffer.reals(count),
  };
}
