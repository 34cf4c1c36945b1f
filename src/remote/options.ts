import type { SolveOptions } from "../options.js";
import type { Result } from "../result.js";

/** How to reach a NATS server. Secrets and certificates are given as their contents, not as paths. */
export interface NatsAccess {
  /** `nats://HOST:PORT`, or `tls://HOST:PORT` to refuse a connection that is not encrypted. */
  url: string;
  user?: string;
  password?: string;
  token?: string;
  /** The text of a `.creds` file. */
  credentials?: string;
  nkeySeed?: string;
  /** PEM text. Giving this also refuses a connection that is not encrypted. */
  tls?: { ca?: string; cert?: string; key?: string };
}

export interface RemoteSolveOptions extends Omit<SolveOptions, "regions" | "workers" | "profile"> {
  nats: NatsAccess;
  /** Seconds for which an agent may leave a request unanswered. */
  agentTimeout?: number;
}

export interface AgentOptions {
  nats: NatsAccess;
  /** Sends the regions' buses, generators, branches, limits and warnings to the coordinator. */
  shareResults?: boolean;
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
  close(): Promise<void>;
}

export const DEFAULT_SECONDS = { agentTimeout: 30, coordinatorTimeout: 60, callTimeout: 30 } as const;
