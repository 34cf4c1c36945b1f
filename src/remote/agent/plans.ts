import { readdir, readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod/mini";
import { InputError } from "../../errors.js";
import { makeFolder, writeAtomically } from "../../node/files.js";
import type { Changes } from "../../options.js";
import type { Window } from "../wire/messages.js";
import { count, list, text } from "../wire/shapes.js";

/** Every operation under way needs its last two. */
const MAX_PLANS = 64;

/** The stored energy and the dispatch that a period leaves. */
export type State = Required<Pick<Changes, "storage" | "generators">>;

const element = { region: text, row: count() };
const STATES = list(
  z.object({
    storage: list(z.object({ ...element, energy: z.number() })),
    generators: list(z.object({ ...element, previous: z.number() })),
  }),
);

/** The last plans of receding horizons, by their solves' ids. The coordinator only names a plan and a period of it. */
export class Plans {
  private readonly known = new Map<string, State[]>();

  /** With a folder, they outlast the process. */
  constructor(private readonly folder: string | undefined) {}

  async keep(id: string, states: State[]): Promise<void> {
    this.remember(id, states);
    const { folder } = this;
    if (folder === undefined) return;
    await makeFolder(folder);
    await writeAtomically(pathOf(folder, id), `${JSON.stringify(states)}\n`);
    await dropOldest(folder);
  }

  /** What a window begins with. */
  async stateBefore({ plan }: Window): Promise<Partial<State>> {
    if (!plan) return {};
    const states = this.known.get(plan.id) ?? (await this.load(plan.id));
    if (states?.[plan.period]) return this.remember(plan.id, states)[plan.period];
    throw new InputError(
      "it lacks the plan that this step follows, as after a restart, and so its stored energy and its last dispatch. " +
        "Start the operation anew. An agent with --journal keeps its plans through a restart.",
    );
  }

  private remember(id: string, states: State[]): State[] {
    this.known.delete(id);
    this.known.set(id, states);
    for (const old of [...this.known.keys()].slice(0, -MAX_PLANS)) this.known.delete(old);
    return states;
  }

  private async load(id: string): Promise<State[] | undefined> {
    if (this.folder === undefined) return undefined;
    const file = pathOf(this.folder, id);
    try {
      return STATES.parse(JSON.parse(await readFile(file, "utf8")));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw new InputError("this plan is damaged or unreadable. Restore it, or start the operation anew.", { file });
    }
  }
}

/** The protocol lets an id hold only letters, digits, `_` and `-`. */
function pathOf(folder: string, id: string): string {
  return join(folder, `plan-${id}.json`);
}

async function dropOldest(folder: string): Promise<void> {
  const paths = (await readdir(folder))
    .filter((name) => /^plan-[\w-]+\.json$/.test(name))
    .map((name) => join(folder, name));
  if (paths.length <= MAX_PLANS) return;
  const timeOf = (path: string): Promise<number> =>
    stat(path).then(
      ({ mtimeMs }) => mtimeMs,
      () => 0,
    );
  const dated = await Promise.all(paths.map(async (path) => ({ path, time: await timeOf(path) })));
  for (const { path } of dated.sort((a, b) => b.time - a.time).slice(MAX_PLANS)) await rm(path, { force: true });
}
