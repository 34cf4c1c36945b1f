export { startAgent } from "./agent/agent.js";
export { operateRemotely, prepareRemotely, solveRemotely } from "./coordinator/solve-remotely.js";
export type {
  Agent,
  AgentData,
  AgentOptions,
  NatsAccess,
  NatsSource,
  RemoteOperateOptions,
  RemoteSolveOptions,
} from "./options.js";
