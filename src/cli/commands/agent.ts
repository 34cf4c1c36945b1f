import { extname } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../errors.js";
import { checkWritable, writeTogether } from "../../node/files.js";
import { followRegions } from "../../node/index.js";
import { type AgentData, type AgentOptions, DEFAULT_SECONDS, type NatsAccess } from "../../remote/options.js";
import type { Result } from "../../result.js";
import { collect, positiveNumber } from "../flag-values.js";
import { addAccessFlags, joinUrls, type NatsFlags, readAccess } from "../nats-flags.js";
import { inputFiles, renderOutput } from "../outputs.js";
import { manifestPath } from "../remote-job.js";
import { interruptible, tell, warn } from "../terminal.js";

interface AgentFlags
  extends NatsFlags,
    Pick<AgentOptions, "shareResults" | "journal" | "coordinatorTimeout" | "callTimeout"> {
  nats: string;
  region: string[];
  out?: string[];
}

const OUTPUTS = [".json", ".csv"];

export function addAgentCommand(program: Command): void {
  const { coordinatorTimeout, callTimeout } = DEFAULT_SECONDS;
  const command = program
    .command("agent")
    .description("serve an operator's regions to solves over NATS; their grids stay here")
    .argument("<system>", "a system manifest; only the cases of the regions served are opened")
    .requiredOption("--region <name>", "a region to serve; may be repeated", collect)
    .requiredOption("--nats <url>", "the server, as nats://HOST:PORT or tls://HOST:PORT; may be repeated", joinUrls)
    .option("--out <file>", `write the regions' part of each result as ${OUTPUTS.join(", ")}; may be repeated`, collect)
    .option("--share-results", "send the coordinator the regions' buses, generators, branches and warnings")
    .option("--journal <folder>", "keep the plans of operate here, so that it goes on after a restart of the agent")
    .option("--coordinator-timeout <seconds>", "drop a solve after this silence", positiveNumber, coordinatorTimeout)
    .option("--call-timeout <seconds>", "refuse a solve if one call takes longer", positiveNumber, callTimeout);
  addAccessFlags(command).action(serve);
}

async function serve(file: string, flags: AgentFlags): Promise<void> {
  const { out = [], shareResults, journal, coordinatorTimeout, callTimeout } = flags;
  const refresh = guardInputs(followRegions(manifestPath(file), flags.region), file, out);
  const { system, regions } = await refresh();
  const nats = (): Promise<NatsAccess> => readAccess(flags.nats, flags);
  const { startAgent } = await import("../../remote/index.js");
  const options = {
    nats,
    refresh,
    shareResults,
    journal,
    coordinatorTimeout,
    callTimeout,
    onResult: resultWriter(out),
    log: tell,
  };
  const agent = await startAgent(system, regions, options);
  warn(agent.warnings);
  await interruptible((signal) => {
    signal.addEventListener("abort", () => void agent.close());
    tell(`ready: serving ${regions.map(({ name }) => name).join(", ")} of ${system.name}`);
    return agent.closed;
  });
}

/** Checks the outputs at the start, and again whenever the manifest names other files, which none may replace. */
function guardInputs(read: () => Promise<AgentData>, file: string, out: string[]): () => Promise<AgentData> {
  let checked = "";
  return async () => {
    const data = await read();
    const inputs = inputFiles(file, { ...data.system, regions: data.regions });
    for (const path of inputs.join() === checked ? [] : out) {
      if (!OUTPUTS.includes(extname(path).toLowerCase())) {
        throw new InputError(`an agent writes ${OUTPUTS.join(" or ")}. End the name in one of these.`, { file: path });
      }
      await checkWritable(path, inputs);
    }
    checked = inputs.join();
    return data;
  };
}

/** Writes one result after the other, so that all files end up with the same solve's. */
function resultWriter(paths: string[]): (result: Result) => Promise<void> {
  let earlier: Promise<unknown> = Promise.resolve();
  return (result) => {
    const written = earlier.then(async () => {
      const texts = await Promise.all(paths.map((path) => renderOutput(path, { result })));
      await writeTogether(new Map(paths.map((path, k) => [path, texts[k]])));
    });
    earlier = written.catch(() => undefined);
    return written;
  };
}
