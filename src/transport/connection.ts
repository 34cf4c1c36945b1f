import type { Tie } from "../grid/network.js";
import type { SystemOutline } from "../grid/system.js";
import type { ThreadLog } from "../kernel/meter.js";
import type { Changes } from "../options.js";
import type { Regions } from "../region/region.js";
import type { Hosts } from "./stragglers.js";

/** A problem's regions, ready to be called, with all that the coordinator may know of it. */
export interface Connection {
  outline: SystemOutline;
  ties: Tie[];
  regions: Regions;
  /** The same regions host by host, if rounds are to go on without late ones. */
  hosts?: Hosts;
  /** Refuses changes that name no region of the problem. */
  checkChanges(changes: Changes): void;
  warnings: string[];
  /** For a profile: what the threads that serve the regions have measured, the coordinator's first. */
  takeLogs?(): Promise<ThreadLog[]>;
}
