// The margins' messages, carried to one subproblem in this thread or to the regions.
import type { Core } from "../../kernel/core.js";
import type { Subproblem } from "../../model/subproblem.js";
import type { RegionContext } from "../../region/extension.js";
import type { Coordinator } from "../coordinator/coordinator.js";
import type { RegionLayout } from "../coordinator/layout.js";
import { MalformedReply } from "../coordinator/malformed-reply.js";
import { BorderSystem } from "./border-system.js";
import type { Condensed, MarginMethod, MarginReply, MarginRequest, MarginService } from "./messages.js";
import type { Tightening } from "./passes.js";
import { marginService } from "./region.js";

type Host = Omit<Tightening, "optimize">;

const NOTHING = new Float64Array(0);

/** `current` gives the subproblem that was last stated. */
export function centralHost(current: () => Subproblem): Host {
  let served: { subproblem: Subproblem; service: MarginService } | undefined;
  const service = (): MarginService => {
    if (served?.subproblem !== current()) served = { subproblem: current(), service: marginService(current(), []) };
    return served.service;
  };
  return {
    async measure(factor) {
      const { isUncertain, periods } = service().condense(null);
      const shifts = service().spread({
        periods: periods.map(() => ({ values: NOTHING, ranges: [], solutions: NOTHING })),
      });
      return { isUncertain, ...service().measure({ shifts, factor }) };
    },
    tell: (method, request) => void service()[method](request as never),
  };
}

/** The region-side code, as an extension. */
export function regionMargins({ attachment, subproblem }: RegionContext): MarginService {
  const { grid, boundary, tieBuses } = attachment;
  const copies = grid.ties.map(({ from, to }) => Math.max(from, to)).values();
  const places = boundary.ties.map(({ role }, k) => {
    return { bus: tieBuses[k], isCopied: role !== "feed", copy: role === "port" ? -1 : (copies.next().value ?? -1) };
  });
  return marginService(subproblem, places);
}

/** Measuring takes three round trips, for any number of periods. */
export function distributedHost(core: Core, { messenger, layout, outline }: Coordinator): Host {
  const ask = <Method extends MarginMethod>(method: Method, request: (region: number) => MarginRequest<Method>) =>
    messenger.ask("extend", (region) => ({ extension: "risk", method, request: request(region) })) as Promise<
      MarginReply<Method>[]
    >;
  const names = outline.regions.map(({ name }) => name);
  return {
    async measure(factor) {
      const condensed = await ask("condense", () => null);
      const isUncertain = condensed.some((region) => region.isUncertain);
      for (const [region, reply] of condensed.entries()) {
        if (!fits(reply, layout.regions[region], outline.horizon?.periods ?? 1))
          throw new MalformedReply(region, "its condensed errors");
      }
      const mark = core.bytesInUse;
      try {
        const system = new BorderSystem(core, layout, names, condensed);
        const inverted = condensed[0].periods.map((_, period) => system.invert(period));
        if (!inverted.every((period) => period !== undefined))
          return { isUncertain, isRegular: false, change: 0, maxFactor: 0 };
        const sides = await ask("spread", (region) => ({ periods: inverted.map((period) => period[region]) }));
        const shifts = inverted.map((_, period) =>
          system.solve(
            period,
            sides.map((own) => own[period]),
          ),
        );
        const verdicts = await ask("measure", (region) => ({ shifts: shifts.map((period) => period[region]), factor }));
        return {
          isUncertain,
          isRegular: verdicts.every(({ isRegular }) => isRegular),
          change: verdicts.reduce((worst, { change }) => Math.max(worst, change), 0),
          maxFactor: verdicts.reduce((least, { maxFactor }) => Math.min(least, maxFactor), Infinity),
        };
      } finally {
        core.kernels.arenaRelease(mark);
      }
    },
    tell: (method, request) => messenger.tell("extend", () => ({ extension: "risk", method, request })),
  };
}

/** The core trusts the positions and the lengths that it is given. */
function fits(
  { isHeld, own, far, blocks, periods }: Condensed,
  { boundary, description }: RegionLayout,
  count: number,
): boolean {
  const islands = description.islands.length;
  const isBus = (node: number, isThere: boolean): boolean =>
    isThere ? Number.isInteger(node) && node >= 0 && node < isHeld.length - islands : node === -1;
  return (
    own.length === boundary.ties.length &&
    far.length === own.length &&
    boundary.ties.every(({ role }, k) => isBus(own[k], role !== "feed") && isBus(far[k], role !== "port")) &&
    blocks.length % 2 === 0 &&
    blocks.every((node) => node >= 0 && node < isHeld.length) &&
    periods.length === count &&
    periods.every((period) => period.values.length === 8 * blocks.length && period.islands.length === islands)
  );
}
