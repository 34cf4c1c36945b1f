import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { findIslands } from "../src/grid/islands.js";
import type { Cost, Network } from "../src/grid/network.js";
import type { Harness } from "./native.js";

/** An installation of conda-forge's Ipopt. Debian's is older and slower, and only stands in for it. */
const prefix = [process.env.IPOPT_PREFIX, "build/ipopt", process.env.CONDA_PREFIX]
  .flatMap((folder) => (folder ? resolve(folder) : []))
  .find((folder) => existsSync(`${folder}/include/coin-or/IpoptConfig.h`));

export const INSTALL_IPOPT = 'micromamba create -p ./build/ipopt -c conda-forge ipopt=3.14 "libblas=*=*openblas"';

export const IPOPT: Harness = {
  name: "ipopt",
  flags: prefix
    ? [`-I${prefix}/include/coin-or`, `-L${prefix}/lib`, `-Wl,-rpath,${prefix}/lib`, "-lipopt"]
    : ["-DHAVE_CSTDDEF", "-I/usr/include/coin", "-I/usr/include/coin-or", "-lipopt"],
  needs: `Ipopt (${INSTALL_IPOPT})`,
};

/** Our own default tolerance, and the fastest settings of MUMPS that are known for these problems. */
export const IPOPT_SETTINGS = [
  "tol 1e-6",
  "mumps_pivot_order 0",
  "mumps_permuting_scaling 0",
  "mumps_scaling 0",
  "mumps_mem_percent 100",
];

/** Neither is the faster on every case. */
export const BARRIER_STRATEGIES = ["monotone", "adaptive"];

export function ipoptOptions(strategy: string): string[] {
  return [...IPOPT_SETTINGS, `mu_strategy ${strategy}`, "print_level 0"];
}

export interface IpoptOutcome {
  version: string;
  /** Ipopt's: 0 is solved, and 1 solved to its acceptable level. */
  status: number;
  objective: number;
  iterations: number;
  seconds: number;
}

const NO_LIMIT = 1e20;

/** The input of bench/native/ipopt.cpp, which models only one period of generators with polynomial costs. */
export function formatForIpopt(network: Network): string | undefined {
  const { buses, generators, branches, devices } = network;
  const costs = [...generators.activeCost, ...generators.reactiveCost];
  if (
    Object.keys(devices).some((name) => name !== "generators") ||
    network.timeline ||
    buses.dependent ||
    costs.some(({ kind }) => kind !== "polynomial")
  )
    return undefined;
  const every = (count: number): number[] => Array.from({ length: count }, (_, k) => k);
  const references = referenceBuses(network);
  const angleLimits = every(branches.count)
    .filter((k) => branches.angleMin[k] > -Infinity || branches.angleMax[k] < Infinity)
    .map((k) => [branches.from[k], branches.to[k], branches.angleMin[k], branches.angleMax[k]]);
  const lines = [
    [buses.count, generators.count, 2 * branches.count, angleLimits.length],
    ...every(buses.count).flatMap((k) => [
      references.has(k) ? [0, 0, 0, 0] : [-Infinity, Infinity, 0, 0],
      [buses.vmin[k], buses.vmax[k], 1, 0],
    ]),
    ...every(generators.count).flatMap((k) => [
      dispatchVariable(generators.pmin[k], generators.pmax[k], generators.activeCost[k]),
      dispatchVariable(generators.qmin[k], generators.qmax[k], generators.reactiveCost[k]),
    ]),
    ...every(buses.count).map((k) => [buses.pd[k], buses.qd[k], buses.gs[k], buses.bs[k]]),
    [...generators.bus],
    ...every(branches.count).flatMap((k) => branchEnds(network, k)),
    ...angleLimits,
  ];
  return lines.map((line) => line.map((value) => Math.max(-NO_LIMIT, Math.min(NO_LIMIT, value))).join(" ")).join("\n");
}

/** For each island, its first marked bus, or else its first bus. */
function referenceBuses(network: Network): Set<number> {
  const { reference } = network.buses;
  const chosen: number[] = [];
  findIslands(network).ofBus.forEach((island, bus) => {
    if (chosen[island] === undefined || reference[bus] > reference[chosen[island]]) chosen[island] = bus;
  });
  return new Set(chosen);
}

function dispatchVariable(lower: number, upper: number, cost: Cost | undefined): number[] {
  const middle = (lower + upper) / 2;
  const coefficients = cost?.kind === "polynomial" ? cost.coefficients : [];
  return [lower, upper, Number.isFinite(middle) ? middle : 0, coefficients.length, ...coefficients];
}

/** For each end: its bus, the other, its own and its mutual admittance, and the rating. */
function branchEnds({ branches }: Network, k: number): number[][] {
  const { from, to, r, x, b, tap, shift, rate } = branches;
  const squared = r[k] ** 2 + x[k] ** 2;
  const [conductance, susceptance] = [r[k] / squared, -x[k] / squared];
  const own = [conductance, susceptance + b[k] / 2];
  const mutual = (turn: number): number[] => [
    (susceptance * Math.sin(turn) - conductance * Math.cos(turn)) / tap[k],
    -(susceptance * Math.cos(turn) + conductance * Math.sin(turn)) / tap[k],
  ];
  return [
    [from[k], to[k], ...own.map((part) => part / tap[k] ** 2), ...mutual(shift[k]), rate[k]],
    [to[k], from[k], ...own, ...mutual(-shift[k]), rate[k]],
  ];
}
