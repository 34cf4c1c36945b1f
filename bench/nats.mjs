// Usage: node bench/nats.mjs [MANIFEST] [--agents N] [--repeat N] [--method NAME] [--seeds N] [--overtaking] [--only PART]
// Round trips, bytes and time of a solve over NATS on loopback, under simulated delay and loss.
// Then, with late replies, --deadline against waiting: on paper-3 in 12 agents, unless others are named.
// It prints the figures of docs/distributed.md, ready to paste.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { readManifest } from "../dist/node.js";
import { aladin, dealRegions, launchAgent, startServer, stopAll } from "../scripts/nats-processes.mjs";
import { FaultProxy, seededRandom } from "./nats-proxy.mjs";
import { measureStragglers, STRAGGLING } from "./nats-stragglers.mjs";

/** Each message is delayed once, so a round trip takes twice the delay. */
const NETWORKS = [
  { delay: 0, loss: 0 },
  { delay: 20, loss: 0 },
  { delay: 100, loss: 0 },
  { delay: 0, loss: 0.05 },
  { delay: 20, loss: 0.05 },
];
/** Solves that are not counted, while V8 compiles. */
const WARM_UPS = 2;

const hardware = `${cpus()[0].model}, ${availableParallelism()} cores`;
const machine = `${hardware}; Node ${process.versions.node}; load average ${loadavg()[0].toFixed(2)} at the start`;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function output(args) {
  const { code, stdout, stderr } = await aladin(args).finished;
  if (code !== 0) throw new Error(stderr.trim());
  return stdout;
}

/** The call or instruction that a request waits for. Those before it in the message need no reply. */
function purposeOf({ payload, isPart }) {
  if (isPart) return "oversized";
  const { kind, calls } = JSON.parse(payload.toString());
  const last = calls?.at(-1);
  return last?.method === "iterate" ? last.requests.at(-1).operation : (last?.method ?? kind);
}

/** The purpose of each round trip. One begins with a new request that is sent when all earlier ones are answered. */
function roundTripsOf(messages) {
  const [asked, unanswered] = [new Set(), new Set()];
  const purposes = [];
  for (const message of messages) {
    const [, , , direction, , ticket] = message.subject.split(".");
    const [request] = ticket.split("-");
    if (direction === "reply") unanswered.delete(request);
    if (asked.has(request)) continue;
    if (unanswered.size === 0) purposes.push(purposeOf(message));
    asked.add(request);
    unanswered.add(request);
  }
  return purposes;
}

function tally(names) {
  return [...new Set(names)].map((name) => `${names.filter((other) => other === name).length} \`${name}\``).join(", ");
}

function table(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [rows[0], widths.map((width) => "-".repeat(width)), ...rows.slice(1)].map(line).join("\n");
}

/** Each solve has a token of its own in its subjects. */
function bySolve(messages) {
  const solveOf = ({ subject }) => subject.split(".")[4];
  return [...new Set(messages.map(solveOf))].map((solve) => messages.filter((message) => solveOf(message) === solve));
}

