// One factorization by several threads on one memory. Threads claim runs of columns in order, and wait for a column
// only when they need it. Each column gets its updates in the usual order, so the factors are the same bit for bit.
import { allocate, allocateInts, allocateReals, allocateRecord, arenaMark, arenaRelease } from "../arena";
import { Ints } from "../arrays";
import { eliminateByPairs, eliminateWithSearch, updateColumn } from "./factor";
import { allocateScratch, Matrix } from "./matrix";

/** Fewer tasks leave a thread idle at the end of each, and more cost more to hand out. */
const TASKS = 400.0;
/** So that no two threads write to one cache line. */
const VIEW_BYTES = 128;

@unmanaged
export class Schedule {
  taskCount: i32;
  /** taskCount + 1: each task's first column. */
  taskStart: Ints;
  /** For each thread: the matrix with a workspace and counts of its own. */
  views: Matrix;
}

/** Small subtrees of the elimination tree are gathered into tasks. Each column above them is a task by itself. */
function listTasks(matrix: Matrix, schedule: Schedule): void {
  const pattern = matrix.pattern;
  const mark = arenaMark();
  const subtree = allocateReals(pattern.nodes);
  let total = 0.0;
  for (let k = 0; k < pattern.nodes; k++) {
    const height = <f64>(pattern.columnStart[k + 1] - pattern.columnStart[k]);
    const work = (height + 1) * (height + 2);
    total += work;
    subtree[k] += work;
    if (height > 0) subtree[pattern.rowOf[pattern.columnStart[k]]] += subtree[k];
  }
  const share = total / TASKS;
  let gathered = 0.0;
  for (let k = 0; k < pattern.nodes; k++) {
    const isRoot = pattern.columnStart[k + 1] === pattern.columnStart[k];
    if (isRoot || subtree[pattern.rowOf[pattern.columnStart[k]]] > share) gathered += subtree[k];
    if (gathered < share && k + 1 < pattern.nodes) continue;
    schedule.taskStart[++schedule.taskCount] = k + 1;
    gathered = 0;
  }
  arenaRelease(mark);
}

export function scheduleFactorization(matrix: Matrix, threads: i32): Schedule {
  const nodes = matrix.pattern.nodes;
  const schedule = allocateRecord<Schedule>();
  schedule.taskStart = allocateInts(nodes + 1);
  const done = allocateInts(nodes);
  schedule.views = changetype<Matrix>(allocate(<f64>threads * <f64>VIEW_BYTES));
  for (let thread = 0; thread < threads; thread++) {
    const view = viewOf(schedule, thread);
    memory.copy(changetype<usize>(view), changetype<usize>(matrix), offsetof<Matrix>());
    view.blockInRow = allocateInts(nodes);
    view.negative = 0;
    view.singular = 0;
    view.done = done;
    view.scratch = allocateScratch();
  }
  listTasks(matrix, schedule);
  return schedule;
}

function viewOf(schedule: Schedule, thread: i32): Matrix {
  return changetype<Matrix>(changetype<usize>(schedule.views) + <usize>thread * VIEW_BYTES);
}

/** `pass` numbers the factorizations from 1. */
export function factorTask(schedule: Schedule, thread: i32, task: i32, pass: i32): void {
  const view = viewOf(schedule, thread);
  view.awaited = schedule.taskStart[task];
  view.pass = pass;
  for (let j = view.awaited; j < schedule.taskStart[task + 1]; j++) {
    updateColumn(view, j, j);
    if (!eliminateByPairs(view, j)) eliminateWithSearch(view, j);
    atomic.store<i32>(changetype<usize>(view.done.from(j)), pass);
  }
}

/** Once all tasks are done: adds the threads' counts up. */
export function collectInertia(schedule: Schedule, threads: i32, matrix: Matrix): void {
  matrix.negative = 0;
  matrix.singular = 0;
  for (let thread = 0; thread < threads; thread++) {
    const view = viewOf(schedule, thread);
    matrix.negative += view.negative;
    matrix.singular += view.singular;
    view.negative = 0;
    view.singular = 0;
  }
}
