import { type Disc, distance, distanceToSegment, type Point } from "./geometry.js";

/** How far a route keeps from a disc: less than half of the gap between two, so that it fits through any. */
const CLEARANCE = 0.45;
/** The angle between two corners of a route along a rim. A chord that long still clears the largest of discs. */
const rimStep = (radius: number): number => Math.min(0.3, Math.sqrt((2 * CLEARANCE) / radius));

/** The corners of a way between two points that goes round the discs, which must not overlap. None if it is straight. */
export function routeAround(from: Point, to: Point, discs: Disc[]): Point[] {
  const blocking = discs.filter((disc) => distanceToSegment(disc, from, to) < disc.radius + CLEARANCE / 2);
  if (blocking.length === 0) return [];
  const length = distance(from, to);
  const along = ({ x, y }: Point): number => ((x - from.x) * (to.x - from.x) + (y - from.y) * (to.y - from.y)) / length;
  blocking.sort((a, b) => along(a) - along(b));
  const heading = Math.atan2(to.y - from.y, to.x - from.x);
  const path = [from, ...blocking.flatMap((disc) => rimDetour(disc, from, heading)), to];

  const widest = blocking.reduce((largest, { radius }) => Math.max(largest, radius), 0) + CLEARANCE;
  const near = discs.filter((disc) => distanceToSegment(disc, from, to) < disc.radius + widest);
  const isClear = (a: Point, b: Point): boolean =>
    near.every((disc) => distanceToSegment(disc, a, b) > disc.radius + CLEARANCE / 2);
  return pullTaut(pullTaut(path, isClear).reverse(), isClear).reverse().slice(1, -1);
}

/** The shorter way round a disc, between the points where a line enters and leaves it. */
function rimDetour(disc: Disc, start: Point, heading: number): Point[] {
  const radius = disc.radius + CLEARANCE;
  const offset = (start.y - disc.y) * Math.cos(heading) - (start.x - disc.x) * Math.sin(heading);
  const side = offset < 0 ? -1 : 1;
  const half = Math.acos(Math.abs(offset) / radius);
  const steps = Math.ceil((2 * half) / rimStep(radius));
  return Array.from({ length: steps + 1 }, (_, step) => {
    const angle = heading + side * (Math.PI / 2 + half - (2 * half * step) / steps);
    return { x: disc.x + radius * Math.cos(angle), y: disc.y + radius * Math.sin(angle) };
  });
}

/** Leaves out the corners that a straight line can skip. */
function pullTaut(path: Point[], isClear: (a: Point, b: Point) => boolean): Point[] {
  const taut = [path[0]];
  for (let at = 1; at < path.length - 1; at++) {
    if (!isClear(taut[taut.length - 1], path[at + 1])) taut.push(path[at]);
  }
  return [...taut, path[path.length - 1]];
}
