import { expect, it } from "vitest";
import { seededRandom } from "../../bench/nats-proxy.mjs";
import { MAX_SOLVES } from "../../src/remote/agent/sessions.js";
import { type Answer, PROTOCOL, type UncheckedCall } from "../../src/remote/wire/messages.js";
import { gridWithFeeder } from "../support/grids.js";
import { type RawClient, rawClient } from "./raw-client.js";
import { contentOf, describeWithServer, expectSameSolve, type Published, Rig, solveHere } from "./rig.js";

/** An agent for T and D, the calls of an honest solve, and a way to send others in a session of their own. */
async function recordedSolve(): Promise<{
  rig: Rig;
  client: RawClient;
  honest: UncheckedCall[];
  attempt(calls: UncheckedCall[]): Promise<Answer>;
}> {
  const rig = await Rig.start(gridWithFeeder());
  await rig.serveAll(1);
  await rig.solve();
  const steps: UncheckedCall[][] = [];
  for (const content of rig.proxy.messages.filter(({ subject }: Published) => /request/.test(subject)).map(contentOf)) {
    if (content.kind === "run") steps[content.step] = content.calls;
  }
  const client = await rawClient(rig.server.url);
  let sessions = 0;
  const attempt = async (calls: UncheckedCall[]): Promise<Answer> => {
    const session = `s${sessions++}`;
    const answer = await client.ask("T", { kind: "run", session, step: 0, setup: { regions: [0, 1] }, calls });
    await client.ask("T", { kind: "end", session });
    return answer;
  };
  return { rig, client, honest: steps.flat(), attempt };
}

function refusal(message: RegExp): Answer {
  return { kind: "error", input: false, message: expect.stringMatching(message) };
}

/** Replaces some of the numbers in a value. */
function distort(value: unknown, replace: (number: number) => number): unknown {
  if (typeof value === "number") return replace(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Int32Array) return value;
  if (value instanceof Float64Array) return value.map(replace);
  if (Array.isArray(value)) return value.map((item) => distort(item, replace));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, distort(item, replace)]));
}

