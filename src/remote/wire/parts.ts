// A message over the server's payload limit travels in parts, each labelled "DIGEST INDEX COUNT". The label follows
// from the contents, so the parts that survive of several transmissions add up to the whole.
import { Buffer } from "node:buffer";
import { digestOf } from "./codec.js";

const LABEL = /^([\w-]{22}) (\d{1,7}) (\d{1,7})$/;
/** What keeping a part costs beyond its bytes, so that empty ones cannot pile up. */
const PART_OVERHEAD = 100;
/** Unfinished messages are kept up to this many times the size of the largest one. */
const BACKLOG = 4;

export interface Part {
  label: string;
  bytes: Uint8Array;
}

export function split(message: Uint8Array, partBytes: number): Part[] {
  const digest = digestOf(message);
  const count = Math.ceil(message.length / partBytes);
  return Array.from({ length: count }, (_, index) => ({
    label: `${digest} ${index} ${count}`,
    bytes: message.subarray(index * partBytes, (index + 1) * partBytes),
  }));
}

interface Unfinished {
  parts: Map<number, Uint8Array>;
  size: number;
}

/** Puts messages together again, in bounded memory. */
export class Assembler {
  /** The one that has waited longest for a part comes first. */
  private readonly unfinished = new Map<string, Unfinished>();
  private size = 0;

  constructor(public mostBytes: number) {}

  /** Returns the message that this part completes, if any. Throws if the part or its message is unacceptable. */
  add(sender: string, { label, bytes }: Part): Uint8Array | undefined {
    const [, digest, ...numbers] = LABEL.exec(label) ?? [];
    const [index, count] = numbers.map(Number);
    if (!(index < count)) throw new Error("a part has a malformed label");
    const key = `${sender} ${digest} ${count}`;
    const message = this.take(key) ?? { parts: new Map(), size: 0 };
    if (!message.parts.has(index)) {
      // A copy, since the bytes lie in a larger buffer of the socket's.
      message.parts.set(index, new Uint8Array(bytes));
      message.size += bytes.length + PART_OVERHEAD;
    }
    if (message.size > this.mostBytes) throw new Error(`the message is larger than ${this.mostBytes} bytes`);
    if (message.parts.size < count) {
      this.keep(key, message);
      return undefined;
    }
    const whole = Buffer.concat([...message.parts].sort(([a], [b]) => a - b).map(([, part]) => part));
    // Parts cut for two different limits do not fit together. The next transmission mends that.
    return digestOf(whole) === digest ? whole : undefined;
  }

  private take(key: string): Unfinished | undefined {
    const message = this.unfinished.get(key);
    this.unfinished.delete(key);
    this.size -= message?.size ?? 0;
    return message;
  }

  private keep(key: string, message: Unfinished): void {
    this.unfinished.set(key, message);
    this.size += message.size;
    for (const oldest of this.unfinished.keys()) {
      if (this.size <= BACKLOG * this.mostBytes) break;
      this.take(oldest);
    }
  }
}
