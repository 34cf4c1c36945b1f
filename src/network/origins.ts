import { InputError } from "../errors.js";
import { rowError, tieError } from "../grid/messages.js";
import type { Network } from "../grid/network.js";
import type { RegionSpec, SystemOutline } from "../grid/system.js";
import { BUS } from "../grid/tables/columns.js";
import { cell } from "../grid/tables/table.js";

/** Traces a network's elements back to their files, for errors. Each `fault` continues after the element's name. */
export class Origins {
  constructor(
    private readonly network: Network,
    private readonly specs: RegionSpec[],
    /** None for a lone case. */
    private readonly manifest: SystemOutline | undefined,
  ) {}

  busError(bus: number, fault: string): InputError {
    const spec = this.specAt(bus);
    const number = this.network.buses.number[bus];
    const table = spec.case.bus;
    let row = 0;
    while (row < table.rows && cell(table, row, BUS.number) !== number) row++;
    return rowError(spec.case, table, row, `bus ${number}${this.ofRegion(spec)} ${fault}`);
  }

  generatorError(generator: number, fault: string): InputError {
    const bus = this.network.generators.bus[generator];
    const row = this.network.generators.row[generator];
    const spec = this.specAt(bus);
    const rest = `${this.ofRegion(spec)} (at bus ${this.network.buses.number[bus]}) ${fault}`;
    if (row <= spec.case.gen.rows) return rowError(spec.case, spec.case.gen, row - 1, `generator ${row}${rest}`);
    return new InputError(`added generator ${row - spec.case.gen.rows}${rest}`, { file: this.manifest?.file });
  }

  branchError(branch: number, fault: string): InputError {
    const { row, from, to } = this.network.branches;
    if (row[branch] < 0 && this.manifest) return tieError(this.manifest, -row[branch] - 1, fault);
    const spec = this.specAt(from[branch]);
    const name = `branch ${row[branch]}${this.ofRegion(spec)} ${this.ends(from[branch], to[branch])}`;
    return rowError(spec.case, spec.case.branch, row[branch] - 1, `${name} ${fault}`);
  }

  regionError(region: number, fault: string): InputError {
    const spec = this.specs[region];
    return new InputError(`${this.manifest ? `region ${spec.name}` : "the case"} ${fault}`, { file: spec.case.file });
  }

  fileAt(bus: number): string {
    return this.specAt(bus).case.file;
  }

  private specAt(bus: number): RegionSpec {
    return this.specs[this.network.buses.region[bus]];
  }

  private ofRegion(spec: RegionSpec): string {
    return this.manifest ? ` of region ${spec.name}` : "";
  }

  private ends(from: number, to: number): string {
    return `(bus ${this.network.buses.number[from]} to ${this.network.buses.number[to]})`;
  }
}
