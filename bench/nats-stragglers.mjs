// Solves with and without --deadline while some replies are held up, through the library.
import { solveRemotely } from "../dist/nats.js";
import { seededRandom } from "./nats-proxy.mjs";

/** Milliseconds, and the share of replies that are held. */
export const STRAGGLING = { delay: 20, hold: 1000, share: 0.03 };

/**
 * A held reply keeps its repeats waiting too, as a pause of the agent or of its connection does. With `overtaking`, each
 * copy is drawn by itself, so the coordinator's repeat of the request fetches another.
 */
export function stragglingFate(seed, overtaking, { delay, hold, share } = STRAGGLING) {
  // The first numbers of neighbouring seeds are alike.
  const random = seededRandom(Math.imul(seed, 0x9e3779b1) >>> 0);
  const heldUntil = new Map();
  return ({ subject }) => {
    const [, , region, direction, solve, ticket] = subject.split(".");
    if (direction !== "reply") return [delay];
    const reply = `${region} ${solve} ${overtaking ? ticket : ticket.split("-")[0]}`;
    if (!heldUntil.has(reply)) heldUntil.set(reply, random() < share ? performance.now() + hold : 0);
    return [delay + Math.max(heldUntil.get(reply) - performance.now(), 0)];
  };
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The rows of a table, and whether the target is met: the same optimum in at most half the time. */
export async function measureStragglers(manifest, proxy, seeds, overtaking) {
  const nats = { url: proxy.url };
  proxy.fate = () => [0];
  const { objective } = await solveRemotely(manifest, { nats });
  await solveRemotely(manifest, { nats, deadline: 10 });
  // Twice the usual round trip on this machine, as the manual advises. `hello` and `end` are not in the count.
  proxy.fate = () => [STRAGGLING.delay];
  const { timing, roundTrips } = await solveRemotely(manifest, { nats, deadline: 10 });
  const tight = Number(((2 * timing.solveSeconds) / (roundTrips + 2)).toFixed(2));
  const ways = [
    ["none", undefined],
    [`${tight} s`, tight],
    ["10 s, so never missed", 10],
  ];
  const runs = ways.map(() => []);
  for (let seed = 1; seed <= seeds; seed++) {
    for (const [k, [, deadline]] of ways.entries()) {
      proxy.fate = stragglingFate(seed, overtaking);
      proxy.messages = [];
      runs[k].push(await solveRemotely(manifest, { nats, deadline }));
    }
  }
  const seconds = runs.map((results) => mean(results.map(({ timing }) => timing.solveSeconds)));
  const errorOf = (result) => Math.abs(result.objective / objective - 1);
  const failures = runs.map(
    (results) => results.filter((result) => result.status !== "optimal" || !(errorOf(result) <= 1e-6)).length,
  );
  const rows = runs.map((results, k) => {
    const rounds = results.map(({ iterations }) => iterations);
    return [
      ways[k][0],
      seconds[k].toFixed(2),
      (seconds[k] / seconds[0]).toFixed(2),
      `${mean(rounds).toFixed(1)} (${Math.min(...rounds)} to ${Math.max(...rounds)})`,
      mean(results.map(({ history }) => history.filter(({ stale }) => stale?.length > 0).length)).toFixed(1),
      mean(results.map(({ roundTrips }) => roundTrips)).toFixed(1),
      String(k === 0 ? 0 : results.filter(({ history }) => !history.at(-1)?.stale).length),
      String(failures[k]),
      Math.max(...results.map(errorOf)).toExponential(0),
    ];
  });
  const header = [
    "Deadline",
    "Seconds",
    "Share",
    "Rounds",
    "With stale models",
    "Round trips",
    "Fell back",
    "Failed",
    "Worst gap",
  ];
  return { rows: [header, ...rows], isMet: failures[1] === 0 && seconds[1] <= seconds[0] / 2 };
}
