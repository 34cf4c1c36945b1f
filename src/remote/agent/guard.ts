import { isDeepStrictEqual } from "node:util";
import * as z from "zod/mini";
import type { Tie } from "../../grid/network.js";
import type { Call, MethodCall, Plan, RegionMethod, RegionTie, Request, ScriptCall } from "../../region/region.js";
import { type Instruction, type RowLayout, sameNumbers } from "../../region/script.js";
import { extensionRule } from "../wire/extensions.js";
import { MAX_INSTRUCTIONS, type UncheckedCall } from "../wire/messages.js";
import { ProtocolFault, parse, text } from "../wire/shapes.js";
import { METHODS, OPERATIONS, type Rule, type Work } from "./rules.js";

/** What the agent knows of a region without the coordinator's word for it. */
export interface RegionFacts {
  /** In the manifest's order. */
  ties: { tie: Tie; end: "from" | "to" }[];
  /** Over all snapshots. */
  tiedIslands: number;
}

/** What has been asked of one region in one session. */
class RegionGuard {
  private ties: RegionTie[] = [];
  private readonly calls = new Map<RegionMethod, number>();
  /** The work that is still in place. */
  private inEffect = new Set<Work | `${string}.${string}`>();

  constructor(private readonly facts: RegionFacts) {}

  admit(method: RegionMethod, unchecked: unknown): Request<RegionMethod> {
    const rule: Rule<Request<RegionMethod>> = METHODS[method];
    const request = parse(rule.shape, unchecked, method);
    const calls = (this.calls.get(method) ?? 0) + 1;
    if (calls > (rule.mostCalls ?? Infinity)) throw new ProtocolFault(`${method} has been called too often`);
    this.calls.set(method, calls);
    this.follow(method, rule);
    if (method === "describe") this.checkTieBuses(request as Request<"describe">);
    if (method === "analyze") this.adopt(request as Plan);
    if (method === "start") for (const counted of ["reformulate", "tighten"] as const) this.calls.delete(counted);
    if (rule.restates) this.inEffect = new Set(["analyze", "start"]);
    if (method === "finish") this.checkZeros(request as Request<"finish">);
    return method === "extend" ? this.admitExtension(request as Request<"extend">) : request;
  }

  follow(work: Work, { after, gives = [] }: Rule<unknown>): void {
    if (after && !this.inEffect.has(after)) {
      throw new ProtocolFault(`${work} must come after ${after === "state" ? "measure or solveLocal" : after}`);
    }
    for (const done of [work, ...gives]) this.inEffect.add(done);
  }

  private checkTieBuses({ tieBuses }: Request<"describe">): void {
    const own = this.facts.ties.map(({ tie, end }) => tie[end].bus);
    if (!isDeepStrictEqual(tieBuses, own)) throw foreignTies();
  }

  /** A tie that the coordinator made up would show it the voltage and the price at an interior bus. */
  private adopt({ ties }: Plan): void {
    const planned = ties.map(({ tie, end }) => ({ tie, end }));
    if (!isDeepStrictEqual(planned, this.facts.ties)) throw foreignTies();
    this.ties = ties;
  }

  private checkZeros({ zeros }: Request<"finish">): void {
    const { tiedIslands } = this.facts;
    if (zeros.length !== tiedIslands) throw new ProtocolFault(`finish.zeros must have ${tiedIslands} entries`);
  }

  private admitExtension(call: Request<"extend">): Request<"extend"> {
    const rule = extensionRule(call);
    const request = parse(rule.request, call.request, call.method);
    if (!rule.fits(request, this.ties)) throw new ProtocolFault(`${call.method} does not fit the region's ties`);
    const [name, after] = [call.method, rule.after].map((method) => `${call.extension}.${method}` as const);
    if (rule.once && this.inEffect.has(name)) throw new ProtocolFault(`${name} has been called too often`);
    if (rule.after && !this.inEffect.has(after)) throw new ProtocolFault(`${name} must come after ${after}`);
    this.inEffect.add(name);
    return { ...call, request };
  }
}

function foreignTies(): ProtocolFault {
  return new ProtocolFault("the ties are not those of the agent's manifest");
}

function nameIn<Name extends string>(known: Record<Name, unknown>, name: string, kind: string): Name {
  if (Object.hasOwn(known, name)) return name as Name;
  throw new ProtocolFault(`there is no ${kind} ${JSON.stringify(name.slice(0, 40))}`);
}

const NAMED = z.object({ operation: text });

/** Lets through only the calls that the regions of one session can act on. */
export class Guard {
  private readonly regions = new Map<number, RegionGuard>();

  /** `host` is asked for its sizes only once the regions have started. */
  constructor(
    regions: Map<number, RegionFacts>,
    private readonly host: { readonly sizes: RowLayout },
  ) {
    for (const [region, facts] of regions) this.regions.set(region, new RegionGuard(facts));
  }

  /** Throws a `ProtocolFault`, after which the solve cannot go on. */
  admit(call: UncheckedCall): Call {
    return call.method === "iterate" ? this.admitScript(call) : this.admitMethod(call);
  }

  private admitMethod({ method: name, regions, requests }: UncheckedCall): MethodCall {
    const method = nameIn(METHODS, name, "method");
    if (new Set(regions).size !== regions.length || requests.length !== regions.length) {
      throw new ProtocolFault(`${method} must name each region once, and have one request for each`);
    }
    if (METHODS[method].together) this.checkAll(method, regions);
    const admitted = regions.map((region, k) => {
      const guard = this.regions.get(region);
      if (!guard) throw new ProtocolFault(`region ${region + 1} is not served here`);
      return guard.admit(method, requests[k]);
    });
    return { method, regions, requests: admitted };
  }

  private admitScript({ regions, requests }: UncheckedCall): ScriptCall {
    this.checkAll("iterate", regions);
    if (requests.length === 0 || requests.length > MAX_INSTRUCTIONS) {
      throw new ProtocolFault(`a script must hold from 1 to ${MAX_INSTRUCTIONS} instructions`);
    }
    return { method: "iterate", regions, requests: requests.map((line) => this.admitInstruction(line)) };
  }

  /** The core trusts the lengths of its inputs. */
  private admitInstruction(unchecked: unknown): Instruction {
    const operation = nameIn(OPERATIONS, parse(NAMED, unchecked, "instruction").operation, "operation");
    const rule: Rule<object> = OPERATIONS[operation];
    const instruction = { ...parse(rule.shape, unchecked, operation), operation } as Instruction;
    for (const guard of this.regions.values()) guard.follow(operation, rule);
    const ends = this.host.sizes.ends(operation, "input");
    if (ends && !("input" in instruction && sameNumbers(instruction.input.ends, ends))) {
      throw new ProtocolFault(
        `${operation}.input must fit the regions' boundaries, with ${ends.at(-1)} numbers in all`,
      );
    }
    return instruction;
  }

  private checkAll(method: string, regions: readonly number[]): void {
    if (!sameNumbers(regions, [...this.regions.keys()])) {
      throw new ProtocolFault(`${method} must address all of the agent's regions at once`);
    }
  }
}
