// Pairs every unknown whose diagonal entry is too small for a pivot with a neighbour, to make a 2×2 pivot.
import type { ScaledMatrix } from "./scaled-matrix.js";

export const UNMATCHED = -1;

/** An entry can serve in a pivot if it has this share of the largest in its row. */
const MIN_SHARE = 0.05;

/** Returns each unknown's partner, or `UNMATCHED`. */
export function matchWeakUnknowns(matrix: ScaledMatrix): Int32Array {
  const { size, values, edgeEntries } = matrix;
  const { starts, neighbours } = matrix.graph;
  const maxima = matrix.rowMaxima();
  const partners = new Int32Array(size).fill(UNMATCHED);
  const isWeak = (i: number): boolean => Math.abs(values[i]) < MIN_SHARE * maxima[i];
  const isAvailable = (i: number): boolean => partners[i] === UNMATCHED || !isWeak(partners[i]);

  /** Who would take each unknown from its partner, and the last search that met it. */
  const wantedBy = new Int32Array(size);
  const metIn = new Int32Array(size);
  let search = 1;

  /** Gives `found` to `seeker`, whose partner goes to the one that wanted it, and so on back to the search's root. */
  function augment(seeker: number, found: number): void {
    if (partners[found] !== UNMATCHED) partners[partners[found]] = UNMATCHED;
    for (let taker = seeker, taken = found; taken !== UNMATCHED; taker = wantedBy[taken]) {
      const released = partners[taker];
      partners[taker] = taken;
      partners[taken] = taker;
      taken = released;
    }
  }

  /** A breadth-first search for an augmenting path, which ends on the largest entry that it can. */
  function findPartner(root: number): void {
    const seekers = [root];
    metIn[root] = search;
    for (const seeker of seekers) {
      let best = UNMATCHED;
      let bestMagnitude = 0;
      for (let k = starts[seeker]; k < starts[seeker + 1]; k++) {
        const other = neighbours[k];
        const magnitude = Math.abs(values[edgeEntries[k]]);
        if (metIn[other] === search || magnitude < MIN_SHARE * maxima[seeker]) continue;
        const determinantCancels = values[seeker] * values[other] > (magnitude * magnitude) / 2;
        if (determinantCancels) continue;
        if (!isAvailable(other)) {
          wantedBy[other] = seeker;
          metIn[other] = metIn[partners[other]] = search;
          seekers.push(partners[other]);
        } else if (magnitude > bestMagnitude) {
          best = other;
          bestMagnitude = magnitude;
        }
      }
      if (best === UNMATCHED) continue;
      augment(seeker, best);
      // What a failed search met stays marked, as it would fail the next one too.
      search++;
      return;
    }
  }

  for (let i = 0; i < size; i++) if (partners[i] === UNMATCHED && isWeak(i)) findPartner(i);
  return partners;
}
