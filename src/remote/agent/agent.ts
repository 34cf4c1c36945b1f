import { checkOptions } from "../../check-options.js";
import { InputError } from "../../errors.js";
import type { RegionSpec, SystemOutline } from "../../grid/system.js";
import { ANY, BOOLEAN, FUNCTION, type Rules } from "../../keys.js";
import { makeFolder } from "../../node/files.js";
import type { Agent, AgentOptions } from "../options.js";
import { millisecondsOf } from "../timeouts.js";
import { Bus } from "../wire/bus.js";
import { Subjects, tokenOf } from "../wire/subjects.js";
import { Optima } from "./optima.js";
import { Outbox, textOf } from "./outbox.js";
import { Plans } from "./plans.js";
import { Reception } from "./reception.js";
import { Sessions } from "./sessions.js";
import { Supply } from "./supply.js";
import { Watchdog } from "./watchdog.js";

const RULES: Rules<AgentOptions> = {
  nats: ANY,
  refresh: FUNCTION,
  journal: { accepts: (value) => typeof value === "string" && value !== "", wanted: "the path of a folder" },
  shareResults: BOOLEAN,
  coordinatorTimeout: ANY,
  callTimeout: ANY,
  onResult: FUNCTION,
  log: FUNCTION,
};

/**
 * Serves `regions` of a system to any number of solves, and resolves once it does.
 * Bad grid data, a refused connection and a region that has an agent reject with an `InputError`.
 */
export async function startAgent(system: SystemOutline, regions: RegionSpec[], options: AgentOptions): Promise<Agent> {
  const warnings = checkOptions(options, RULES);
  const { shareResults = false, onResult = () => undefined, log = () => undefined } = options;
  const supply = new Supply({ system, regions }, options.refresh, log);
  const watchdog = new Watchdog(millisecondsOf(options, "callTimeout"));
  const coordinatorTimeout = millisecondsOf(options, "coordinatorTimeout");
  const [optima, plans] = [new Optima(), new Plans(options.journal)];
  if (options.journal !== undefined) await makeFolder(options.journal);
  const outbox = new Outbox(onResult, log);
  const sessions = new Sessions({ supply, optima, plans, watchdog, shareResults, coordinatorTimeout, outbox, log });
  const subjects = new Subjects(system.name);
  const held = new Map(regions.map(({ name }) => [tokenOf(name), name]));

  const bus = await Bus.open(options.nats, log);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= bus.close().then(() => sessions.close());
    return closing;
  };
  try {
    await Promise.race([claim(bus, subjects, held), bus.ended]);
    const requests = [...held.keys()].map((region) => subjects.request({ region, solve: "*", ticket: "*" }));
    bus.listen(requests, new Reception(bus, subjects, sessions, { supply, optima, shareResults, log }));
    await bus.confirm();
  } catch (error) {
    await close();
    throw error;
  }
  const closed = bus.ended.then(async (reason) => {
    await close();
    if (reason) throw reason;
  });
  // A caller who does not watch `closed` still gets the reason, and keeps its process.
  closed.catch((reason: unknown) => log(`stopped serving: ${textOf(reason)}`));
  return {
    get warnings() {
      return [...warnings, ...supply.holdings.warnings];
    },
    update: (system, regions) => supply.update({ system, regions }),
    closed,
    close,
  };
}

/** Two agents that start in the same instant both pass. The coordinator then refuses them. */
async function claim(bus: Bus, subjects: Subjects, held: Map<string, string>): Promise<void> {
  const claims = [...held.keys()].map((region) => subjects.claim(region));
  const isTaken = await Promise.all(claims.map((question) => bus.isAffirmed(question)));
  const taken = [...held.values()].find((_, k) => isTaken[k]);
  if (taken !== undefined) throw new InputError(`another agent serves region ${taken}. Stop that one first.`);
  for (const question of claims) bus.affirm(question);
}
