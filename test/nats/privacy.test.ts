import { expect, it } from "vitest";
import type { RegionSpec, System } from "../../src/grid/system.js";
import type { SolveOptions } from "../../src/options.js";
import { operateRemotely } from "../../src/remote/index.js";
import type { UncheckedCall } from "../../src/remote/wire/messages.js";
import type { Result } from "../../src/result.js";
import { operate } from "../../src/studies/operate/index.js";
import type { Operation } from "../../src/studies/operate/operation.js";
import { polynomial, smallCase, smallSystem } from "../support/grids.js";
import { contentOf, describeWithServer, operationsOf, type Published, Rig, readHere, solveHere } from "./rig.js";

/** A chain that is tied at bus 1, with values that nothing equals by chance, and a load that draws a warning. */
function chain(name: string, kind: RegionSpec["kind"], size: number): RegionSpec {
  const odd = (k: number): number => 1 + Math.sin(k + 100 * name.charCodeAt(0)) / 7;
  const megawatts = kind === "transmission" ? 60 : 3;
  const grid = {
    buses: Array.from({ length: size }, (_, k) => ({ pd: (megawatts * odd(k)) / size, qd: odd(k + 0.5) / size })),
    generators: [
      { bus: 2, pmax: megawatts * odd(1.1), cost: polynomial(odd(1.2) / megawatts, 20 * odd(1.3), 0) },
      { bus: size, pmax: megawatts * odd(2.1), cost: polynomial(odd(2.2) / megawatts, 20 * odd(2.3), 0) },
      { bus: 3, pmin: -odd(3.1) / 10, pmax: 0, qmin: -odd(3.2) / 100, qmax: 0, cost: polynomial(90 * odd(3.3), 0) },
    ],
    branches: Array.from({ length: size - 1 }, (_, k) => ({
      ...{ from: k + 1, to: k + 2, r: (0.02 * odd(k + 0.2)) / size, x: (0.1 * odd(k + 0.7)) / size },
    })),
  };
  return { name, kind, case: { ...smallCase(grid), name: `secret_${name}` } };
}

/** A feeds F, and is tied to B unless the system is to be a star. */
function chains(size: number, topology: "mesh" | "star" = "mesh"): System {
  const tie = (to: string): System["ties"][number] => ({
    ...{ from: { region: "A", bus: 1 }, to: { region: to, bus: 1 }, r: 0.01, x: 0.1 },
  });
  const others = [...(topology === "mesh" ? [chain("B", "transmission", size)] : []), chain("F", "distribution", size)];
  return smallSystem(
    [chain("A", "transmission", size), ...others],
    others.map(({ name }) => tie(name)),
  );
}

/** With series, ramps and a battery in every region, and values that nothing equals by chance. */
function withHorizon(system: System): System {
  const regions = system.regions.map((region, k): RegionSpec => {
    const odd = (seed: number): number => 1 + Math.sin(seed + 10 * k) / 9;
    const power = { chargeMax: 0.2 * odd(7.1), dischargeMax: 0.2 * odd(7.2) };
    const efficiencies = { chargeEfficiency: 0.85 * odd(7.3), dischargeEfficiency: 0.85 * odd(7.4) };
    return {
      ...region,
      ramps: 0.3 * odd(8),
      series: [{ sets: "loadScale", values: [0.6, 1.2, 0.7, 1.1, 0.8].map((level, t) => level * odd(t + 0.5)) }],
      storage: [{ bus: 3, energyMax: odd(7.5), energy: 0.5 * odd(7.6), ...power, ...efficiencies }],
    };
  });
  return { ...system, regions, horizon: { periods: 3 } };
}

async function finish(operation: Operation): Promise<Result> {
  for await (const { window } of operation) expect(window.status).toBe("optimal");
  return operation.result();
}

/** All that was published in a solve, taken apart. */
interface Traffic {
  numbers: Set<number>;
  text: string;
  /** The length of the longest list at each place, such as "reply A condense.values". */
  lengths: Map<string, number>;
}

async function recordSolve(
  system: System,
  options: SolveOptions = {},
  flags: string[] = [],
  steps?: number,
): Promise<Traffic & { ownWarnings: string[] }> {
  const rig = await Rig.start(system);
  const [operator] = await rig.serveAll(3, flags);
  const result = await (steps
    ? finish(operateRemotely(system, { nats: { url: rig.proxy.url }, steps }))
    : rig.solve(options));
  expect(result.status).toBe(options.maxIterations ? "iteration-limit" : "optimal");
  const messages: Published[] = rig.proxy.messages;
  const text = messages.map(({ subject, payload }) => `${subject} ${Buffer.from(payload)}`).join("\n");
  const traffic: Traffic = { numbers: new Set(), text, lengths: new Map() };
  const visit = (value: unknown, place: string): void => {
    if (typeof value === "number") traffic.numbers.add(Math.abs(value));
    if (typeof value !== "object" || value === null) return;
    const isList = Array.isArray(value) || ArrayBuffer.isView(value);
    if (isList) traffic.lengths.set(place, Math.max(traffic.lengths.get(place) ?? 0, (value as number[]).length));
    for (const [key, item] of Object.entries(value)) visit(item, isList ? `${place}[]` : `${place}.${key}`);
  };
  const asked = new Map<string, UncheckedCall[]>();
  for (const message of messages.filter(({ payload }) => payload.length > 0)) {
    const [, , region, direction, , ticket] = message.subject.split(".");
    const {
      calls = [],
      replies = [],
      ...rest
    } = contentOf(message) as { calls?: UncheckedCall[]; replies?: unknown[][] };
    if (direction === "request") asked.set(ticket, calls);
    const isRequest = direction === "request";
    for (const [k, items] of (isRequest ? calls.map(({ requests }) => requests) : replies).entries()) {
      const names = operationsOf([(asked.get(ticket) ?? [])[k]]);
      for (const [line, item] of items.entries()) visit(item, `${direction} ${region} ${names[line] ?? names[0]}`);
    }
    visit(rest, `${direction} ${region}`);
  }
  return { ...traffic, ownWarnings: operator.ownResult().warnings };
}

