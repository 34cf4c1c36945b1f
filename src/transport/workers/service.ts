import { transfer } from "comlink";
import type { ThreadLog } from "../../kernel/meter.js";
import { adoptModules, instantiateCore, type Modules } from "../../kernel/modules.js";
import type { Extensions } from "../../region/extension.js";
import type { Call, Replies } from "../../region/region.js";
import type { RegionHost } from "../host.js";
import { type Packed, pack, unpack } from "./packing.js";
import { hostShare, type Share } from "./share.js";
import { helpToFactor } from "./team.js";

/** Packs a value, and has comlink move it rather than copy it. */
export function parcel<Value>(value: Value): Packed<Value> {
  const packed = pack(value);
  return transfer(packed, [packed.tape.buffer]);
}

/** What a worker does: it serves one share after another. */
export class RegionService {
  private host: RegionHost | undefined;

  constructor(private readonly extensions: Extensions) {}

  async open(share: Packed<Share>, modules: Modules | undefined): Promise<void> {
    if (modules) adoptModules(modules);
    this.host = await hostShare(unpack(share), this.extensions);
  }

  exchange(calls: Packed<Call[]>): Packed<Replies[]> {
    const { host } = this;
    if (!host) throw new Error("the worker has no regions");
    return parcel(unpack(calls).map((call) => host.run(call)));
  }

  /** Blocks this thread until the team is dismissed. */
  help(control: Int32Array, memory: WebAssembly.Memory, thread: number, modules: Modules | undefined): void {
    if (modules) adoptModules(modules);
    helpToFactor(control, instantiateCore(memory, Number), thread);
  }

  takeLogs(): ThreadLog[] {
    return this.host?.takeLogs() ?? [];
  }

  /** Returns whether the thread should end, since an idle one never collects its garbage. */
  async close(): Promise<boolean> {
    const { host } = this;
    const isHuge = host?.isHuge ?? false;
    this.host = undefined;
    await host?.close();
    return isHuge;
  }
}
