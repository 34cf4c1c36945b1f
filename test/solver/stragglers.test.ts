import { setImmediate } from "node:timers/promises";
import { expect, it } from "vitest";
import type { Channel } from "../../src/transport/router.js";
import { Stragglers } from "../../src/transport/stragglers.js";

/** Hosts of one region each. Those that are held answer when the test says so, and the others at once. */
function hostsWith(count: number, held: number[]) {
  const asked = new Array<number>(count).fill(0);
  const waiting = new Map<number, { resolve(): void; reject(reason: Error): void }>();
  const channels = asked.map(
    (_, region): Channel => ({
      regions: [region],
      close: async () => undefined,
      async exchange() {
        asked[region]++;
        if (held.includes(region))
          await new Promise<void>((resolve, reject) => waiting.set(region, { resolve, reject }));
        return [[null]];
      },
    }),
  );
  const stragglers = new Stragglers<number>({ channels, deadline: 1 });
  const run = async (round: number, isNeeded = false): Promise<string[]> => {
    const arrivals = await stragglers.run([{ operation: "save" }], round, () => isNeeded);
    return arrivals.map(({ regions, label }) => `${regions} of round ${label}`).sort();
  };
  return { asked, waiting, stragglers, run };
}

it("asks a late host nothing until its answer has been taken, even if that comes between two rounds", async () => {
  const { asked, waiting, stragglers, run } = hostsWith(2, [1]);
  expect(await run(1)).toEqual(["0 of round 1"]);
  waiting.get(1)?.resolve();
  await setImmediate();
  expect(stragglers.lateRegions).toEqual([1]);
  expect(await run(2)).toEqual(["0 of round 2", "1 of round 1"]);
  expect([asked, stragglers.lateRegions]).toEqual([[2, 1], []]);
});

it("waits beyond the deadline for half of the hosts, and for an answer that is needed", async () => {
  for (const [held, isNeeded] of [
    [[1, 2], false],
    [[1], true],
  ] as const) {
    const { waiting, run } = hostsWith(3, [...held]);
    setTimeout(() => waiting.get(1)?.resolve(), 20);
    expect(await run(1, isNeeded)).toContain("1 of round 1");
  }
});

it("reports a late host's failure once no other is at work", async () => {
  const { waiting, stragglers, run } = hostsWith(4, [2, 3]);
  await run(1);
  waiting.get(2)?.reject(new Error("lost"));
  let hasAnswered = false;
  setTimeout(() => {
    hasAnswered = true;
    waiting.get(3)?.resolve();
  }, 10);
  await expect(stragglers.drain()).rejects.toThrow("lost");
  expect(hasAnswered).toBe(true);
});
