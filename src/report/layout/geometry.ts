export interface Point {
  x: number;
  y: number;
}

export interface Disc extends Point {
  radius: number;
}

/** The width of a typical map, for a height of 1. */
export const SCREEN_ASPECT = 1.6;
const MAX_STRETCH = 2;

/** Moves and scales the points so that they just fit a disc of that radius around the origin. */
export function fitIntoDisc(points: Point[], radius: number): Point[] {
  if (points.length === 0) return [];
  const farthestFrom = (from: Point): Point =>
    points.reduce((far, point) => (distance(point, from) > distance(far, from) ? point : far));
  // Ever shorter steps towards the farthest point close in on the centre of the smallest enclosing circle.
  const centre = { ...points[0] };
  for (let step = 2; step < 60; step++) {
    const far = farthestFrom(centre);
    centre.x += (far.x - centre.x) / step;
    centre.y += (far.y - centre.y) / step;
  }
  const scale = radius / (distance(farthestFrom(centre), centre) || 1);
  return points.map(({ x, y }) => ({ x: (x - centre.x) * scale, y: (y - centre.y) * scale }));
}

export function distance(a: Point, b: Point): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}

export function distanceToSegment(point: Point, a: Point, b: Point): number {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const share = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy) || 0;
  const nearest = Math.min(1, Math.max(0, share));
  return Math.sqrt((a.x + nearest * dx - point.x) ** 2 + (a.y + nearest * dy - point.y) ** 2);
}

/** The turn about the origin, mirrored if that does better, that best points each `from` in the direction of its `to`. */
export function bestTurn(pairs: { from: Point; to: Point }[]): (point: Point) => Point {
  const [plain, mirrored] = [1, -1].map((flip) => {
    let [cosine, sine] = [0, 0];
    for (const { from, to } of pairs) {
      const length = Math.hypot(to.x, to.y) || 1;
      cosine += (from.x * to.x + flip * from.y * to.y) / length;
      sine += (from.x * to.y - flip * from.y * to.x) / length;
    }
    return { flip, fit: Math.hypot(cosine, sine), angle: Math.atan2(sine, cosine) };
  });
  const { flip, angle } = mirrored.fit > plain.fit * 1.001 ? mirrored : plain;
  return ({ x, y }) => turned({ x, y: flip * y }, angle);
}

function turned({ x, y }: Point, angle: number): Point {
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  return { x: cosine * x - sine * y, y: sine * x + cosine * y };
}

/** The angle of the direction in which the points spread most, and how many times more than across it. */
function mainAxis(points: Point[]): { angle: number; elongation: number } {
  const mean = (value: (point: Point) => number): number =>
    points.reduce((sum, point) => sum + value(point), 0) / points.length;
  const centre = { x: mean(({ x }) => x), y: mean(({ y }) => y) };
  const xx = mean(({ x }) => (x - centre.x) ** 2);
  const yy = mean(({ y }) => (y - centre.y) ** 2);
  const xy = mean(({ x, y }) => (x - centre.x) * (y - centre.y));
  const gap = Math.hypot(xx - yy, 2 * xy);
  return { angle: Math.atan2(2 * xy, xx - yy) / 2, elongation: Math.sqrt((xx + yy + gap) / (xx + yy - gap)) || 1 };
}

/** Lays the points' main axis flat, and stretches them across it, within reason, to that ratio of width to height. */
export function withAspect(points: Point[], aspect: number): Point[] {
  const { angle, elongation } = mainAxis(points);
  const stretch = Math.min(elongation / aspect, MAX_STRETCH);
  return points.map((point) => turned(point, -angle)).map(({ x, y }) => ({ x, y: y * stretch }));
}
