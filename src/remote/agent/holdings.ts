import { InputError } from "../../errors.js";
import type { Network } from "../../grid/network.js";
import type { RegionSpec, SystemOutline } from "../../grid/system.js";
import { attachTies } from "../../methods/coordinator/layout.js";
import { type BuildOptions, buildRegions, buildTies } from "../../network/build.js";
import { ProtocolFault } from "../wire/shapes.js";
import { statementsOf } from "../wire/statements.js";
import type { RegionFacts } from "./guard.js";
import { skeletonOf } from "./optima.js";

export interface HeldRegion extends RegionFacts {
  spec: RegionSpec;
  statements: string[];
  skeleton: string;
}

/** The grids of one agent, validated, by their positions in the system. */
export class Holdings {
  readonly regions = new Map<number, HeldRegion>();
  readonly warnings: string[];

  constructor(
    readonly outline: SystemOutline,
    given: RegionSpec[],
  ) {
    const { file } = outline;
    // A copy, so that what the caller changes later reaches no solve unchecked.
    const specs = structuredClone(given);
    if (specs.length === 0) throw new InputError("an agent needs at least one region to serve", { file });
    const { ofRegion } = attachTies(outline.regions.length, buildTies(outline));
    const statements = statementsOf(outline);
    const built = buildRegions(specs, outline);
    specs.forEach((spec, k) => {
      const position = outline.regions.findIndex(({ name }) => name === spec.name);
      if (position < 0) throw new InputError(`there is no region "${spec.name}" to serve`, { file });
      const ties = ofRegion[position].map(({ tie, end }) => ({ tie, end }));
      this.regions.set(position, {
        spec,
        ties,
        statements: statements[position],
        skeleton: skeletonOf(built[k].network),
        tiedIslands: built[k].islands.length * (outline.horizon?.periods ?? 1),
      });
    });
    this.warnings = [...new Set(built.flatMap(({ network }) => network.warnings))];
  }

  /** Those that a coordinator asks for, in rising order. */
  select(positions: number[]): Map<number, HeldRegion> {
    return new Map(
      positions
        .toSorted((first, second) => first - second)
        .map((position) => {
          const region = this.regions.get(position);
          const name = this.outline.regions[position]?.name ?? position + 1;
          if (!region) throw new ProtocolFault(`region ${name} is not served here`);
          return [position, region];
        }),
    );
  }

  /** Networks that no other solve shares. */
  build(regions: Map<number, HeldRegion>, options: BuildOptions): Map<number, Network> {
    const specs = [...regions.values()].map(({ spec }) => spec);
    const built = buildRegions(specs, this.outline, options);
    return new Map([...regions.keys()].map((position, k) => [position, built[k].network]));
  }
}
