import { createHash } from "node:crypto";
import { loadRegions, parseManifest } from "../formats/manifest.js";
import type { RegionSpec, SystemOutline } from "../grid/system.js";
import { blame } from "./broken-data.js";
import { caseReader } from "./files.js";
import { rereadInput } from "./reread.js";

/** What an agent serves: some regions of a system. */
export interface AgentData {
  system: SystemOutline;
  regions: RegionSpec[];
}

/** By contents, since a copy can keep a file's time, and an edit its size. */
function digestOf(contents: Uint8Array): string {
  return createHash("sha256").update(contents).digest("hex");
}

/** The files that one reading has opened or missed, as they were. */
class FileRecord {
  private readonly digests = new Map<string, string | undefined>();

  readonly read = async (path: string): Promise<Uint8Array> => {
    if (!this.digests.has(path)) this.digests.set(path, undefined);
    const contents = await rereadInput(path);
    this.digests.set(path, this.digests.get(path) ?? digestOf(contents));
    return contents;
  };

  async hasChanged(): Promise<boolean> {
    for (const [path, digest] of this.digests) {
      if ((await rereadInput(path).then(digestOf, () => undefined)) !== digest) return true;
    }
    return false;
  }
}

/** The manifest, cases and series of an agent's regions. */
export class RegionFiles {
  private last: { files: FileRecord; data: Promise<AgentData> } | undefined;

  constructor(
    private readonly path: string,
    private readonly names: readonly string[],
  ) {}

  /** Gives the same object, or the same fault, until a file changes. */
  async read(): Promise<AgentData> {
    if (!this.last || (await this.last.files.hasChanged())) {
      const files = new FileRecord();
      this.last = { files, data: this.load(files) };
    }
    return this.last.data;
  }

  private async load({ read }: FileRecord): Promise<AgentData> {
    const { path, names } = this;
    const system = parseManifest(await read(path), path);
    const readFile = caseReader(path, read);
    try {
      return { system, regions: await loadRegions(system, readFile, names) };
    } catch (error) {
      const named = names.map((name) => ({ name }));
      throw await blame(error, named, ({ name }) => loadRegions(system, readFile, [name]));
    }
  }
}
