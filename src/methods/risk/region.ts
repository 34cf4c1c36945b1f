// A region's side of a solve under forecast errors. Its errors and sensitivities stay here.
import { compress, historiesOf } from "../../grid/history.js";
import { type Margins, MIN_ROOM, type Spread, Watched } from "../../model/margins.js";
import { Solution } from "../../model/solution.js";
import type { Subproblem } from "../../model/subproblem.js";
import type { Condensed, MarginService, Verdict } from "./messages.js";
import { Propagation, trailingBlocks } from "./propagation.js";
import { Response } from "./response.js";
import { changeOf, marginsOf, spreadOf } from "./spread.js";

/** Where a tie meets a local grid. */
export interface TiePlace {
  /** The position of the bus at its own end, and whether another region has a copy of that. */
  bus: number;
  isCopied: boolean;
  /** The position of the copy of its far end, or −1. */
  copy: number;
}

/** It serves from one statement of the problem to the next, which also frees what it allocates in the core. */
export function marginService(subproblem: Subproblem, ties: TiePlace[]): MarginService {
  const { grid } = subproblem;
  const watched = new Watched(grid);
  let measuring:
    | { response: Response; periods: Propagation[]; outputs: Float64Array[]; ranges: number[][] }
    | undefined;
  let spreads = grid.margins?.map(({ spread }) => spread);
  const tiedIslands = [...new Set(ties.map(({ bus }) => subproblem.islands.ofBus[bus]))];

  function condense(): Condensed {
    const { formulation, islands, program } = subproblem;
    const { junctions, position } = formulation.topology;
    const { network, busCount } = grid;
    const histories = historiesOf(network.buses);
    const isShared = network.partOf !== undefined;
    const buses = [...ties.flatMap(({ bus, isCopied, copy }) => [isCopied ? bus : -1, copy]), ...junctions];
    const border = {
      buses: buses.filter((bus) => bus >= 0),
      islands: tiedIslands,
      isDense: histories.length > 0 && !isShared,
    };
    const response = new Response(program.core, grid, islands, border, position);
    const solution = new Solution(subproblem);
    const answers = formulation.foundation.statement.snapshots.map((snapshot, period) => {
      const [vm, va] = [solution.vm, solution.va].map((all) => all.subarray(period * busCount));
      return response.at(snapshot, vm, va);
    });
    const blocks = trailingBlocks(answers[0].circuit, response.border.length);
    const errors = isShared ? histories : histories.map(compress);
    const periods = answers.map((answer) => new Propagation(response, answer, blocks, errors, isShared));
    const ranges = answers.map((answer) => answer.islands.map(({ range }) => range));
    measuring = { response, periods, outputs: answers.map((_, period) => solution.outputs(period)), ranges };
    const places = new Map(response.border.map((node, place) => [node, place]));
    const placeOf = (bus: number): number => places.get(response.nodeOf[bus]) ?? -1;
    return {
      isUncertain: answers.some((answer) => answer.islands.some(({ isUncertain }) => isUncertain)),
      isHeld: response.border.map((node) => response.reactiveRanges[node] > 0),
      own: ties.map(({ bus, isCopied }) => (isCopied ? placeOf(bus) : -1)),
      far: ties.map(({ copy }) => placeOf(copy)),
      blocks,
      periods: periods.map((period) => period.condense(tiedIslands)),
    };
  }

  function judge(measured: Spread[], factor: number): Verdict {
    let [change, maxFactor] = [0, Number.MAX_VALUE];
    measured.forEach((spread, period) => {
      const { low, high, deviation, shift } = spread;
      change = Math.max(change, changeOf(marginsOf(spread, watched, factor), grid.margins?.[period]));
      for (let at = 0; at < watched.count; at++) {
        if (deviation[at] === 0) continue;
        const room = high[at] - low[at] - MIN_ROOM;
        const limit = at < watched.loading ? Math.min(room / 2, room - Math.abs(shift[at])) : room - shift[at];
        maxFactor = Math.min(maxFactor, limit / deviation[at]);
      }
    });
    const isRegular = Number.isFinite(change + maxFactor);
    return { isRegular, change: isRegular ? change : 0, maxFactor: isRegular ? maxFactor : 0 };
  }

  const marginsAt = (factor: number): Margins[] =>
    required(spreads, "measure").map((spread) => marginsOf(spread, watched, factor));

  return {
    condense,
    spread({ periods }) {
      const { periods: own, ranges } = required(measuring, "condense");
      return own.map((propagation, period) => {
        for (const [k, island] of tiedIslands.entries()) ranges[period][island] = periods[period].ranges[k];
        return propagation.spread(periods[period]);
      });
    },
    measure({ shifts, factor }) {
      const { response, periods, outputs, ranges } = required(measuring, "condense");
      const { foundation, options } = subproblem.formulation;
      spreads = periods.map((propagation, period) =>
        spreadOf(response, propagation.period, propagation.complete(shifts[period], options.currentLimits), {
          ...{ watched, islands: subproblem.islands, ranges: ranges[period] },
          ...{ snapshot: foundation.statement.snapshots[period], outputs: outputs[period] },
        }),
      );
      measuring = undefined;
      return judge(spreads, factor);
    },
    tighten({ factor, share }) {
      grid.margins = marginsAt(factor).map((margins, period) => {
        const earlier = grid.margins?.[period];
        for (const side of ["below", "above"] as const) {
          const [next, last] = [margins[side], earlier?.[side]];
          for (let at = 0; last && share < 1 && at < next.length; at++)
            next[at] = last[at] + share * (next[at] - last[at]);
        }
        return margins;
      });
      return null;
    },
    settle({ factor }) {
      grid.margins = marginsAt(factor);
      // The dispatch keeps them only to their tolerance.
      for (const { spread, below, above } of grid.margins) {
        for (let at = 0; at < watched.count; at++) {
          below[at] = Math.max(0, Math.min(below[at], spread.value[at] - spread.low[at]));
          above[at] = Math.max(0, Math.min(above[at], spread.high[at] - spread.value[at]));
        }
      }
      return null;
    },
    release() {
      grid.margins = undefined;
      return null;
    },
  };
}

function required<Value>(value: Value | undefined, step: string): Value {
  if (value === undefined) throw new Error(`the region has not been asked to ${step} its errors yet`);
  return value;
}
