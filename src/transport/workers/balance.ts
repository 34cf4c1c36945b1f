import type { RegionKind } from "../../grid/system.js";

/** What is known of a region's work before it is built. */
export interface Workload {
  kind: RegionKind;
  cost: number;
}

/** A meshed grid's factors fill in, and its local solves take more steps. */
const TRANSMISSION_WEIGHT = 1.5;
/** What a region costs whatever its size, in elements. */
const REGION_OVERHEAD = 20;

/** The cost is in buses and branches of a feeder. */
export function workloadOf(kind: RegionKind, buses: number, branches: number, periods = 1): Workload {
  return {
    kind,
    cost: REGION_OVERHEAD + periods * (buses + branches) * (kind === "transmission" ? TRANSMISSION_WEIGHT : 1),
  };
}

/**
 * The regions of each thread, in rising order: largest first, each to the thread with the least so far. Transmission
 * grids are dealt out before feeders, since some calls reach only one kind.
 */
export function balance(workloads: Workload[], threads: number): number[][] {
  const isFeeder = (region: number): number => (workloads[region].kind === "transmission" ? 0 : 1);
  const order = [...workloads.keys()].sort(
    (a, b) => isFeeder(a) - isFeeder(b) || workloads[b].cost - workloads[a].cost,
  );
  const shares: number[][] = Array.from({ length: threads }, () => []);
  const totals: number[] = new Array(threads).fill(0);
  for (const region of order) {
    const thread = totals.indexOf(Math.min(...totals));
    shares[thread].push(region);
    totals[thread] += workloads[region].cost;
  }
  return shares.map((share) => share.sort((a, b) => a - b));
}
