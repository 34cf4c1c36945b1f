import { ScheduleRecord } from "../../generated/core-bindings.js";
import type { BlockMatrix } from "../../kernel/block-matrix.js";
import { factorFlops } from "../../kernel/flops.js";
import { RegionWorker } from "./pool.js";
import { CONTROL, claimTasks, DISMISSED } from "./team.js";

/**
 * Has the core's loops factor one matrix with the help of workers, until `dismiss`. Nobody waits for a worker to start,
 * or misses one that cannot: whoever is there takes the next task.
 */
export class ThreadedFactorizer {
  private readonly control = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT * CONTROL.length));
  private readonly helpers: Promise<void>[] = [];
  private readonly restore: () => void;
  private readonly mark: number;
  private pass = 0;
  /** In milliseconds: a factorization without help, and what help has saved since. */
  private aloneTime: number | undefined;
  private saved = 0;
  /** On a busy machine, threads mostly wait for one that is not running. Then this one goes on alone. */
  isLosing = false;

  constructor(
    private readonly matrix: BlockMatrix,
    private readonly threads: number,
  ) {
    const { core, address } = matrix;
    this.mark = core.bytesInUse;
    const schedule = core.allocating((kernels) => kernels.scheduleFactorization(address, threads));
    this.control[CONTROL.schedule] = schedule;
    this.control[CONTROL.tasks] = new ScheduleRecord(core, schedule).taskCount;
    for (let thread = 1; thread < threads; thread++) this.helpers.push(this.enlist(thread).catch(() => undefined));
    const factor = (): void => this.factorIfFaster();
    const flops = factorFlops(matrix.pattern, matrix.nodes);
    this.restore = core.substitute({
      factorColumns: core.meter ? () => core.meter?.time("factorColumns", flops, factor) : factor,
    });
  }

  /** Once it returns, the matrix may be freed. The promise tells when the workers are free too. */
  dismiss(): Promise<unknown> {
    this.restore();
    this.matrix.core.kernels.arenaRelease(this.mark);
    Atomics.store(this.control, CONTROL.pass, DISMISSED);
    Atomics.notify(this.control, CONTROL.pass);
    return Promise.all(this.helpers);
  }

  private async enlist(thread: number): Promise<void> {
    const worker = RegionWorker.acquire();
    await worker.ask((service) => service.help(this.control, this.matrix.core.memory, thread, worker.missingModules()));
    await worker.release();
  }

  private factorIfFaster(): void {
    const { matrix, aloneTime } = this;
    const start = performance.now();
    const isAlone = aloneTime === undefined || this.isLosing;
    if (isAlone) matrix.core.bareKernels.factorColumns(matrix.address, matrix.nodes);
    const helped = !isAlone && this.factor() > 0;
    const time = performance.now() - start;
    if (helped) this.saved += (aloneTime ?? 0) - time;
    else this.aloneTime = time;
    this.isLosing ||= this.saved < -(this.aloneTime ?? 0);
  }

  /** Returns how many tasks the workers did. */
  factor(): number {
    const { control, matrix } = this;
    const kernels = matrix.core.bareKernels;
    control[CONTROL.unfinished] = control[CONTROL.tasks];
    Atomics.store(control, CONTROL.pass, ++this.pass);
    Atomics.store(control, CONTROL.unclaimed, control[CONTROL.tasks]);
    Atomics.notify(control, CONTROL.pass);
    const own = claimTasks(control, kernels, 0);
    while (Atomics.load(control, CONTROL.unfinished) > 0);
    kernels.collectInertia(control[CONTROL.schedule], this.threads, matrix.address);
    return control[CONTROL.tasks] - own;
  }
}
