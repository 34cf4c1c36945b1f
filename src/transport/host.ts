import type { Network } from "../grid/network.js";
import type { ThreadLog } from "../kernel/meter.js";
import type { Workspace } from "../kernel/workspace.js";
import { TopologyCache } from "../model/topology.js";
import { LocalRegion } from "../region/local-region.js";
import type { RegionMethod, Regions, Reply, Request } from "../region/region.js";

/** Regions that run in this thread and share one core. Every transport ends in one of these. */
export class RegionHost implements Regions {
  private readonly regions = new Map<number, LocalRegion>();

  /** `networks` maps each region's position in the system to its grid. The host takes over the workspace. */
  constructor(
    networks: Map<number, Network>,
    private readonly workspace: Workspace,
  ) {
    const topologies = new TopologyCache(workspace.core);
    for (const [index, network] of networks) this.regions.set(index, new LocalRegion(network, workspace, topologies));
  }

  get warnings(): string[] {
    return this.workspace.warnings;
  }

  /** `analyze` and `start` must each address all of the host's regions in one call. */
  run<Method extends RegionMethod>(
    method: Method,
    regions: readonly number[],
    requests: Request<Method>[],
  ): Reply<Method>[] {
    if (method === "start") this.freePrograms(requests[0] as Request<"start">);
    const answer = (index: number, k: number): Reply<Method> => {
      const region = this.regions.get(index);
      if (!region) throw new Error(`region ${index + 1} is not served here`);
      return (region[method] as (request: Request<Method>) => Reply<Method>).call(region, requests[k]);
    };
    const { meter } = this.workspace.core;
    const replies = meter ? meter.timeRegions(regions, answer) : regions.map(answer);
    if (method === "analyze") this.workspace.keep();
    return replies;
  }

  async call<Method extends RegionMethod>(
    method: Method,
    regions: readonly number[],
    requests: Request<Method>[],
  ): Promise<Reply<Method>[]> {
    return this.run(method, regions, requests);
  }

  post<Method extends RegionMethod>(method: Method, regions: readonly number[], requests: Request<Method>[]): void {
    this.run(method, regions, requests);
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

  /** The regions share one arena, so either all keep their programs or none does. */
  private freePrograms(start: Request<"start">): void {
    const regions = [...this.regions.values()];
    if (regions.every((region) => region.canResume(start))) return;
    for (const region of regions) region.dropProgram();
    this.workspace.rewind();
  }
}
