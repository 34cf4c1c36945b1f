import { InputError } from "../../errors.js";
import type { SystemOutline } from "../../grid/system.js";
import { statementsOf } from "../wire/statements.js";
import { AgentLost } from "./agent-lost.js";
import type { Requester } from "./requester.js";

/**
 * Finds each region's agent, and returns the regions' positions agent by agent. Every region is asked on its own
 * subject, so an agent cannot claim one that the server does not let it serve. It is warm if all
 * regions can start from the optimum of the solve `after`.
 */
export async function callRoll(
  requester: Requester,
  outline: SystemOutline,
  after: string | undefined,
): Promise<{ groups: number[][]; isWarm: boolean }> {
  let isWarm = true;
  const statements = statementsOf(outline);
  const greet = async (name: string, expected: string[]): Promise<string> => {
    const heard = await requester.ask([name], { kind: "hello", after });
    if (heard.kind !== "hello") throw new AgentLost([name], "did not return the greeting");
    checkAgreement(outline, name, expected, heard.statements);
    isWarm &&= heard.isWarm;
    return heard.agent;
  };
  const lost: AgentLost[] = [];
  const note = (error: unknown): undefined => {
    if (error instanceof AgentLost) return void lost.push(error);
    // The others need not be waited for.
    if (error instanceof InputError) requester.refuse(error);
    throw error;
  };
  const agents = await Promise.all(outline.regions.map(({ name }, k) => greet(name, statements[k]).catch(note)));
  if (lost.length > 0) throw absence(outline, lost);

  const groups = new Map(agents.map((agent): [string | undefined, number[]] => [agent, []]));
  for (const [region, agent] of agents.entries()) groups.get(agent)?.push(region);
  return { groups: [...groups.values()], isWarm };
}

function checkAgreement({ file }: SystemOutline, region: string, expected: string[], stated: string[]): void {
  for (let k = 0; k < Math.max(expected.length, stated.length); k++) {
    if (expected[k] === stated[k]) continue;
    const [ours, theirs] = [expected[k], stated[k]].map((statement) => statement ?? "no further tie");
    const fault = `this manifest has ${ours}, but the agent of region ${region} has ${theirs}`;
    throw new InputError(`${fault}. Give every party the same horizon, regions and ties, in the same order.`, { file });
  }
}

function absence(outline: SystemOutline, lost: AgentLost[]): AgentLost {
  const [{ fault }] = lost;
  const alike = new Set(lost.flatMap((other) => (other.fault === fault ? other.regions : [])));
  const names = outline.regions.map(({ name }) => name).filter((name) => alike.has(name));
  return new AgentLost(names, `${fault}. Check that it runs, and that its system is named "${outline.name}" too`);
}
