import type { RegionSpec, SystemOutline } from "../grid/system.js";
import type { AgentData } from "../node/region-files.js";
import type { SolveOptions } from "../options.js";
import type { Result } from "../result.js";
import type { OperateOptions } from "../studies/operate/operation.js";

/** How to reach a NATS server. Secrets and certificates are given as their contents, not as paths. */
export interface NatsAccess {
  /**
   * `nats://HOST:PORT`, or `tls://HOST:PORT` to refuse a connection that is not encrypted. Several servers of a
   * cluster are a list, or are separated by commas.
   */
  url: string | readonly string[];
  user?: string;
  password?: string;
  token?: string;
  /** The text of a `.creds` file. */
  credentials?: string;
  nkeySeed?: string;
  /** PEM text. Giving this also refuses a connection that is not encrypted. */
  tls?: { ca?: string; cert?: string; key?: string; handshakeFirst?: boolean };
}

/** A function is called for each attempt to connect, so that it can give renewed credentials. */
export type NatsSource = NatsAccess | (() => NatsAccess | Promise<NatsAccess>);

export interface RemoteSolveOptions extends Omit<SolveOptions, "regions" | "workers" | "profile"> {
  nats: NatsSource;
  /** Seconds for which an agent may leave a request unanswered. */
  agentTimeout?: number;
  /** Seconds after which a round goes on with the last models of late agents. The result then depends on timing. */
  deadline?: number;
  /** Gets a line when the solve waits for an agent or for the server. */
  log?: (line: string) => void;
}

export interface RemoteOperateOptions extends RemoteSolveOptions, Pick<OperateOptions, "steps" | "journal"> {}

export type { AgentData };

export interface AgentOptions {
  nats: NatsSource;
  /**
   * Asked before each solve. Nothing, or the same objects as last time, means that the data stands. If it throws, that
   * solve ends with an error, and the agent lives on.
   */
  refresh?: () => AgentData | undefined | Promise<AgentData | undefined>;
  /** Sends the regions' buses, generators, branches, limits and warnings to the coordinator. */
  shareResults?: boolean;
  /** A folder for the plans of receding horizons, so that those go on after a restart of the agent. */
  journal?: string;
  /** Seconds after which the solve of a silent coordinator is dropped. */
  coordinatorTimeout?: number;
  /** Seconds after which a computation is stopped, and its solve refused. */
  callTimeout?: number;
  /** Gets the regions' own part of each solve that ends. The coordinator waits for it. */
  onResult?: (result: Result) => void | Promise<void>;
  /** Gets a line for each thing that an operator may want to know. */
  log?: (line: string) => void;
}

export interface Agent {
  /** What the case files hold and the solver does not model. */
  readonly warnings: readonly string[];
  /** Resolves after `close`. Rejects with an `InputError` if the server withdraws the agent's access. */
  readonly closed: Promise<void>;
  /** New data for the same regions, from the next solve on. Bad data throws an `InputError`, and the old stays. */
  update(system: SystemOutline, regions: RegionSpec[]): void;
  close(): Promise<void>;
}

export const DEFAULT_SECONDS = { agentTimeout: 30, coordinatorTimeout: 60, callTimeout: 30 } as const;