async function measure(manifest, agents, repeat, methodFlags) {
  const solve = async (...flags) => {
    const args = ["solve", manifest, "--json", "--quiet", "--repeat", String(WARM_UPS + repeat), ...methodFlags];
    const result = JSON.parse(await output([...args, ...flags]));
    return { ...result, seconds: median(result.timing.repeats.slice(WARM_UPS)) };
  };
  const local = await solve("--workers", "0");
  const proxy = await FaultProxy.start((await startServer()).port);
  const system = JSON.parse(readFileSync(manifest, "utf8"));
  const hands = dealRegions(system, agents);
  await Promise.all(hands.map((regions) => launchAgent(manifest, regions, proxy.url)));

  const rows = [["Delay each way", "Loss", "Round trips", "Per round", "Messages", "kB", "Seconds"]];
  let roundTrips = [];
  for (const { delay, loss } of NETWORKS) {
    const random = seededRandom(1);
    proxy.fate = () => (random() < loss ? [] : [delay]);
    proxy.messages = [];
    const remote = await solve("--nats", proxy.url);
    if (remote.objective !== local.objective || remote.iterations !== local.iterations) {
      throw new Error(`the solve over NATS differs: ${remote.objective} in ${remote.iterations} rounds`);
    }
    const solves = bySolve(proxy.messages).slice(-repeat);
    const bytes = median(solves.map((messages) => messages.reduce((sum, message) => sum + message.bytes, 0)));
    roundTrips = roundTripsOf(solves[0]);
    rows.push([
      `${delay} ms`,
      `${100 * loss}%`,
      String(roundTrips.length),
      (roundTrips.length / local.iterations).toFixed(1),
      String(median(solves.map(({ length }) => length))),
      (bytes / 1000).toFixed(0),
      remote.seconds.toFixed(2),
    ]);
  }
  const size = `${local.buses.length} buses and ${system.regions.length} regions in ${hands.length} agents`;
  console.log(`${table(rows)}

- System: \`${system.name ?? basename(manifest)}\`, ${size}; ${local.iterations} rounds of \`${local.method}\`.
- Round trips by call: ${tally(roundTrips)}.
- Medians of ${repeat} solves. In one process and thread, the solve takes ${local.seconds.toFixed(2)} s.
- Machine: ${machine}.`);
}

async function compareDeadlines(file, agents, seeds, overtaking) {
  const manifest = await readManifest(file);
  const proxy = await FaultProxy.start((await startServer()).port);
  const hands = dealRegions(manifest, agents);
  await Promise.all(hands.map((regions) => launchAgent(file, regions, proxy.url)));
  const { rows, isMet } = await measureStragglers(manifest, proxy, seeds, overtaking);
  const { delay, share, hold } = STRAGGLING;
  console.log(`
${table(rows)}

- System: \`${manifest.name}\`, ${manifest.regions.length} regions in ${hands.length} agents. Means over ${seeds} seeds.
- ${delay} ms each way; ${100 * share}% of replies are held for ${hold / 1000} s, ${overtaking ? "and their repeats overtake them" : "with their repeats"}.
- The same optimum to 1e-6 in at most half the time: ${isMet ? "met" : "missed"}.
- Machine: ${machine}.`);
}

/** The shared folder has the public cases that the example would have to fetch. */
function paper3() {
  const shared = join(import.meta.dirname, "../../shared/cases/systems/paper-3.json");
  return existsSync(shared) ? shared : join(import.meta.dirname, "../examples/paper-3.json");
}

function wholeNumber(values, flag, fallback) {
  const value = Number(values[flag] ?? fallback);
  if (!(Number.isInteger(value) && value >= 1)) throw new Error(`--${flag} must be a whole number from 1 up`);
  return value;
}

const scratch = mkdtempSync(join(tmpdir(), "aladin-opf-bench-"));
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
try {
  const text = { type: "string" };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { agents: text, repeat: text, method: text, seeds: text, only: text, overtaking: { type: "boolean" } },
  });
  const [manifest = join(scratch, "generated.json")] = positionals;
  if (positionals.length === 0) await output(["generate", "--buses", "1000", "--out", manifest]);
  const methodFlags = values.method ? ["--method", values.method] : [];
  const { only, overtaking } = values;
  if (![undefined, "networks", "deadline"].includes(only)) throw new Error("--only must be networks or deadline");
  if (only !== "deadline") {
    await measure(manifest, wholeNumber(values, "agents", 4), wholeNumber(values, "repeat", 3), methodFlags);
    await stopAll();
  }
  if (only !== "networks") {
    const [agents, seeds] = [wholeNumber(values, "agents", 12), wholeNumber(values, "seeds", 20)];
    await compareDeadlines(positionals[0] ?? paper3(), agents, seeds, overtaking);
  }
} catch (error) {
  console.error(`The benchmark failed: ${error.message}`);
  process.exitCode = 1;
}
await stopAll();
process.exit();
