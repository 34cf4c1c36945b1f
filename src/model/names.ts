import type { Case, System } from "../grid/system.js";
import { BusIndex } from "../grid/tables/bus-index.js";
import type { FlowResult, Result } from "../result.js";

/** What a file says of its elements that the solver never sees. The lists go by row. */
class Names {
  readonly bus?: string[];
  readonly generator?: string[];
  readonly fuel?: string[];
  readonly branch?: string[];
  readonly index: BusIndex;

  constructor(grid: Case) {
    const list = (rows: number, ...fields: string[]): string[] | undefined =>
      grid.labels
        ?.find(({ field, texts }) => fields.includes(field) && texts.length === rows)
        ?.texts.map((text) => text.trim());
    this.bus = list(grid.bus.rows, "bus_name");
    this.generator = list(grid.gen.rows, "gen_name");
    this.fuel = list(grid.gen.rows, "genfuel", "gen_fuel");
    this.branch = list(grid.branch.rows, "branch_name");
    this.index = new BusIndex(grid);
  }
}

/** Adds the files' names and fuels to a result's rows. */
export function addNames(result: Result | FlowResult, problem: Case | Pick<System, "regions">): void {
  const cases = "regions" in problem ? problem.regions.map((region) => region.case) : [problem];
  if (!cases.some(({ labels }) => labels?.some(({ field }) => /_name$|fuel$/.test(field)))) return;
  const namesOf = directory(problem);
  for (const { buses, generators, branches } of ("periods" in result && result.periods) || [result]) {
    for (const bus of buses) {
      const { index, bus: names } = namesOf(bus.region);
      const name = names?.[index.rows[index.position(bus.bus)]];
      if (name) bus.name = name;
    }
    for (const generator of generators) {
      const { generator: names, fuel } = namesOf(generator.region);
      if (names?.[generator.row - 1]) generator.name = names[generator.row - 1];
      if (fuel?.[generator.row - 1]) generator.fuel = fuel[generator.row - 1];
    }
    for (const branch of branches) {
      const name = namesOf(branch.region).branch?.[branch.row - 1];
      if (name) branch.name = name;
    }
  }
}

/** Every region of a split has the one case, and regions that share a case share its names. */
function directory(problem: Case | Pick<System, "regions">): (region: string) => Names {
  if (!("regions" in problem) || problem.regions.length === 1) {
    const names = new Names("regions" in problem ? problem.regions[0].case : problem);
    return () => names;
  }
  const ofCase = new Map<Case, Names>();
  const ofRegion = new Map<string, Names>();
  for (const { name, case: grid } of problem.regions) {
    const names = ofCase.get(grid) ?? new Names(grid);
    ofCase.set(grid, names);
    ofRegion.set(name, names);
  }
  return (region) => ofRegion.get(region) as Names;
}
