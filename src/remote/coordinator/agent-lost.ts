const MAX_NAMES = 8;

/** "region T1", or "regions T1, D1 and 3 more". */
export function regionsNamed(names: readonly string[]): string {
  const rest = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : "";
  return `${names.length === 1 ? "region" : "regions"} ${names.slice(0, MAX_NAMES).join(", ")}${rest}`;
}

/** An agent can take no further part in the solve, which ends as `agent-lost`. */
export class AgentLost extends Error {
  /** `fault` completes the sentence "The agent of region T1 ...". */
  constructor(
    readonly regions: readonly string[],
    readonly fault: string,
  ) {
    super(`The agent of ${regionsNamed(regions)} ${fault}.`);
  }
}
