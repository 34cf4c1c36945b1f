import { createContext, Script } from "node:vm";
import { ProtocolFault } from "../wire/shapes.js";

/** Stops a computation that takes too long. A script's timeout is the one way to do so within its own thread. */
export class Watchdog {
  private readonly script = new Script("job()");
  private readonly context = createContext({ job: undefined });

  /** In milliseconds. */
  constructor(private readonly timeout: number) {}

  run<Value>(job: () => Value): Value {
    this.context.job = job;
    try {
      return this.script.runInContext(this.context, { timeout: this.timeout, displayErrors: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      throw new ProtocolFault(`a call took longer than the agent's --call-timeout of ${this.timeout / 1000} s`);
    } finally {
      this.context.job = undefined;
    }
  }
}
