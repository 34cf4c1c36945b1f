import type { Inventory } from "../grid/system.js";

const MAX_NAMES_SHOWN = 5;

/** The first few of a list of names, and how many more there are. */
export function someNames(names: readonly string[]): string {
  const more = names.length - MAX_NAMES_SHOWN;
  return names.slice(0, MAX_NAMES_SHOWN).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** Keeps a reader's account of its file, for a case's `inventory` and `warnings`. */
export class Stocktaker {
  private readonly counts = new Map<string, number>();
  private readonly omissions = new Map<string, Inventory["leftOut"][number]>();

  /** Counts elements by the format's own word for them, in the plural. */
  count(kind: string, count = 1): void {
    if (count > 0) this.counts.set(kind, (this.counts.get(kind) ?? 0) + count);
  }

  /** Notes an element that is not modelled, or only in part. `effect` says what the solution does instead. */
  leaveOut(kind: string, name: string, effect = "the solution ignores them"): void {
    const omission = this.omissions.get(kind) ?? { kind, names: [], effect };
    omission.names.push(name);
    this.omissions.set(kind, omission);
  }

  /** One warning for each kind that is left out. */
  finish(format: string, file: string): { inventory: Inventory; warnings: string[] } {
    const leftOut = [...this.omissions.values()];
    return {
      inventory: { format, read: [...this.counts].map(([kind, count]) => ({ kind, count })), leftOut },
      warnings: leftOut.map(
        ({ kind, names, effect }) => `${file}: ${kind} (${someNames(names)}) are not modelled; ${effect}`,
      ),
    };
  }
}
