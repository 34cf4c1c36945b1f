import {
  ANY,
  BOOLEAN,
  checkKeys,
  type Elsewhere,
  FUNCTION,
  listOf,
  NUMBER,
  oneOf,
  POSITIVE,
  type Rule,
  type Rules,
  WHOLE,
} from "./keys.js";
import type { Changes, FlowOptions, RunOptions, SampleOptions, SolveOptions } from "./options.js";
import type { Ambiguity, Method } from "./result.js";

export const METHODS: Method[] = ["aladin-cor", "aladin-std", "dcc", "admm", "central"];

export const AMBIGUITIES: Ambiguity[] = ["normal", "unimodal", "any"];

export const RISK: Rule = {
  accepts: (value) => typeof value === "number" && value > 0 && value < 0.5,
  wanted: "a probability above 0 and below 0.5, such as 0.05 for 5%",
};

const MAX_SAMPLES = 10_000_000;
const SAMPLES: Rule = {
  accepts: (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= MAX_SAMPLES,
  wanted: `a whole number from 1 to ${MAX_SAMPLES}`,
};

const RUN_RULES: Rules<RunOptions> = {
  maxIterations: WHOLE,
  timeLimit: POSITIVE,
  onProgress: FUNCTION,
  signal: { accepts: (value) => !value || "aborted" in Object(value), wanted: "an AbortSignal" },
};

export const SOLVE_RULES: Rules<SolveOptions> = {
  ...RUN_RULES,
  method: oneOf(...METHODS),
  regions: ANY,
  objective: oneOf("cost", "losses"),
  holdVoltages: BOOLEAN,
  tolerance: POSITIVE,
  workers: WHOLE,
  linearSolver: oneOf("block", "suitesparse"),
  flowLimit: oneOf("power", "current"),
  constantPowerFactor: BOOLEAN,
  smoothing: BOOLEAN,
  rho: POSITIVE,
  mu: POSITIVE,
  sigma: POSITIVE,
  zeta: POSITIVE,
  xi: POSITIVE,
  risk: RISK,
  ambiguity: oneOf(...AMBIGUITIES),
  samples: SAMPLES,
  profile: BOOLEAN,
};

export const FLOW_RULES: Rules<FlowOptions> = {
  hold: oneOf("setpoints", "stored"),
  flatStart: BOOLEAN,
  reactiveLimits: BOOLEAN,
  sharedSlack: BOOLEAN,
  loadScale: POSITIVE,
  flowLimit: SOLVE_RULES.flowLimit,
  tolerance: POSITIVE,
  maxIterations: WHOLE,
  samples: SAMPLES,
};

export const SAMPLE_RULES: Rules<SampleOptions> = {
  samples: SAMPLES,
  seed: WHOLE,
  flowLimit: SOLVE_RULES.flowLimit,
  constantPowerFactor: BOOLEAN,
  signal: RUN_RULES.signal,
};

type EntryOf<List extends keyof Changes> = Extract<Changes[List], unknown[]>[number];

const CHANGE_RULES: Rules<Changes> = {
  loadScale: NUMBER,
  loads: listOf<EntryOf<"loads">>({ region: ANY, bus: NUMBER, p: NUMBER, q: NUMBER }),
  generators: listOf<EntryOf<"generators">>({
    region: ANY,
    row: NUMBER,
    pMin: NUMBER,
    pMax: NUMBER,
    qMin: NUMBER,
    qMax: NUMBER,
    cost: { accepts: (value) => "length" in Object(value) && typeof value === "object", wanted: "a list of numbers" },
    previous: NUMBER,
  }),
  storage: listOf<EntryOf<"storage">>({ region: ANY, row: NUMBER, energy: NUMBER }),
  series: listOf<EntryOf<"series">>({
    region: ANY,
    sets: ANY,
    values: ANY,
    generators: { accepts: Array.isArray, wanted: "a list of rows" },
    columns: ANY,
    file: ANY,
    line: ANY,
    end: ANY,
  }),
  offset: WHOLE,
};

function placed(keys: string[], place: string): Elsewhere {
  return Object.fromEntries(keys.map((key) => [key, place]));
}

const ELSEWHERE: Elsewhere = {
  ...placed(Object.keys(SOLVE_RULES), "the options of solve or prepare"),
  ...placed(Object.keys(RUN_RULES), "the options of solve, or the second argument of a prepared solver's solve"),
  ...placed(Object.keys(CHANGE_RULES), "the changes of a prepared solver: (await prepare(problem)).solve(changes)"),
  ...placed(["nats", "agentTimeout", "deadline"], "the options of solveRemotely"),
  ...placed(["refresh", "shareResults", "coordinatorTimeout", "callTimeout", "onResult"], "the options of startAgent"),
  ...placed(["steps", "journal"], "the options of operate"),
  ...placed(["onStage"], "the options of compare"),
  ...placed(["horizon", "periods", "series", "storage", "ramps"], "the system itself, as in its manifest"),
};

/**
 * Refuses what the types cannot, for callers without a compiler, and returns warnings of keys that mean nothing.
 * A call with other options than `solve` gives its own rules.
 */
export function checkOptions(options: object, rules: Record<string, Rule> = SOLVE_RULES): string[] {
  return checkKeys(options, rules, "the options", ELSEWHERE);
}

/** The same for the arguments of a prepared solver's `solve`. */
export function checkCall(changes: Changes, run: RunOptions): string[] {
  return [
    ...checkKeys(changes, CHANGE_RULES, "the changes", ELSEWHERE),
    ...checkKeys(run, RUN_RULES, "the options of one run", ELSEWHERE),
  ];
}
