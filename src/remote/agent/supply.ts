import { InputError } from "../../errors.js";
import { BrokenData, blame } from "../../node/broken-data.js";
import type { AgentData, AgentOptions } from "../options.js";
import { Holdings } from "./holdings.js";
import { textOf } from "./outbox.js";

/** An agent's newest data. A solve takes the holdings of its first moment, and nothing changes those. */
export class Supply {
  /** The last that were sound. */
  holdings: Holdings;
  private lastGiven: AgentData | undefined;
  private checking: Promise<Holdings> | undefined;
  private lastFault = "";

  constructor(
    data: AgentData,
    private readonly refresh: AgentOptions["refresh"],
    private readonly log: (line: string) => void,
  ) {
    this.holdings = new Holdings(data.system, data.regions);
    this.lastGiven = data;
  }

  /** Throws an `InputError`, and keeps the old data, if the new cannot be served. */
  update({ system, regions }: AgentData): void {
    const old = this.holdings;
    const namesOf = (specs: { name: string }[]): string => JSON.stringify(specs.map(({ name }) => name).sort());
    const served = [...old.regions.values()].map(({ spec }) => spec);
    if (system.name !== old.outline.name || namesOf(regions) !== namesOf(served)) {
      const fault = "the system's name, or those of the regions served, have changed. Restart the agent for that.";
      throw new InputError(fault, { file: system.file });
    }
    this.holdings = new Holdings(system, regions);
    this.log("has new data");
    for (const warning of this.holdings.warnings) if (!old.warnings.includes(warning)) this.log(`warning: ${warning}`);
  }

  /** For a solve that begins. Broken data never falls back on the old, whose optimum would pass for today's. */
  current(): Promise<Holdings> {
    this.checking ??= this.check().finally(() => {
      this.checking = undefined;
    });
    return this.checking;
  }

  private async check(): Promise<Holdings> {
    try {
      const data = await this.refresh?.();
      if (data && (data.system !== this.lastGiven?.system || data.regions !== this.lastGiven.regions)) {
        await this.adopt(data);
      }
      this.lastFault = "";
      return this.holdings;
    } catch (error) {
      if (textOf(error) !== this.lastFault) this.log(`cannot solve until this is mended: ${textOf(error)}`);
      this.lastFault = textOf(error);
      const [{ spec }] = this.holdings.regions.values();
      throw error instanceof BrokenData ? error : new BrokenData(spec.name, new InputError(textOf(error)));
    }
  }

  private async adopt(data: AgentData): Promise<void> {
    try {
      this.update(data);
      this.lastGiven = data;
    } catch (error) {
      throw await blame(error, data.regions, (region) => new Holdings(data.system, [region]));
    }
  }
}
