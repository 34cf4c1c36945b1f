import { isDeepStrictEqual } from "node:util";
import type { Tie } from "../../grid/network.js";
import { Boundary } from "../../region/boundary.js";
import type { Plan, RegionMethod, Request } from "../../region/region.js";
import type { Call } from "../../transport/router.js";
import type { UncheckedCall } from "../wire/messages.js";
import { ProtocolFault, parse } from "../wire/shapes.js";
import { RULES, type Rule, type Sizes } from "./rules.js";

/** What the agent knows of a region without the coordinator's word for it. */
export interface RegionFacts {
  /** In the manifest's order. */
  ties: { tie: Tie; end: "from" | "to" }[];
  tiedIslands: number;
}

/** What has been asked of one region in one solve. */
class RegionGuard {
  private sizes: Sizes = { shared: 0, exchanges: 0, unknowns: 0, absorbedPorts: 0, islands: 0 };
  private readonly calls = new Map<RegionMethod, number>();
  /** The methods whose work is still in place. */
  private inEffect = new Set<RegionMethod>();

  constructor(private readonly facts: RegionFacts) {}

  admit<Method extends RegionMethod>(method: Method, unchecked: unknown): Request<Method> {
    const { shape, after, mostCalls = Infinity, extents }: Rule<Method> = RULES[method];
    const request = parse(shape, unchecked, method);
    const calls = (this.calls.get(method) ?? 0) + 1;
    if (after && !this.inEffect.has(after)) throw new ProtocolFault(`${method} must come after ${after}`);
    if (calls > mostCalls) throw new ProtocolFault(`${method} has been called too often`);
    for (const [field, list, length] of extents?.(request, this.sizes) ?? []) {
      if (list && list.length !== length) {
        throw new ProtocolFault(`in ${method}, ${field} must have ${length} entries, not ${list.length}`);
      }
    }
    if (method === "describe") this.checkTieBuses(request as Request<"describe">);
    if (method === "analyze") this.adopt(request as Plan);
    if (method === "start" || method === "reformulate") this.inEffect = new Set(["describe", "analyze", "start"]);
    this.calls.set(method, calls);
    this.inEffect.add(method);
    return request;
  }

  private checkTieBuses({ tieBuses }: Request<"describe">): void {
    const own = this.facts.ties.map(({ tie, end }) => tie[end].bus);
    if (!isDeepStrictEqual(tieBuses, own)) throw foreignTies();
  }

  /** A tie that the coordinator made up would show it the voltage and the price at an interior bus. */
  private adopt({ ties }: Plan): void {
    const planned = ties.map(({ tie, end }) => ({ tie, end }));
    if (!isDeepStrictEqual(planned, this.facts.ties)) throw foreignTies();
    const { shared, unknowns } = new Boundary(ties);
    this.sizes = {
      shared: shared.length,
      exchanges: ties.filter(({ role }) => role !== "mesh").length,
      unknowns,
      absorbedPorts: ties.filter(({ role }) => role === "absorbed-port").length,
      islands: this.facts.tiedIslands,
    };
  }
}

function foreignTies(): ProtocolFault {
  return new ProtocolFault("the ties are not those of the agent's manifest");
}

function isRegionMethod(name: string): name is RegionMethod {
  return Object.hasOwn(RULES, name);
}

/** Lets through only the calls that the regions of one solve can act on. */
export class Guard {
  private readonly regions = new Map<number, RegionGuard>();

  constructor(regions: Map<number, RegionFacts>) {
    for (const [region, facts] of regions) this.regions.set(region, new RegionGuard(facts));
  }

  /** Throws a `ProtocolFault`, after which the solve cannot go on. */
  admit({ method, regions, requests }: UncheckedCall): Call {
    if (!isRegionMethod(method)) throw new ProtocolFault(`there is no method ${JSON.stringify(method.slice(0, 40))}`);
    if (new Set(regions).size !== regions.length || requests.length !== regions.length) {
      throw new ProtocolFault(`${method} must name each region once, and have one request for each`);
    }
    if (RULES[method].together && regions.length !== this.regions.size) {
      throw new ProtocolFault(`${method} must address all of the agent's regions at once`);
    }
    const admitted = regions.map((region, k) => {
      const guard = this.regions.get(region);
      if (!guard) throw new ProtocolFault(`region ${region + 1} is not served here`);
      return guard.admit(method, requests[k]);
    });
    return { method, regions, requests: admitted };
  }
}
