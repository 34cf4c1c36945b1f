export { startAgent } from "./agent/agent.js";
export { solveRemotely } from "./coordinator/solve-remotely.js";
export type { Agent, AgentData, AgentOptions, NatsAccess, NatsSource, RemoteSolveOptions } from "./options.js";
