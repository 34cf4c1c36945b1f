import { regionsNamed } from "./agent-lost.js";

/** Milliseconds for which a notice waits for others of its kind, so that one line names all regions. */
const GATHERING = 200;

/** `absent`: the server knows of nobody who listens for the region. `silent`: somebody does, and has not answered. */
export type Wait = "absent" | "silent";

/** Says for whom a solve waits, once for each region and reason. */
export class WaitNotices {
  private readonly told = new Set<string>();
  private readonly due = new Map<Wait, string[]>();
  private timer: NodeJS.Timeout | undefined;

  /** `timeout` is in milliseconds. */
  constructor(
    private readonly system: string,
    private readonly timeout: number,
    private readonly log: (line: string) => void,
  ) {}

  note(wait: Wait, regions: readonly string[]): void {
    const fresh = regions.filter((region) => !this.told.has(`${wait} ${region}`));
    if (fresh.length === 0) return;
    for (const region of fresh) this.told.add(`${wait} ${region}`);
    this.due.set(wait, [...(this.due.get(wait) ?? []), ...fresh]);
    this.timer ??= setTimeout(() => this.tell(), GATHERING);
  }

  /** At the end of a solve. The next one is told anew. */
  reset(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.told.clear();
    this.due.clear();
  }

  private tell(): void {
    for (const [wait, regions] of this.due) {
      const reason =
        wait === "absent" ? `none is connected for the system "${this.system}"` : "it has not answered yet";
      this.log(`waiting up to ${this.timeout / 1000} s for the agent of ${regionsNamed(regions)}: ${reason}`);
    }
    this.due.clear();
    this.timer = undefined;
  }
}