describeWithServer("an agent's checks", () => {
  it("answer a malformed message with an error, and the agent lives on", async () => {
    const { rig, client } = await recordedSolve();
    const run = { kind: "run", session: "s", step: 0, setup: { regions: [0] }, calls: [] };
    const cases: [string | object, RegExp][] = [
      ["", /not this protocol's JSON/],
      ["\u0000\u00ff{", /not this protocol's JSON/],
      [`${"[".repeat(200_000)}${"]".repeat(200_000)}`, /not this protocol's JSON/],
      ["null", /^message is not valid/],
      [{ protocol: PROTOCOL + 1, kind: "hello" }, /is in protocol \d+, and the agent speaks/],
      [{ kind: "dump" }, /^message.kind is not valid/],
      [{ ...run, step: -1 }, /^message.step must be a whole number/],
      [{ ...run, calls: [{ method: 1 }] }, /^message.calls.0.method must be text/],
      [{ ...run, setup: { regions: [7] } }, /^region 8 is not served here/],
    ];
    for (const [message, fault] of cases) expect(await client.ask("T", message)).toMatchObject(refusal(fault));
    expectSameSolve(await rig.solve(), await solveHere(rig.system));
  });

  it("refuse calls that are well formed but wrong", async () => {
    const { rig, honest, attempt } = await recordedSolve();
    const [describe, analyze, start] = honest;
    const started = [describe, analyze, start];
    const toFeeder = (method: string, request: unknown): UncheckedCall => ({
      method,
      regions: [1],
      requests: [request],
    });
    const changed = (call: UncheckedCall, fields: object): UncheckedCall => ({
      ...call,
      requests: call.requests.map((request) => ({ ...(request as object), ...fields })),
    });
    const script = (...requests: object[]): UncheckedCall => ({ method: "iterate", regions: [0, 1], requests });
    const input = { values: new Float64Array(6), ends: Int32Array.of(3, 6) };
    const [weigh, measure] = ["weigh", "measure"].map((operation) => ({ operation, input }));
    const solveLocal = { operation: "solveLocal", input, barrier: 0.1, tolerance: 1, maxSteps: 5 };
    const measureWith = (rows: object): UncheckedCall => script({ ...measure, input: { ...input, ...rows } });
    const dcc = (method: string, fields: object = {}): UncheckedCall => {
      const terms = { target: [1, 0, 0], prices: [0, 1, 0], penalties: [1, 0, 0], models: [] };
      const request = { barrier: 0.1, tolerance: 1, ...terms, ...fields };
      return toFeeder("extend", { extension: "dcc", method, request });
    };
    const movedTie = { ...analyze, requests: distort(analyze.requests, (number) => (number === 2 ? 1 : number)) };
    const cases: [UncheckedCall[], RegExp][] = [
      ...["constructor", "__proto__", "evaluate", "network"].map((method): [UncheckedCall[], RegExp] => [
        [...started, toFeeder(method, null)],
        /^there is no method/,
      ]),
      [[start], /^start must come after analyze/],
      [[describe, analyze, script(measure)], /^measure must come after start/],
      [[...started, script({ operation: "constructor" })], /^there is no operation/],
      [[...started, { ...script(measure), regions: [1] }], /^iterate must address all/],
      [[...started, script(...new Array(100).fill(measure))], /from 1 to \d+ instructions/],
      [[...started, dcc("solve")], /^there is no method "dcc.solve"/],
      [[...started, dcc("solveUpper")], /^solveUpper does not fit the region's ties/],
      [[...started, dcc("solveLower", { target: [1] })], /^solveLower.target must have 3 entries/],
      [[...started, analyze], /^analyze has been called too often/],
      [[describe, analyze, toFeeder("start", start.requests[1])], /^start must address all/],
      [[{ ...describe, regions: [0, 0] }], /must name each region once/],
      [[changed(describe, { tieBuses: [3] })], /ties are not those of the agent's manifest/],
      [[describe, movedTie as UncheckedCall], /ties are not those of the agent's manifest/],
      [
        [describe, analyze, changed(start, { changes: { loadScale: 2 } })],
        /^start.changes must hold nothing but an offset/,
      ],
      [[...started, measureWith({ values: new Float64Array(5000), ends: Int32Array.of(3, 5000) })], /with 6 numbers/],
      [[...started, measureWith({ values: new Float64Array(2) })], /^measure.input must have rows that/],
      [[...started, measureWith({ values: [0, 0, 0, 0, 0, 0] })], /values must be a Float64Array/],
      [[...started, script(weigh, { ...solveLocal, maxSteps: 1e15 })], /maxSteps must be a whole number from 0/],
      [[...started, script(weigh, { ...solveLocal, startBarrier: Infinity })], /startBarrier must be from 0/],
      [new Array(1000).fill(describe), /at most \d+ calls/],
    ];
    expect((await attempt([...started, script(weigh, solveLocal), dcc("solveLower")])).kind).toBe("replies");
    for (const [calls, fault] of cases) expect(await attempt(calls)).toMatchObject(refusal(fault));
    expectSameSolve(await rig.solve(), await solveHere(rig.system));
  });

  it("keep absurd numbers and shuffled calls from harming a solve beside them", async () => {
    const { rig, honest, attempt } = await recordedSolve();
    const random = seededRandom(11);
    const pick = <Item>(items: Item[]): Item => items[Math.floor(random() * items.length)];
    const absurd = [Number.NaN, Infinity, -Infinity, 1e300, -1e300, 5e-324, 0, -1, 1e9];
    const held = rig.holdMidway();
    const solving = rig.solve({ agentTimeout: 300 });
    const release = await held;
    // The raw client bypasses the proxy, but the agent's answers to it do not.
    const holding = rig.proxy.fate;
    rig.proxy.fate = (message: Published) => (message.subject.includes(".raw.") ? [0] : holding(message));

    const kinds = new Set<string>();
    for (let trial = 0; trial < 150; trial++) {
      const later = honest.slice(3);
      const calls =
        trial % 2 ? later.slice(0, 24) : [...later.slice(0, 8), ...later.slice(0, 16).map(() => pick(later))];
      const replace = (number: number): number => (random() < 0.03 ? pick(absurd) : number);
      const distorted = calls.map((call) => ({ ...call, requests: distort(call.requests, replace) as unknown[] }));
      const answer = await attempt([...honest.slice(0, 3), ...distorted]);
      expect(answer).not.toMatchObject({ message: expect.stringMatching(/took longer/) });
      kinds.add(answer.kind);
    }
    release();
    expect(kinds).toEqual(new Set(["replies", "error"]));
    const local = await solveHere(rig.system);
    expectSameSolve(await solving, local);
    expectSameSolve(await rig.solve(), local);
  });

  it("has the coordinator give up an agent whose numbers do not fit its ties", async () => {
    const rig = await Rig.start(gridWithFeeder());
    await rig.serveAll(2);
    const { connection } = await rawClient(rig.server.url);
    // In place of D's answers, the same with one more unknown at its boundary.
    rig.proxy.fate = (message: Published) => {
      if (!/\.D\.reply\./.test(message.subject)) return [0];
      const altered = Buffer.from(message.payload)
        .toString()
        .replace(/"unknowns":(\d+)/, (_, count) => `"unknowns":${Number(count) + 1}`);
      connection.publish(message.subject, altered);
      return [];
    };
    const { status, message } = await rig.solve();
    expect([status, message]).toEqual(["agent-lost", expect.stringMatching(/region D sent .* not fit its ties/)]);
  });

  it("limit the solves at once, and let a further one in when there is room", async () => {
    const { rig, client } = await recordedSolve();
    for (let k = 0; k < MAX_SOLVES; k++) {
      await client.ask("T", { kind: "run", session: `idle${k}`, step: 0, setup: { regions: [0] }, calls: [] });
    }
    expect((await rig.solve({ agentTimeout: 5 })).message).toMatch(/was busy with other solves/);
    const solving = rig.solve();
    await client.ask("T", { kind: "end", session: "idle0" });
    expect((await solving).status).toBe("optimal");
  });
});