/** The data and the results of everything but the tied buses, in the file's units and per unit. */
function interiorValues({ regions, baseMVA }: System, result: Result): number[] {
  const periods = result.periods ?? [result];
  const data = regions.flatMap((region) => {
    const { bus, gen, branch, gencost } = region.case;
    const { series = [], storage = [], ramps = 0 } = region;
    const timed = [
      ...series.flatMap(({ values = [] }) => Array.from(values)),
      ...storage.flatMap(Object.values),
      ramps,
    ];
    return [bus, gen, branch, gencost].flatMap(({ values }) => [...values]).concat(timed);
  });
  const results = periods.flatMap(({ buses, generators, branches, storage }) => [
    ...storage.flatMap(({ charge, discharge, energy }) => [charge, discharge, energy]),
    ...buses.filter(({ bus }) => bus !== 1).flatMap(({ vm, va, lmp, lmq }) => [vm, va, lmp, lmq]),
    ...generators.flatMap(({ p, q }) => [p, q]),
    ...branches.flatMap(({ pFrom, qFrom }) => [pFrom, qFrom]),
  ]);
  const isDistinctive = (value: number): boolean => String(value).length > 12;
  return [...data, ...results].filter(isDistinctive).flatMap((value) => [Math.abs(value), Math.abs(value) / baseMVA]);
}

describeWithServer("the traffic of a solve", () => {
  it("has the size of the boundary, however large the grids are", async () => {
    const [small, large] = [await recordSolve(chains(4)), await recordSolve(chains(200))];
    // The largest boundary is that of A: its own bus, and a copy of B's, with six unknowns and 21 matrix entries.
    // Its shape has a row and a column for each.
    expect(Math.max(...large.lengths.values())).toBe(2 * 21);
    const common = [...large.lengths].filter(([place]) => small.lengths.has(place));
    expect(common.length).toBeGreaterThan(50);
    expect(common).toEqual(common.map(([place]) => [place, small.lengths.get(place)]));
  });

  it.each<SolveOptions>([{ method: "dcc" }, { method: "admm", maxIterations: 5 }])(
    "is as small, and as discreet, with $method",
    async (options) => {
      const system = chains(100, "star");
      const { lengths, numbers, text } = await recordSolve(system, options);
      // Nothing is longer than the shape of a symmetric matrix over the hub's tie bus and the tie's two flows.
      expect(Math.max(...lengths.values())).toBeLessThanOrEqual(2 * 21);
      const secrets = interiorValues(system, await solveHere(system, options));
      expect(secrets.length).toBeGreaterThan(1000);
      expect(secrets.filter((value) => numbers.has(value))).toEqual([]);
      expect(text).not.toMatch(/secret|interior/);
    },
  );

  it("grows with the periods of a horizon and the links between them, but not with the grids", async () => {
    const [small, large] = [await recordSolve(withHorizon(chains(4))), await recordSolve(withHorizon(chains(60)))];
    const longest = ({ lengths }: Traffic, place: RegExp): number =>
      Math.max(...[...lengths].filter(([name]) => place.test(name)).map(([, length]) => length));
    // Three snapshots of six unknowns, and four for each of two ramps and a battery in each period.
    expect(longest(large, /request A expand/)).toBeLessThanOrEqual(3 * 6 + 4 * 3 * 3);
    expect(longest(large, /reply . solveLocal/)).toBe(longest(small, /reply . solveLocal/));
    expect(longest(large, /./)).toBeLessThanOrEqual(54 * 55);
  });

  it("holds no series, battery or dispatch of a receding horizon", async () => {
    const system = withHorizon(chains(30));
    const local = await finish(operate(await readHere(system), { steps: 3, workers: 0 }));
    const secrets = interiorValues(system, local);
    const kept = await recordSolve(system, {}, [], 3);
    expect(secrets.filter((value) => kept.numbers.has(value))).toEqual([]);
    expect(kept.text.match(/secret|"(interior|energy|previous)"/g)).toBeNull();
    const shared = await recordSolve(system, {}, ["--share-results"], 3);
    expect(local.periods?.every(({ storage }) => storage.every(({ energy }) => shared.numbers.has(energy)))).toBe(true);
  });

  it("holds no value and no warning of an interior, unless its agent shares its results", async () => {
    const system = chains(30);
    const secrets = interiorValues(system, await solveHere(system));
    const kept = await recordSolve(system);
    expect(secrets.length).toBeGreaterThan(1000);
    expect(secrets.filter((value) => kept.numbers.has(value))).toEqual([]);
    expect(kept.ownWarnings.join()).toMatch(/secret_A/);
    expect(kept.text).not.toMatch(/secret|interior/);

    const shared = await recordSolve(system, {}, ["--share-results"]);
    expect(secrets.filter((value) => shared.numbers.has(value)).length).toBeGreaterThan(300);
    expect(shared.text).toMatch(/secret_A/);
  });
});
