import { linkOrderings } from "../../model/structure.js";

/**
 * The lists of nodes worth keeping for last in an ordering of the boundary system: none, or the links by period.
 * The first `snapshots` · `perSnapshot` nodes are the snapshots'. The others are each region's own, listed by period.
 */
export function linkOrders(nodes: number, ends: Int32Array, snapshots: number, perSnapshot: number): number[][] {
  const firstOwn = snapshots * perSnapshot;
  if (snapshots === 1 || nodes === firstOwn) return [[]];
  const period = new Int32Array(nodes).fill(-1);
  for (let node = 0; node < firstOwn; node++) period[node] = Math.floor(node / perSnapshot);
  for (let k = 0; k < ends.length; k++) {
    if (ends[k] >= firstOwn && ends[k ^ 1] < firstOwn) period[ends[k]] = Math.max(period[ends[k]], period[ends[k ^ 1]]);
  }
  for (let node = firstOwn; node < nodes; node++) if (period[node] < 0) period[node] = Math.max(period[node - 1], 0);
  const isLink = new Uint8Array(nodes);
  for (let k = 0; k < ends.length; k++) if (period[ends[k]] > period[ends[k ^ 1]]) isLink[ends[k]] = 1;
  const links: number[] = [];
  for (let node = firstOwn; node < nodes; node++) if (isLink[node]) links.push(node);
  links.sort((first, second) => period[first] - period[second]);
  return linkOrderings(links, snapshots);
}
