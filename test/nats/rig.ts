import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterEach, expect, onTestFinished } from "vitest";
import { FaultProxy } from "../../bench/nats-proxy.mjs";
import {
  aladin,
  dealRegions,
  launchAgent,
  manifestFor,
  type Program,
  startServer,
  stopAll,
} from "../../scripts/nats-processes.mjs";
import type { Manifest } from "../../src/formats/manifest.js";
import { formatSystem } from "../../src/formats/write-system.js";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { Problem, System } from "../../src/grid/system.js";
import { readProblem } from "../../src/node/index.js";
import type { SolveOptions } from "../../src/options.js";
import type { Instruction } from "../../src/region/script.js";
import { type RemoteSolveOptions, solveRemotely } from "../../src/remote/index.js";
import { decode } from "../../src/remote/wire/codec.js";
import type { Answer, Message, UncheckedCall } from "../../src/remote/wire/messages.js";
import type { Result } from "../../src/result.js";
import { solve } from "../../src/solve.js";
import { describeWith, findProgram } from "../support/requirements.js";

export const MANIFEST = "system.json";

/** Two tied transmission grids, T1 and T2, with feeders D1, D2, … */
export const meshSystem = (): System => generateSystem({ buses: 400 });
/** T1, with feeders D1, D2, … */
export const starSystem = (): System => generateSystem({ buses: 150, topology: "star" });

export function describeWithServer(title: string, suite: () => void): void {
  describeWith(title, "nats-server", findProgram("nats-server"), () => {
    afterEach(stopAll);
    suite();
  });
}

/** A folder that lasts for the current test. */
export function folderWith(files: Record<string, string>): string {
  const folder = mkdtempSync(join(tmpdir(), "aladin-opf-nats-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** The ties, and the data of these regions alone. */
export function partyFolder(system: System, regions: string[]): string {
  const { manifest, cases } = formatSystem(system, "cases");
  const listed: { name: string; case: string; series?: { file: string }[] }[] = JSON.parse(manifest).regions;
  const own = listed
    .filter(({ name }) => regions.includes(name))
    .flatMap((region) => [region.case, ...(region.series ?? []).map(({ file }) => file)]);
  return folderWith({
    [MANIFEST]: manifestFor(JSON.parse(manifest), regions),
    ...Object.fromEntries([...cases].filter(([path]) => own.includes(path))),
  });
}

export function editManifest(folder: string, edit: (manifest: Manifest) => unknown): void {
  const manifest = JSON.parse(readFileSync(join(folder, MANIFEST), "utf8"));
  edit(manifest);
  writeFileSync(join(folder, MANIFEST), JSON.stringify(manifest));
}

export function namesOf({ regions }: System): string[] {
  return regions.map(({ name }) => name);
}

/** From the files that agents would read. */
export function readHere(system: System): Promise<Problem> {
  return readProblem(join(partyFolder(system, namesOf(system)), MANIFEST));
}

/** In this process. */
export async function solveHere(system: System, options: SolveOptions = {}): Promise<Result> {
  return solve(await readHere(system), { ...options, workers: 0 });
}

/** Bit for bit, in all that a coordinator gets from agents that keep their results. */
export function expectSameSolve(remote: Result, local: Result): void {
  const common = ({ status, message, objective, history, regions, ties }: Result): Partial<Result> => ({
    ...{ status, message, objective, history, regions, ties },
  });
  expect(common(remote)).toStrictEqual(common(local));
}

/** A local result as a coordinator gets it from agents that share theirs: names, loads, limits and costs stay behind. */
export function withoutInputs<Value extends Partial<Result>>(local: Value): Value {
  const inputs = /^(name|fuel|baseKV|[pq]Load|[vpq]M(in|ax)|marginalCost|rating|bound|value)$/;
  // Everybody knows a tie's rating.
  const isTie = (row: object): boolean => "kind" in row && row.kind === "tie";
  const bare = (row: object): object =>
    isTie(row) ? row : Object.fromEntries(Object.entries(row).filter(([key]) => !inputs.test(key)));
  const tables = Object.entries(local).flatMap(([name, rows]) => {
    if (name === "periods") return [[name, (rows as Value[]).map(withoutInputs)]];
    return ["buses", "generators", "branches", "violations"].includes(name)
      ? [[name, (rows as object[]).map(bare)]]
      : [];
  });
  return { ...local, ...Object.fromEntries(tables) };
}

export async function solveFolder(folder: string): Promise<Result> {
  return solve(await readProblem(join(folder, MANIFEST)), { workers: 0 });
}

export interface Published {
  subject: string;
  payload: Uint8Array;
  isPart: boolean;
}

export function contentOf({ payload }: Published): Message | Answer {
  return decode(payload) as Message | Answer;
}

/** The calls' methods, with each script's operations in its place. */
export function operationsOf(calls: UncheckedCall[]): string[] {
  return calls.flatMap(({ method, requests }) =>
    method === "iterate" ? (requests as Instruction[]).map(({ operation }) => operation) : [method],
  );
}

export interface Operator {
  agent: Program;
  regions: string[];
  folder: string;
  /** What `--out own.json` has written. */
  ownResult(): Result;
}

/** A server behind a proxy, for one system and one test. */
export class Rig {
  private constructor(
    readonly system: System,
    readonly server: { program: Program; port: number; url: string },
    readonly proxy: FaultProxy,
  ) {}

  static async start(system: System, config?: string): Promise<Rig> {
    const server = await startServer({ config: config && join(folderWith({ "test.conf": config }), "test.conf") });
    const proxy = await FaultProxy.start(server.port);
    onTestFinished(() => proxy.close());
    return new Rig(system, server, proxy);
  }

  async serve(regions: string[], flags: string[] = [], system = this.system): Promise<Operator> {
    const folder = partyFolder(system, regions);
    const agent = await launchAgent(MANIFEST, regions, this.proxy.url, ["--out", "own.json", ...flags], {
      cwd: folder,
    });
    return { agent, regions, folder, ownResult: () => JSON.parse(readFileSync(join(folder, "own.json"), "utf8")) };
  }

  serveAll(agents: number, flags: string[] = []): Promise<Operator[]> {
    return Promise.all(dealRegions(this.system, agents).map((regions: string[]) => this.serve(regions, flags)));
  }

  /** Through the library. */
  solve(options: Partial<RemoteSolveOptions> = {}): Promise<Result> {
    return solveRemotely(this.system, { nats: { url: this.proxy.url }, ...options });
  }

  /** Through the command, in a folder without cases. */
  solveByCommand(...flags: string[]): Program {
    const args = ["solve", MANIFEST, "--nats", this.proxy.url, "--json", "--quiet", ...flags];
    return aladin(args, { cwd: partyFolder(this.system, []) });
  }

  /** Holds the next solve up at a message, by dropping all from there on. Resolves with the way to let it go on. */
  holdAt(matches: (content: Message | Answer) => boolean): Promise<() => void> {
    const { proxy } = this;
    return new Promise((resolve) => {
      let held = false;
      proxy.fate = (message: Published) => {
        if (!/\.(request|reply)\./.test(message.subject)) return [0];
        held ||= matches(contentOf(message));
        if (!held) return [0];
        resolve(() => {
          proxy.fate = () => [0];
        });
        return [];
      };
    });
  }

  /** Some rounds into the solve, however many messages a round takes. */
  holdMidway(): Promise<() => void> {
    const steps = new Set<number>();
    return this.holdAt((content) => {
      if (content.kind === "run" && operationsOf(content.calls).includes("move")) steps.add(content.step);
      return steps.size === 3;
    });
  }
}
