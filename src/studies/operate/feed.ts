import { checkCall } from "../../check-options.js";
import { elementsOf } from "../../devices/registry.js";
import { storage } from "../../devices/storage.js";
import { InputError } from "../../errors.js";
import type { Network } from "../../grid/network.js";
import type { System } from "../../grid/system.js";
import { buildNetwork } from "../../network/build.js";
import { applyChanges, checkChanges } from "../../network/changes.js";
import { restate } from "../../network/restate.js";
import type { Changes, SolveOptions } from "../../options.js";
import type { AppliedPeriod, PeriodResult } from "../../result.js";
import { Forecasts } from "./forecasts.js";

/**
 * News for the next step. `storage` and a generator's `previous` are measurements, in place of what was planned. A series
 * begins with the next step's period, and the old values go on where it ends. All else stands until it is replaced.
 */
export type Update = Omit<Changes, "offset">;

/** The stored energy and the dispatch that a period leaves, as changes for the window after it. */
export function stateAfter({ storage, generators }: PeriodResult): Required<Pick<Changes, "storage" | "generators">> {
  return {
    storage: storage.map(({ region, row, energy }) => ({ region, row, energy })),
    generators: generators.map(({ region, row, p }) => ({ region, row, previous: p })),
  };
}

/** The data of each window: what the last period left, under what the caller has fed in. */
export class Feed {
  private built: Network | undefined;
  private forecasts: Forecasts | undefined;
  private loadScale: number | undefined;
  private readonly loads = new Entries<"loads">();
  private readonly generators = new Entries<"generators">();
  private measured: Required<Pick<Changes, "storage" | "generators">> = { storage: [], generators: [] };
  /** MWh, as the last window began. */
  private energies = new Map<string, number>();
  /** The names that results give to the regions of a split case. */
  private readonly parts = new Set<string | undefined>();

  constructor(
    private readonly system: System,
    private readonly options: SolveOptions,
  ) {}

  /** Takes all of it, or throws an `InputError` and takes none. Returns warnings. */
  add(update: Update): string[] {
    const warnings = checkCall(update, {});
    if ("offset" in update) throw new InputError("an operation moves its own horizon. Leave out offset.");
    const loads = this.named(update.loads);
    const generators = this.named(update.generators);
    const storage = this.named(update.storage);
    const series = this.named(update.series);
    const { network } = this;
    const { loadScale = this.loadScale } = update;
    checkChanges([network], { loads, generators, storage, series });
    applyChanges(network, { loadScale, loads, storage, generators: [...this.generators.list(), ...generators] });
    this.forecasts ??= new Forecasts(network);
    this.forecasts.add(series);

    this.loadScale = loadScale;
    for (const load of loads) this.loads.merge(load.region, load.bus, load);
    for (const { previous, cost, ...entry } of generators) {
      this.generators.merge(entry.region, entry.row, { ...entry, cost: cost && Array.from(cost) });
      if (previous !== undefined) this.measured.generators.push({ region: entry.region, row: entry.row, previous });
    }
    this.measured.storage.push(...storage);
    return warnings;
  }

  /** Uses up the measurements. Of two entries for an element, the later holds. */
  changesAt(offset: number, before: PeriodResult | undefined): Changes {
    for (const { region } of before?.buses ?? []) this.parts.add(region);
    const left = before && stateAfter(before);
    const storage = [...this.named(left?.storage), ...this.measured.storage];
    const generators = [...this.generators.list(), ...this.named(left?.generators), ...this.measured.generators];
    this.measured = { storage: [], generators: [] };
    this.energies = new Map(storage.map(({ region, row, energy }) => [keyOf(region, row), energy]));
    const series = this.forecasts?.seriesAt(offset);
    return { offset, loadScale: this.loadScale, loads: this.loads.list(), generators, storage, series };
  }

  /** A battery that was measured keeps its distance from the plan, as far as its limits let it. */
  follow(period: AppliedPeriod, plannedBefore: PeriodResult): AppliedPeriod {
    const units = period.storage.map((unit, k) => {
      const [{ region, row }] = this.named([unit]);
      const drift = (this.energies.get(keyOf(region, row)) ?? Number.NaN) - plannedBefore.storage[k].energy;
      if (!drift) return unit;
      const { buses, regionNames, baseMVA } = this.network;
      const { energyMin = 0, energyMax = Infinity } =
        elementsOf(this.network, storage).find(
          (own) => own.row === row && regionNames[buses.region[own.buses[0]]] === region,
        ) ?? {};
      return { ...unit, energy: Math.min(Math.max(unit.energy + drift, energyMin * baseMVA), energyMax * baseMVA) };
    });
    return { ...period, storage: units };
  }

  /** Only an operation that is fed needs it. */
  private get network(): Network {
    this.built ??= buildNetwork(restate(this.system, this.options), this.options);
    return this.built;
  }

  /** Copies, in which a lone region has its own name, whether it was left out or that of a part. */
  private named<Entry extends { region?: string }>(entries: Entry[] = []): Entry[] {
    const [first, second] = this.system.regions;
    const isFirst = (region?: string): boolean => !second && (region === undefined || this.parts.has(region));
    return entries.map((entry) => ({ ...entry, region: isFirst(entry.region) ? first.name : entry.region }));
  }
}

function keyOf(region: string | undefined, id: number): string {
  return `${id} ${region}`;
}

/** One entry for each element, with the latest value of each field. */
class Entries<List extends "loads" | "generators", Entry = NonNullable<Changes[List]>[number]> {
  private readonly entries = new Map<string, Entry>();

  merge(region: string | undefined, id: number, entry: Entry & object): void {
    const given = Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== undefined));
    this.entries.set(keyOf(region, id), { ...entry, ...this.entries.get(keyOf(region, id)), ...given });
  }

  list(): Entry[] {
    return [...this.entries.values()];
  }
}
