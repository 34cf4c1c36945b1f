import type { ThreadLog } from "../../kernel/meter.js";
import type { Extensions } from "../../region/extension.js";
import type { Regions } from "../../region/region.js";
import type { RegionHost } from "../host.js";
import { type Channel, Router } from "../router.js";
import { unpack } from "./packing.js";
import { RegionWorker } from "./pool.js";
import { parcel } from "./service.js";
import { hostShare, type Share } from "./share.js";

export { idleWorkers } from "./pool.js";
export { ThreadedFactorizer } from "./threaded-factorizer.js";

interface ThreadChannel extends Channel {
  takeLogs(): Promise<ThreadLog[]>;
}

export interface Threads {
  regions: Regions;
  warnings: string[];
  /** This thread's comes first. */
  takeLogs(): Promise<ThreadLog[]>;
}

/** Serves the first share in this thread, and each of the others in a worker. */
export async function openThreads([ownShare, ...others]: Share[], extensions: Extensions): Promise<Threads> {
  // The workers go first, here and in every exchange, so that they work while this thread does.
  const opening = others.map(openWorker);
  const own = hostShare(ownShare, extensions);
  const opened = await Promise.allSettled([...opening, own.then((host) => ownChannel(host, ownShare.regions))]);
  const channels = opened.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
  const router = new Router(channels);
  const failure = opened.find((outcome) => outcome.status === "rejected");
  if (failure) {
    await router.close();
    throw failure.reason;
  }
  return {
    regions: router,
    warnings: (await own).warnings,
    takeLogs: async () => (await Promise.all(channels.toReversed().map((channel) => channel.takeLogs()))).flat(),
  };
}

async function openWorker(share: Share): Promise<ThreadChannel> {
  const worker = RegionWorker.acquire();
  try {
    await worker.ask((service) => service.open(parcel(share), worker.missingModules()));
  } catch (error) {
    await worker.release();
    throw error;
  }
  return {
    regions: share.regions,
    exchange: async (calls) => unpack(await worker.ask((service) => service.exchange(parcel(calls)))),
    takeLogs: () => worker.ask((service) => service.takeLogs()),
    close: () => worker.release(),
  };
}

function ownChannel(host: RegionHost, served: number[]): ThreadChannel {
  return {
    regions: served,
    exchange: (calls) => host.exchange(calls),
    takeLogs: async () => host.takeLogs(),
    close: () => host.close(),
  };
}
