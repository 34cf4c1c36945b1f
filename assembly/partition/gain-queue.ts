// A binary heap of vertices, the greatest gain first.
import { allocateInts, allocateRecord } from "../arena";
import { Ints } from "../arrays";

@unmanaged
export class GainQueue {
  size: i32;
  gain: Ints;
  vertices: Ints;
  /** One more than each vertex's place in the heap, or 0 where it is absent. */
  place: Ints;
}

export function createQueue(gain: Ints, capacity: i32): GainQueue {
  const queue = allocateRecord<GainQueue>();
  queue.gain = gain;
  queue.vertices = allocateInts(capacity);
  queue.place = allocateInts(capacity);
  return queue;
}

/** Adds a vertex, or moves it after its gain has changed. */
export function enqueue(queue: GainQueue, vertex: i32): void {
  settle(queue, vertex, queue.place[vertex] === 0 ? queue.size++ : queue.place[vertex] - 1);
}

export function dequeue(queue: GainQueue): i32 {
  const top = queue.vertices[0];
  queue.place[top] = 0;
  if (--queue.size > 0) settle(queue, queue.vertices[queue.size], 0);
  return top;
}

export function clearQueue(queue: GainQueue): void {
  while (queue.size > 0) queue.place[queue.vertices[--queue.size]] = 0;
}

/** Among equals the vertex goes first, so that a search follows up its last move. */
function settle(queue: GainQueue, vertex: i32, hole: i32): void {
  const heap = queue.vertices;
  const gain = queue.gain;
  let at = hole;
  for (let parent = (at - 1) >> 1; at > 0 && gain[heap[parent]] <= gain[vertex]; parent = (at - 1) >> 1) {
    heap[at] = heap[parent];
    queue.place[heap[at]] = at + 1;
    at = parent;
  }
  for (let child = 2 * at + 1; child < queue.size; child = 2 * at + 1) {
    if (child + 1 < queue.size && gain[heap[child + 1]] > gain[heap[child]]) child++;
    if (gain[heap[child]] <= gain[vertex]) break;
    heap[at] = heap[child];
    queue.place[heap[at]] = at + 1;
    at = child;
  }
  heap[at] = vertex;
  queue.place[vertex] = at + 1;
}
