// What a power flow is given: the outputs and the voltages that the files hold.

import { DEVICES, elementsOf } from "../../devices/registry.js";
import { rowError } from "../../grid/messages.js";
import type { Element, Network } from "../../grid/network.js";
import type { Case, RegionSpec } from "../../grid/system.js";
import { BusIndex } from "../../grid/tables/bus-index.js";
import { BUS, BUS_TYPE, DEGREES_PER_RADIAN, GEN } from "../../grid/tables/columns.js";
import { cell } from "../../grid/tables/table.js";

/** A generator, or one terminal of another device. Per unit, injected into its bus. */
export interface Source {
  bus: number;
  p: number;
  q: number;
  qmin: number;
  qmax: number;
  /** The bus that it holds at `vm`, or −1 where it keeps its `q`. */
  holds: number;
  vm: number;
  /** Its bus's weight among those that hold the same bus. */
  share: number;
  /** Whose terminal it is, unless it is a generator. */
  element?: Element;
  /** A terminal's other end, whose `p` changes by `gain` times any change of its own. */
  farEnd?: { source: Source; gain: number };
}

export interface SetPoints {
  /** The generators in their order, and then the terminals of the other devices. */
  sources: Source[];
  /** The angle and the magnitude of each bus. */
  voltage: Float64Array;
  warnings: string[];
}

/** Finds the rows and the buses that a network took from its regions' files. */
class Files {
  readonly rowOf: Int32Array;
  private readonly indices: BusIndex[];
  /** For each region, the network's bus at each row of its bus table. */
  private readonly busAtRow: Int32Array[];

  constructor({ buses }: Network, specs: RegionSpec[]) {
    const byCase = new Map<Case, BusIndex>();
    this.indices = specs.map(({ case: source }) => {
      if (!byCase.has(source)) byCase.set(source, new BusIndex(source));
      return byCase.get(source) as BusIndex;
    });
    this.busAtRow = specs.map((spec) => new Int32Array(spec.case.bus.rows).fill(-1));
    this.rowOf = new Int32Array(buses.count);
    for (let bus = 0; bus < buses.count; bus++) {
      const index = this.indices[buses.region[bus]];
      this.rowOf[bus] = index.rows[index.position(buses.number[bus])];
      this.busAtRow[buses.region[bus]][this.rowOf[bus]] = bus;
    }
  }

  /** −1 where it is not in service. */
  busNumbered(region: number, number: number): number {
    const index = this.indices[region];
    return this.busAtRow[region][index.rows[index.position(number)]] ?? -1;
  }
}

/** With `stored`, each source holds its own bus at the bus table's voltage. */
export function readSetPoints(network: Network, specs: RegionSpec[], stored: boolean): SetPoints {
  const { buses, generators, baseMVA } = network;
  const files = new Files(network, specs);
  const voltage = new Float64Array(2 * buses.count);
  for (let bus = 0; bus < buses.count; bus++) {
    const table = specs[buses.region[bus]].case.bus;
    const [va, vm] = [cell(table, files.rowOf[bus], BUS.va), cell(table, files.rowOf[bus], BUS.vm)];
    voltage[2 * bus] = Number.isFinite(va) ? va / DEGREES_PER_RADIAN : 0;
    voltage[2 * bus + 1] = vm > 0 && vm < Infinity ? vm : 1;
  }
  const warnings: string[] = [];

  const generator = (k: number): Source => {
    const [bus, row, qmin, qmax] = [generators.bus[k], generators.row[k] - 1, generators.qmin[k], generators.qmax[k]];
    const source = specs[buses.region[bus]].case;
    if (row >= source.gen.rows) {
      const p = nearestToZero(generators.pmin[k], generators.pmax[k]);
      return { bus, p, q: nearestToZero(qmin, qmax), qmin, qmax, holds: -1, vm: 1, share: 1 };
    }
    const given = (column: "pg" | "qg" | "vg"): number => {
      const value = cell(source.gen, row, GEN[column]);
      if (Number.isFinite(value) && (column !== "vg" || value > 0)) return value;
      const [name, rule] = column === "vg" ? ["Vg", "positive"] : [column === "pg" ? "Pg" : "Qg", "finite"];
      throw rowError(source, source.gen, row, `generator ${row + 1} has ${name} = ${value}; it must be ${rule}`);
    };
    const [p, q] = [given("pg") / baseMVA, given("qg") / baseMVA];
    const target = source.voltageControl?.bus[row] ?? buses.number[bus];
    const isLoadBus = cell(source.bus, files.rowOf[bus], BUS.type) === BUS_TYPE.load;
    if (Number.isNaN(target) || (isLoadBus && !stored)) return { bus, p, q, qmin, qmax, holds: -1, vm: 1, share: 1 };
    if (stored) return { bus, p, q, qmin, qmax, holds: bus, vm: voltage[2 * bus + 1], share: 1 };
    const holds = files.busNumbered(buses.region[bus], target);
    if (holds < 0) {
      warnings.push(`${source.file}: generator ${row + 1} holds its own bus, since bus ${target} is not in service`);
    }
    const share = source.voltageControl?.share?.[row] ?? 1;
    return { bus, p, q, qmin, qmax, holds: holds < 0 ? bus : holds, vm: given("vg"), share: share > 0 ? share : 1 };
  };
  const sources = Array.from({ length: generators.count }, (_, k) => generator(k));

  for (const device of DEVICES) {
    for (const element of device.flow ? elementsOf(network, device) : []) {
      const source = specs[buses.region[element.buses[0]]].case;
      const terminals = device.flow?.terminals(element, source, network) ?? [];
      const ends = terminals.map((terminal): Source => {
        const { bus, p, q, qmin, qmax } = terminal;
        const vm = stored ? voltage[2 * bus + 1] : terminal.vm;
        const holds = qmax > qmin && vm > 0 ? bus : -1;
        return { bus, p, q: qmax > qmin ? q : qmin, qmin, qmax, holds, vm, share: 1, element };
      });
      for (const [at, { farGain }] of terminals.entries()) {
        if (farGain) ends[at].farEnd = { source: ends[1 - at], gain: farGain };
      }
      sources.push(...ends);
    }
  }
  return { sources, voltage, warnings };
}

function nearestToZero(low: number, high: number): number {
  return Math.min(Math.max(0, low), high);
}
