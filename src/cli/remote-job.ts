import { InputError } from "../errors.js";
import type { SystemOutline } from "../grid/system.js";
import { readManifest } from "../node/index.js";
import type { RemoteSolveOptions } from "../remote/options.js";
import { horizonOf } from "./horizon-flags.js";
import type { ProblemFlags } from "./local-problem.js";
import { type NatsFlags, readAccess } from "./nats-flags.js";
import type { SolveJob } from "./run-solve.js";
import { tell } from "./terminal.js";

export interface RemoteFlags extends NatsFlags, ProblemFlags {
  agentTimeout?: number;
  deadline?: number;
  quiet?: boolean;
}

/** What the flags say of the way to the agents at `url`. */
export function remoteOptionsOf(url: string, flags: RemoteFlags): RemoteSolveOptions {
  const { agentTimeout, deadline } = flags;
  return { nats: () => readAccess(url, flags), agentTimeout, deadline, log: flags.quiet ? undefined : tell };
}

/** Of the manifest that agents and their coordinator share. */
export function manifestPath(file: string | undefined): string {
  if (file !== undefined && !/\.(m|mat|rawx?)$/i.test(file)) return file;
  const cure = "Name one, or write one with: aladin-opf generate";
  throw new InputError(`--nats needs a system manifest, which lists the regions and their ties. ${cure}`, { file });
}

/** The manifest of a coordinator, which opens no case file and has no say in the agents' data. */
export async function readOutline(file: string | undefined, flags: RemoteFlags): Promise<SystemOutline> {
  if (Object.keys(horizonOf(flags)).length > 0) {
    throw new InputError("with --nats, the agents' manifests set the horizon. Change it there, not by flags.");
  }
  if (flags.loadScale !== undefined) {
    throw new InputError(
      'with --nats, the loads stay with the agents. Set "loadScale" in their manifests, not by a flag.',
    );
  }
  if ((flags.loadSigma ?? flags.busSigma ?? flags.errorHistory) !== undefined) {
    throw new InputError('with --nats, forecast errors stay with the agents. Set "uncertainty" in their manifests.');
  }
  return readManifest(manifestPath(file));
}

/** A solve by the agents at `url`. */
export async function remoteJob(file: string | undefined, url: string, flags: RemoteFlags): Promise<SolveJob> {
  const manifest = await readOutline(file, flags);
  const { solveRemotely } = await import("../remote/index.js");
  return { file, solve: (options) => solveRemotely(manifest, { ...options, ...remoteOptionsOf(url, flags) }) };
}
