import { type Remote, wrap } from "comlink";
import { InputError } from "../../errors.js";
import { workerSource } from "../../generated/worker-source.js";
import { type Modules, modules } from "../../kernel/modules.js";
import type { RegionService } from "./service.js";
import { startThread, type Thread } from "./thread.js";

/** An idle worker keeps its optimized code for the next solve this long, in milliseconds. */
const IDLE_LIFETIME = 10_000;

const idle: RegionWorker[] = [];

export const idleWorkers = (): number => idle.length;

/** A worker died, or could not start. */
export class WorkerError extends Error {
  override readonly name = "WorkerError";

  constructor(reason: string) {
    super(`a worker thread failed: ${reason}. Solve again, or set the option workers to 1 to do without threads`);
  }
}

/** A thread with a `RegionService`. It keeps the process alive only while a reply is due. */
export class RegionWorker {
  private readonly thread: Thread;
  private readonly service: Remote<RegionService>;
  /** What rejects each call in flight. */
  private readonly waiting = new Set<(error: Error) => void>();
  private hasModules = false;
  private failure: WorkerError | undefined;
  private retirement: ReturnType<typeof setTimeout> | undefined;

  private constructor() {
    try {
      this.thread = startThread(workerSource, (reason) => this.stop(reason));
    } catch (error) {
      throw new WorkerError((error as Error).message);
    }
    this.service = wrap<RegionService>(this.thread.endpoint);
    this.thread.hold(false);
  }

  /** An idle worker, or a new one, for the caller alone until `release`. */
  static acquire(): RegionWorker {
    const worker = idle.pop() ?? new RegionWorker();
    clearTimeout(worker.retirement);
    return worker;
  }

  /** The compiled modules, the first time. Each further copy would stay until the worker's next full collection. */
  missingModules(): Modules | undefined {
    if (this.hasModules) return undefined;
    this.hasModules = true;
    return modules();
  }

  /** Sends at once. Comlink alone would wait forever for a dead thread. */
  ask<Value>(call: (service: Remote<RegionService>) => Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      const reply = call(this.service);
      if (this.waiting.add(reject).size === 1) this.thread.hold(true);
      const settle = (): void => {
        if (this.waiting.delete(reject) && this.waiting.size === 0) this.thread.hold(false);
      };
      reply.then(
        (value) => {
          settle();
          resolve(value);
        },
        (error) => {
          settle();
          // An error loses its class between threads.
          reject(error?.name === "InputError" ? new InputError(error.message) : error);
        },
      );
    });
  }

  /** Drops the solve's data, and leaves the worker to the pool. */
  async release(): Promise<void> {
    try {
      if (await this.ask((service) => service.close())) return this.stop("it held much memory");
    } catch {
      // The solve has its outcome, and whatever the worker held ends with it.
      this.stop("it could not be cleared");
      return;
    }
    idle.push(this);
    this.retirement = setTimeout(() => this.stop("it was idle"), IDLE_LIFETIME);
    this.retirement.unref?.();
  }

  private stop(reason: string): void {
    if (this.failure) return;
    this.failure = new WorkerError(reason);
    this.thread.stop();
    clearTimeout(this.retirement);
    if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
    for (const reject of this.waiting) reject(this.failure);
    this.waiting.clear();
  }
}
