import type { RegionTree, Topology } from "../topology.js";
import { type Disc, fitIntoDisc, type Point, SCREEN_ASPECT, withAspect } from "./geometry.js";
import { layOutMesh } from "./mesh.js";
import { absolute, placeRegions, type Shape } from "./regions.js";
import { routeAround } from "./routes.js";
import { layOutTree } from "./tree.js";

/** A schematic map, since cases hold no coordinates. Neighbouring buses lie about 1 apart. */
export interface Layout {
  /** By node of the topology. */
  x: number[];
  y: number[];
  /** By region. */
  discs: Disc[];
  /** By edge, for the ties that go round other regions. */
  corners: Record<number, Point[]>;
}

/** The ticks times buses that the forces may spend on all meshed regions together. */
const MESH_EFFORT = 150_000;
const RIM = 0.6;

/** The same topology always gets the same layout. At 10,000 buses it takes a second or so: keep it off a page's thread. */
export function layOut(topology: Topology): Layout {
  const { regions, regionOf, edges, nodes } = topology;
  const local = nodes.map(() => 0);
  for (const region of regions) for (const [at, node] of region.nodes.entries()) local[node] = at;
  const meshedBuses = regions.reduce((sum, region) => sum + (region.isRadial ? 0 : region.nodes.length), 0);

  const meshes = new Map<string, Point[]>();
  const pointsOf = ({ nodes, isRadial }: RegionTree): Point[] => {
    if (isRadial) return layOutTree(nodes.map((node) => local[topology.parent[node]] ?? -1));
    const neighbours = nodes.map((node) => topology.neighbours[node].map((other) => local[other]));
    // Systems often repeat a case.
    const key = neighbours.join(";");
    const points = meshes.get(key) ?? layOutMesh(neighbours, (MESH_EFFORT * nodes.length) / meshedBuses);
    meshes.set(key, points);
    return points;
  };
  // A region fills a disc, but a lone one fills the screen.
  const aspect = regions.length > 1 ? 1 : SCREEN_ASPECT;
  const shapes = regions.map((region): Shape => {
    const radius = (region.isRadial ? 0.68 : 1.1) * Math.sqrt(Math.max(region.nodes.length, 4));
    const points = fitIntoDisc(region.isRadial ? pointsOf(region) : withAspect(pointsOf(region), aspect), radius);
    return { x: 0, y: 0, radius: radius + RIM, points, isFeeder: region.isRadial, ties: [] };
  });
  for (const { kind, from, to } of edges) {
    if (kind !== "tie") continue;
    const [near, far] = [shapes[regionOf[from]], shapes[regionOf[to]]];
    near.ties.push({ point: local[from], other: far, otherPoint: local[to] });
    far.ties.push({ point: local[to], other: near, otherPoint: local[from] });
  }
  placeRegions(shapes);

  const points = nodes.map((_, node) => absolute(shapes[regionOf[node]], local[node]));
  const corners: Layout["corners"] = {};
  for (const [edge, { kind, from, to }] of edges.entries()) {
    if (kind !== "tie") continue;
    const others = shapes.filter((_, region) => region !== regionOf[from] && region !== regionOf[to]);
    const route = routeAround(points[from], points[to], others);
    if (route.length > 0) corners[edge] = route.map(({ x, y }) => ({ x: rounded(x), y: rounded(y) }));
  }
  return {
    corners,
    x: points.map(({ x }) => rounded(x)),
    y: points.map(({ y }) => rounded(y)),
    discs: shapes.map(({ x, y, radius }) => ({ x: rounded(x), y: rounded(y), radius: rounded(radius) })),
  };
}

/** Keeps reports small. */
function rounded(value: number): number {
  return Math.round(value * 100) / 100;
}
