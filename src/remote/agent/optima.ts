import type { Network } from "../../grid/network.js";
import type { Iterate } from "../../model/iterate.js";
import { digestOf, encode } from "../wire/codec.js";

/** Each takes as much memory as an iterate. A solve whose start is gone begins cold. */
const MAX_OPTIMA = 4;

/** Which elements a grid has, and how they hang together. An optimum suits any data with the same skeleton. */
export function skeletonOf({ buses, branches, generators, devices }: Network): string {
  const elements = Object.entries(devices).map(([name, own]) => [name, own.map(({ row, buses }) => [row, buses])]);
  return digestOf(encode([buses.number, branches.from, branches.to, generators.row, generators.bus, elements]));
}

export interface Optimum {
  skeleton: string;
  iterate: Iterate;
}

/** The last optima of repeated solves, by their ids and then by region, for the next solves to start from. */
export class Optima {
  private readonly known = new Map<string, Map<number, Optimum>>();

  /** It takes the place of the one that it started from. */
  keep(id: string, optima: Map<number, Optimum>, after: string | undefined): void {
    if (after !== undefined) this.known.delete(after);
    this.known.set(id, optima);
    for (const old of [...this.known.keys()].slice(0, -MAX_OPTIMA)) this.known.delete(old);
  }

  find(id: string | undefined, region: number, skeleton: string): Iterate | undefined {
    const optimum = id === undefined ? undefined : this.known.get(id)?.get(region);
    return optimum?.skeleton === skeleton ? optimum.iterate : undefined;
  }
}
