import { InstructionRecord, Operation, type RegionRecord } from "../generated/core-bindings.js";
import type { Newton } from "../ipm/newton.js";
import {
  type Condensing,
  type Instruction,
  type LocalGoal,
  RowLayout,
  type Rows,
  type Sizes,
  type Stride,
} from "./script.js";

type Parameters = Partial<LocalGoal & Condensing & Stride & { corrector: number }>;

/** Regions in one core, for which one call of it carries out a whole script. */
export class Batch {
  readonly layout: RowLayout;
  private readonly addresses: Int32Array;

  constructor(
    private readonly newton: Newton,
    regions: { record: RegionRecord; sizes: Sizes }[],
  ) {
    this.layout = new RowLayout(regions.map(({ sizes }) => sizes));
    this.addresses = Int32Array.from(regions, ({ record }) => record.address);
  }

  /** Each instruction's output. The inputs must have the lengths that `WIDTHS` gives. A profile counts each if it `marks`. */
  run(script: Instruction[], marks: boolean): (Rows | null)[] {
    const { core, record: newton } = this.newton;
    const mark = core.bytesInUse;
    const lines = new InstructionRecord(core, core.allocate(InstructionRecord.bytes * script.length));
    const outputs = script.map((instruction, k) => {
      const ends = this.layout.ends(instruction.operation, "output");
      const address = ends ? core.allocate(8 * ends[ends.length - 1]) : 0;
      const input = "input" in instruction ? core.storeReals(instruction.input.values) : 0;
      const line = lines.at(k);
      line.operation = Operation[instruction.operation];
      line.input = input;
      line.output = address;
      writeParameters(line, instruction as Parameters);
      return ends && { address, ends };
    });
    const regions = core.storeInts(this.addresses);
    core.kernels.serveRegions(newton.address, this.addresses.length, regions, script.length, lines.address, marks);
    const replies = outputs.map((output) => {
      if (!output) return null;
      const { address, ends } = output;
      return { values: core.reals.slice(address >>> 3, (address >>> 3) + ends[ends.length - 1]), ends };
    });
    core.kernels.arenaRelease(mark);
    return replies;
  }
}

function writeParameters(line: InstructionRecord, given: Parameters): void {
  line.barrier = given.barrier ?? 0;
  line.corrector = given.corrector ?? 0;
  line.length = given.length ?? 0;
  line.primalShift = given.primalShift ?? 0;
  line.dualShift = given.dualShift ?? 0;
  line.tolerance = given.tolerance ?? 0;
  line.startBarrier = given.startBarrier ?? 0;
  line.retryBarrier = given.retryBarrier ?? 0;
  line.minLength = given.minLength ?? 0;
  line.maxSteps = given.maxSteps ?? 0;
  line.relax = given.relax ? 1 : 0;
  line.activeSet = given.activeSet ? 1 : 0;
  line.isRetry = given.isRetry ? 1 : 0;
  line.ownLength = given.ownLength ? 1 : 0;
}
