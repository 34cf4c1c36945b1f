import { provenanceOf } from "../../provenance.js";
import type { AbandonMessage, Answer, EndMessage, Heading, RunMessage } from "../wire/messages.js";
import { type Outbox, textOf } from "./outbox.js";
import { refusalOf } from "./refusal.js";
import { ServedSolve, type Service } from "./served-solve.js";

/** Further solves wait until one of these ends. */
export const MAX_SOLVES = 32;

export interface SessionSettings extends Service {
  /** In milliseconds. */
  coordinatorTimeout: number;
  outbox: Outbox;
  log(line: string): void;
}

interface Session {
  heading: Heading;
  /** Gone once it has ended. The session stays a while, so that late messages cannot start it again. */
  solve: ServedSolve | undefined;
  /** The last step that was begun, and its answer once there is one. */
  step: number;
  answer: Answer | undefined;
  expiry: NodeJS.Timeout;
}

/** Runs each step of each solve once and in order, however often and in whatever order its message arrives. */
export class Sessions {
  /** By their names. A solve that was abandoned has one more, by its id. */
  private readonly sessions = new Map<string, Session>();
  /** The one last heard of. Only it may replace the operator's result without its coordinator's word. */
  private latest: Session | undefined;

  constructor(private readonly settings: SessionSettings) {}

  /** A message that is out of date, or is still being worked on, has no answer. */
  async answer(message: RunMessage | EndMessage | AbandonMessage): Promise<Answer | undefined> {
    if (message.kind === "abandon") return this.abandon(message);
    const session = this.sessions.get(message.session);
    session?.expiry.refresh();
    if (session?.solve) this.latest = session;
    if (message.kind === "end") return session ? this.end(session, message) : { kind: "unknown" };
    if (!session) return this.begin(message);
    if (!session.solve || message.step < session.step) return undefined;
    if (message.step === session.step) return session.answer;
    if (message.step > session.step + 1 || !session.answer) return { kind: "unknown" };
    return this.run(session, session.solve, message);
  }

  async close(): Promise<void> {
    await Promise.all([...this.sessions.keys()].map((name) => this.drop(name, "the agent was stopped")));
  }

  private add(name: string, heading: Heading, solve?: ServedSolve): Session {
    const { coordinatorTimeout } = this.settings;
    const expiry = setTimeout(() => this.drop(name, "its coordinator has gone silent"), coordinatorTimeout);
    this.latest = { heading, solve, step: 0, answer: undefined, expiry };
    this.sessions.set(name, this.latest);
    return this.latest;
  }

  private async begin(message: RunMessage): Promise<Answer | undefined> {
    const { settings, sessions } = this;
    const { step, setup } = message;
    if (step > 0 || !setup) return { kind: "unknown" };
    const { heading = { method: "aladin-cor", provenance: provenanceOf() } } = setup;
    if (sessions.has(heading.provenance.id)) return undefined;
    if ([...sessions.values()].filter(({ solve }) => solve?.isRunning).length >= MAX_SOLVES) return { kind: "busy" };
    const solve = new ServedSolve(settings, setup);
    settings.log(`solve ${heading.provenance.id}: started`);
    return this.run(this.add(message.session, heading, solve), solve, message);
  }

  private async run(session: Session, solve: ServedSolve, message: RunMessage): Promise<Answer | undefined> {
    session.step = message.step;
    session.answer = undefined;
    const answer = await solve.run(message.calls).then(
      (replies): Answer => ({ kind: "replies", replies }),
      (error: unknown) => (solve.isRunning ? this.fail(session, solve, error) : stoppedEarlier()),
    );
    if (!session.solve) return undefined;
    session.answer = answer;
    return answer;
  }

  private async end(session: Session, { verdict }: EndMessage): Promise<Answer | undefined> {
    const { outbox, log } = this.settings;
    const { heading, solve } = session;
    if (!solve) return session.answer;
    stop(session);
    if (!verdict) log(`solve ${heading.provenance.id}: given up`);
    const saved = !verdict || (await outbox.deliver(heading, () => solve.result(verdict)));
    session.answer = { kind: "ended", saved };
    return session.answer;
  }

  /** The agent may have missed all of that solve, and still must not keep an earlier one's optimum. */
  private async abandon({ heading, status, iterations }: AbandonMessage): Promise<Answer | undefined> {
    const { id } = heading.provenance;
    if (this.sessions.has(id)) return this.sessions.get(id)?.answer;
    for (const session of this.sessions.values()) if (session.heading.provenance.id === id) stop(session);
    const record = this.add(id, heading);
    const message = "The coordinator broke the solve off, having lost this agent or another.";
    const saved = await this.settings.outbox.deliverBrokenOff(heading, { status, message }, iterations);
    record.answer = { kind: "ended", saved };
    return record.answer;
  }

  private fail({ heading }: Session, solve: ServedSolve, error: unknown): Answer {
    solve.stop();
    this.settings.log(`solve ${heading.provenance.id}: refused. ${textOf(error)}`);
    return refusalOf(error, this.settings.shareResults);
  }

  private async drop(name: string, reason: string): Promise<void> {
    const { outbox, log } = this.settings;
    const session = this.sessions.get(name);
    clearTimeout(session?.expiry);
    this.sessions.delete(name);
    if (!session?.solve) return;
    stop(session);
    log(`solve ${session.heading.provenance.id}: dropped, since ${reason}`);
    const message = `The solve was dropped, since ${reason}.`;
    if (session === this.latest) await outbox.deliverBrokenOff(session.heading, { status: "agent-lost", message });
  }
}

function stop(session: Session): void {
  session.solve?.stop();
  session.solve = undefined;
  session.answer = undefined;
}

function stoppedEarlier(): Answer {
  return { kind: "error", input: false, message: "an earlier step of this solve has failed" };
}
