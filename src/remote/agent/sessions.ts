import { InputError } from "../../errors.js";
import { counted } from "../../report/summary-table.js";
import type { Result } from "../../result.js";
import type { Answer, EndMessage, RunMessage } from "../wire/messages.js";
import { ProtocolFault } from "../wire/shapes.js";
import { ServedSolve, type Service } from "./served-solve.js";

/** Further solves wait until one of these ends. */
export const MOST_SOLVES = 32;

export interface SessionSettings extends Service {
  /** In milliseconds. */
  coordinatorTimeout: number;
  onResult(result: Result): void | Promise<void>;
  log(line: string): void;
}

interface Session {
  /** Gone once it has ended. The session stays a while, so that late messages cannot start it again. */
  solve: ServedSolve | undefined;
  /** The last step that was begun, and its answer once there is one. */
  step: number;
  answer: Answer | undefined;
  expiry: NodeJS.Timeout;
}

/** Runs each step of each solve once and in order, however often and in whatever order its message arrives. */
export class Sessions {
  private readonly sessions = new Map<string, Session>();

  constructor(private readonly settings: SessionSettings) {}

  /** A message that is out of date, or is still being worked on, has no answer. */
  async answer(message: RunMessage | EndMessage): Promise<Answer | undefined> {
    const session = this.sessions.get(message.session);
    session?.expiry.refresh();
    if (message.kind === "end") return session ? this.end(session, message) : { kind: "unknown" };
    if (!session) return this.begin(message);
    if (!session.solve || message.step < session.step) return undefined;
    if (message.step === session.step) return session.answer;
    if (message.step > session.step + 1 || !session.answer) return { kind: "unknown" };
    return this.run(session, session.solve, message);
  }

  close(): void {
    for (const id of this.sessions.keys()) this.drop(id);
  }

  private async begin(message: RunMessage): Promise<Answer | undefined> {
    const { settings, sessions } = this;
    const { session: id, step, setup } = message;
    if (step > 0 || !setup) return { kind: "unknown" };
    if ([...sessions.values()].filter(({ solve }) => solve?.isRunning).length >= MOST_SOLVES) return { kind: "busy" };
    const expiry = setTimeout(() => {
      if (sessions.get(id)?.solve) settings.log(`solve ${id}: dropped, since its coordinator has gone silent`);
      this.drop(id);
    }, settings.coordinatorTimeout);
    const solve = new ServedSolve(settings, setup);
    const session: Session = { solve, step, answer: undefined, expiry };
    sessions.set(id, session);
    settings.log(`solve ${id}: started`);
    return this.run(session, solve, message);
  }

  private async run(session: Session, solve: ServedSolve, message: RunMessage): Promise<Answer | undefined> {
    session.step = message.step;
    session.answer = undefined;
    const answer = await solve.run(message.calls).then(
      (replies): Answer => ({ kind: "replies", replies }),
      (error: unknown) => (solve.isRunning ? this.fail(message.session, solve, error) : stoppedEarlier()),
    );
    if (!session.solve) return undefined;
    session.answer = answer;
    return answer;
  }

  private async end(session: Session, { session: id, verdict }: EndMessage): Promise<Answer | undefined> {
    const { onResult, log } = this.settings;
    const { solve } = session;
    if (!solve) return session.answer;
    solve.stop();
    session.solve = undefined;
    session.answer = undefined;
    try {
      if (verdict) await onResult(solve.result(verdict));
    } catch (error) {
      log(`solve ${id}: its result was not saved. ${textOf(error)}`);
    }
    log(`solve ${id}: ${verdict ? `${verdict.status} after ${counted(verdict.iterations, "round")}` : "given up"}`);
    session.answer = { kind: "ended" };
    return session.answer;
  }

  /** The whole text goes to the operator's log. The coordinator gets it unless it may name a part of a grid. */
  private fail(id: string, solve: ServedSolve, error: unknown): Answer {
    const { shareResults, log } = this.settings;
    const input = error instanceof InputError;
    const isPublic = shareResults || error instanceof ProtocolFault || (input && error.file === undefined);
    const summary = input ? "its grid data does not suit these options" : "the computation failed";
    solve.stop();
    log(`solve ${id}: refused. ${textOf(error)}`);
    return { kind: "error", input, message: isPublic ? textOf(error) : `${summary}; the agent's log has the details` };
  }

  private drop(id: string): void {
    const session = this.sessions.get(id);
    session?.solve?.stop();
    if (session) session.solve = undefined;
    clearTimeout(session?.expiry);
    this.sessions.delete(id);
  }
}

function stoppedEarlier(): Answer {
  return { kind: "error", input: false, message: "an earlier step of this solve has failed" };
}

export function textOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
