import type { Network } from "../grid/network.js";
import { Newton } from "../ipm/newton.js";
import type { ThreadLog } from "../kernel/meter.js";
import type { Workspace } from "../kernel/workspace.js";
import { TopologyCache } from "../model/topology.js";
import { Batch } from "../region/batch.js";
import type { Extensions } from "../region/extension.js";
import { LocalRegion } from "../region/local-region.js";
import type { Call, MethodCall, Regions, Replies, Request, ScriptCall } from "../region/region.js";

/** Regions that run in this thread and share one core. Every transport ends in one of these. */
export class RegionHost implements Regions {
  private readonly regions = new Map<number, LocalRegion>();
  private readonly newton: Newton;
  /** Until a region's problem is stated anew. */
  private batch: Batch | undefined;

  /** `networks` maps each region's position in the system to its grid, in rising order. The host takes over the workspace. */
  constructor(
    networks: Map<number, Network>,
    private readonly workspace: Workspace,
    extensions: Extensions,
  ) {
    this.newton = new Newton(workspace.core);
    const common = { workspace, extensions, newton: this.newton, topologies: new TopologyCache(workspace.core) };
    for (const [index, network] of networks) this.regions.set(index, new LocalRegion(network, common));
  }

  get warnings(): string[] {
    return this.workspace.warnings;
  }

  get isHuge(): boolean {
    return this.workspace.core.isHuge;
  }

  /** The sizes of each region's messages, once it has started. */
  get sizes(): Batch["layout"] {
    return this.currentBatch().layout;
  }

  regionAt(index: number): LocalRegion {
    const region = this.regions.get(index);
    if (!region) throw new Error(`region ${index + 1} is not served here`);
    return region;
  }

  /** `analyze`, `start` and `iterate` must each address all of the host's regions. */
  run(call: Call): Replies {
    return call.method === "iterate" ? this.iterate(call) : this.callEach(call);
  }

  async exchange(calls: Call[]): Promise<Replies[]> {
    return calls.map((call) => this.run(call));
  }

  /** What was measured since the last call; nothing unless the workspace is profiled. */
  takeLogs(): ThreadLog[] {
    const { meter } = this.workspace.core;
    return meter ? [meter.takeLog()] : [];
  }

  async close(): Promise<void> {
    this.regions.clear();
    this.workspace.dispose();
  }

  private iterate({ regions, requests }: ScriptCall): Replies {
    this.workspace.core.meter?.beginServing(regions);
    return this.currentBatch().run(requests, true);
  }

  private currentBatch(): Batch {
    this.batch ??= new Batch(
      this.newton,
      Array.from(this.regions.values(), (region) => region.open),
    );
    return this.batch;
  }

  private callEach({ method, regions, requests }: MethodCall): Replies {
    const { meter } = this.workspace.core;
    meter?.beginServing(regions);
    if (method === "start") this.freePrograms(requests[0] as Request<"start">);
    const replies = regions.map((index, k) => {
      const region = this.regionAt(index);
      const { statement } = region;
      const reply = (region[method] as (request: unknown) => unknown).call(region, requests[k]);
      if (region.statement !== statement) this.batch = undefined;
      meter?.markServed(k);
      return reply;
    });
    if (method === "analyze") this.workspace.keep();
    return replies;
  }

  /** The regions share one arena, so either all keep their programs or none does. */
  private freePrograms(start: Request<"start">): void {
    const regions = [...this.regions.values()];
    if (regions.every((region) => region.canResume(start))) return;
    for (const region of regions) region.dropProgram();
    this.workspace.rewind();
  }
}
