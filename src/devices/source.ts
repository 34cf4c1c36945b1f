import { InputError } from "../errors.js";
import { rowError } from "../grid/messages.js";
import type { Network } from "../grid/network.js";
import type { Case, RegionSpec, SystemOutline, Table } from "../grid/system.js";
import { ISOLATED_BUS, UNKNOWN_BUS } from "../grid/tables/bus-index.js";
import type { Selection } from "../grid/tables/selection.js";

/** How many of each a network holds, or held before a region was written into it. */
export interface Counts {
  buses: number;
  generators: number;
  branches: number;
}

/** One region as a device reads it. Its buses, generators and branches are in the network already. */
export class Source {
  readonly spec: RegionSpec;
  readonly case: Case;
  /** To follow an element's name in a message. */
  readonly ofRegion: string;

  constructor(
    readonly network: Network,
    readonly selection: Selection,
    readonly first: Counts,
    /** None for a lone case. */
    readonly manifest: SystemOutline | undefined,
  ) {
    this.spec = selection.spec;
    this.case = selection.spec.case;
    this.ofRegion = manifest ? ` of region ${this.spec.name}` : "";
  }

  field(name: string): Table | undefined {
    const table = this.case.fields?.[name];
    return table && table.values.length > 0 ? table : undefined;
  }

  /** The position in the network of the bus with this number, unless it is isolated. */
  bus(number: number, unknown: () => InputError): number | undefined {
    const position = this.selection.buses.position(number);
    if (position === UNKNOWN_BUS) throw unknown();
    return position === ISOLATED_BUS ? undefined : this.first.buses + position;
  }

  /** The position in the network of each generator in service, by its zero-based row. */
  generators(): Map<number, number> {
    return new Map(this.selection.generatorRows.map((row, k) => [row, this.first.generators + k]));
  }

  warn(message: string): void {
    this.network.warnings.push(`${this.case.file}: ${message}`);
  }

  caseError(table: Table, row: number, message: string): InputError {
    return rowError(this.case, table, row, message);
  }

  manifestError(message: string): InputError {
    return new InputError(`region ${this.spec.name}: ${message}`, { file: this.manifest?.file });
  }
}
