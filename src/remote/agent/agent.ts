import { randomUUID } from "node:crypto";
import { checkOptions } from "../../check-options.js";
import { InputError } from "../../errors.js";
import type { RegionSpec, SystemOutline } from "../../grid/system.js";
import { ANY, BOOLEAN, FUNCTION, type Rules } from "../../keys.js";
import type { Agent, AgentOptions } from "../options.js";
import { millisecondsOf } from "../timeouts.js";
import { Bus, type Listener } from "../wire/bus.js";
import { type Answer, MESSAGE, MESSAGE_ENVELOPE, MOST_CALLS, PROTOCOL } from "../wire/messages.js";
import { ProtocolFault, parse } from "../wire/shapes.js";
import { type Address, Subjects, tokenOf } from "../wire/subjects.js";
import { type HeldRegion, Holdings } from "./holdings.js";
import { Outbox, textOf } from "./outbox.js";
import { Sessions } from "./sessions.js";
import { Watchdog } from "./watchdog.js";

/** A request grows with the regions and their ties, and no honest one comes near these sizes. */
const REQUEST_BYTES = { base: 1 << 20, perRegionOrTie: MOST_CALLS << 10 };

const RULES: Rules<AgentOptions> = {
  nats: ANY,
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
  const holdings = new Holdings(system, regions);
  const watchdog = new Watchdog(millisecondsOf(options, "callTimeout"));
  const coordinatorTimeout = millisecondsOf(options, "coordinatorTimeout");
  const outbox = new Outbox(onResult, log);
  const sessions = new Sessions({ holdings, watchdog, shareResults, coordinatorTimeout, outbox, log });
  const subjects = new Subjects(system.name);
  const held = new Map([...holdings.regions.values()].map((region) => [tokenOf(region.spec.name), region]));

  const bus = await Bus.open(options.nats, log);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= bus.close().then(() => sessions.close());
    return closing;
  };
  try {
    await Promise.race([claim(bus, subjects, held), bus.ended]);
    const requests = [...held.keys()].map((region) => subjects.request({ region, solve: "*", ticket: "*" }));
    bus.listen(requests, new Reception(bus, subjects, held, sessions, log));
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
  return { warnings: [...warnings, ...holdings.warnings], closed, close };
}

/** Two agents that start in the same instant both pass. The coordinator then refuses them. */
async function claim(bus: Bus, subjects: Subjects, held: Map<string, HeldRegion>): Promise<void> {
  const claims = [...held.keys()].map((region) => subjects.claim(region));
  const isTaken = await Promise.all(claims.map((question) => bus.isAffirmed(question)));
  const taken = [...held.values()].find((_, k) => isTaken[k]);
  if (taken) throw new InputError(`another agent serves region ${taken.spec.name}. Stop that one first.`);
  for (const question of claims) bus.affirm(question);
}

/** Checks each message, and answers it. */
class Reception implements Listener {
  readonly mostBytes: number;
  private readonly agent = randomUUID();

  constructor(
    private readonly bus: Bus,
    private readonly subjects: Subjects,
    private readonly held: Map<string, HeldRegion>,
    private readonly sessions: Sessions,
    private readonly log: (line: string) => void,
  ) {
    const size = [...held.values()].reduce((sum, { ties }) => sum + 1 + ties.length, 0);
    this.mostBytes = REQUEST_BYTES.base + REQUEST_BYTES.perRegionOrTie * size;
  }

  onMessage(address: Address, message: unknown): void {
    this.answer(address, message).then(
      (answer) => answer && this.reply(address, answer),
      (error: unknown) => this.onUnreadable(address, textOf(error)),
    );
  }

  onUnreadable(address: Address, fault: string): void {
    this.log(`refused a message: ${fault}`);
    this.reply(address, { kind: "error", input: false, message: fault });
  }

  private async answer({ region }: Address, unchecked: unknown): Promise<Answer | undefined> {
    const { protocol } = parse(MESSAGE_ENVELOPE, unchecked, "message");
    if (protocol !== PROTOCOL)
      throw new ProtocolFault(`it is in protocol ${protocol}, and the agent speaks ${PROTOCOL}`);
    const message = parse(MESSAGE, unchecked, "message");
    if (message.kind !== "hello") return this.sessions.answer(message);
    return { kind: "hello", statements: this.held.get(region)?.statements ?? [] };
  }

  /** Always below the region's own subject, whatever reply subject the sender named. */
  private reply(address: Address, answer: Answer): void {
    this.bus.send(this.subjects.reply(address), { protocol: PROTOCOL, agent: this.agent, ...answer });
  }
}
