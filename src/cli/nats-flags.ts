import { type Command, Option } from "commander";
import { InputError } from "../errors.js";
import { rereadInput } from "../node/reread.js";
import { DEFAULT_SECONDS, type NatsAccess } from "../remote/options.js";
import { positiveNumber } from "./flag-values.js";

/** The flags as commander names them. All but the first two and the last are paths. */
export interface NatsFlags {
  nats?: string;
  natsUser?: string;
  natsPasswordFile?: string;
  natsCreds?: string;
  natsNkey?: string;
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
  tlsFirst?: boolean;
}

/** For `--nats`, which may be repeated. */
export function joinUrls(url: string, earlier?: string): string {
  return earlier === undefined ? url : `${earlier},${url}`;
}

/** For a command that may coordinate agents. */
export function addCoordinatorFlags(command: Command): Command {
  command
    .optionsGroup("Remote agents:")
    .option("--nats <url>", "the regions are served by agents at this server; may be repeated", joinUrls)
    .option("--agent-timeout <seconds>", "give up on a silent agent", positiveNumber, DEFAULT_SECONDS.agentTimeout)
    .option("--deadline <seconds>", "a round goes on without agents that are later than this", positiveNumber)
    .hook("preAction", () => {
      const { deadline, nats } = command.opts();
      if (deadline !== undefined && nats === undefined)
        throw new InputError("--deadline is for remote agents. Give --nats too, or leave it out.");
    });
  return addAccessFlags(command);
}

/** No flag takes a secret itself, since other users can read a command line. */
export function addAccessFlags(command: Command): Command {
  const flag = (name: string, meaning: string, variable: string): Option => new Option(name, meaning).env(variable);
  return command
    .optionsGroup("Access to the NATS server:")
    .addOption(flag("--nats-user <name>", "the user; NATS_TOKEN may stand in for one", "NATS_USER"))
    .option("--nats-password-file <file>", "holds the user's password; default: the value of NATS_PASSWORD")
    .addOption(flag("--nats-creds <file>", "a .creds file", "NATS_CREDS"))
    .addOption(flag("--nats-nkey <file>", "holds the seed of an NKey", "NATS_NKEY"))
    .addOption(flag("--tls-ca <file>", "the authority that signed the server's certificate", "NATS_CA"))
    .addOption(flag("--tls-cert <file>", "a client certificate", "NATS_CERT"))
    .addOption(flag("--tls-key <file>", "its key", "NATS_KEY"))
    .option("--tls-first", "begin with the TLS handshake, for a server with handshake_first or behind a TLS proxy");
}

async function readText(path: string | undefined): Promise<string | undefined> {
  return path ? new TextDecoder().decode(await rereadInput(path)) : undefined;
}

/** Reads the files anew at each call. An empty variable counts as unset. */
export async function readAccess(url: string, flags: NatsFlags): Promise<NatsAccess> {
  const { NATS_PASSWORD, NATS_TOKEN } = process.env;
  const [ca, cert, key] = await Promise.all([flags.tlsCa, flags.tlsCert, flags.tlsKey].map(readText));
  return {
    url,
    user: flags.natsUser || undefined,
    password: (await readText(flags.natsPasswordFile))?.replace(/\r?\n$/, "") ?? (NATS_PASSWORD || undefined),
    token: NATS_TOKEN || undefined,
    credentials: await readText(flags.natsCreds),
    nkeySeed: await readText(flags.natsNkey),
    tls:
      (ca ?? cert ?? key ?? flags.tlsFirst) === undefined
        ? undefined
        : { ca, cert, key, handshakeFirst: flags.tlsFirst },
  };
}
