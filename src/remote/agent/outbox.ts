import type { Ending } from "../../model/assemble-result.js";
import { provenanceOf } from "../../provenance.js";
import { counted } from "../../report/summary-table.js";
import type { Result } from "../../result.js";
import { brokenOffResult } from "../broken-off.js";
import type { Heading } from "../wire/messages.js";

/** Hands an agent's results to its operator. Every solve that ends, however, replaces the result of the one before. */
export class Outbox {
  constructor(
    private readonly onResult: (result: Result) => void | Promise<void>,
    private readonly log: (line: string) => void,
  ) {}

  /** Returns whether it was saved. */
  async deliver({ provenance }: Heading, assemble: () => Result): Promise<boolean> {
    try {
      const result = { ...assemble(), provenance: { ...provenance, version: provenanceOf().version } };
      await this.onResult(result);
      this.log(`solve ${provenance.id}: ${result.status} after ${counted(result.iterations, "round")}`);
      return true;
    } catch (error) {
      this.log(`solve ${provenance.id}: its result was not saved. ${textOf(error)}`);
      return false;
    }
  }

  deliverBrokenOff(heading: Heading, ending: Ending, iterations = 0): Promise<boolean> {
    return this.deliver(heading, () => ({
      ...brokenOffResult(ending, heading.method, heading.provenance),
      iterations,
    }));
  }
}

export function textOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
