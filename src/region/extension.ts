import type { RegionRecord } from "../generated/core-bindings.js";
import type { Newton } from "../ipm/newton.js";
import type { Subproblem } from "../model/subproblem.js";
import type { Attachment } from "./attachment.js";
import type { Instruction } from "./script.js";

/** A region, as a method's own region-side code sees it, from one statement of its problem to the next. */
export interface RegionContext {
  attachment: Attachment;
  subproblem: Subproblem;
  record: RegionRecord;
  /** The rules that local solves follow. */
  newton: Newton;
  /** Carries out a script for this region alone, and gives each instruction's output. */
  run(script: Instruction[]): (Float64Array | undefined)[];
}

/** The methods of an extension in one region. Requests and replies are plain data of the size of the boundary. */
export type Service = Record<string, (request: never) => unknown>;

/** Region-side code by name. Whoever hosts regions supplies it, so that the seam knows no method. */
export type Extensions = Record<string, (context: RegionContext) => Service>;
