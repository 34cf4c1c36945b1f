import { readdir, readFile, rm, rmdir } from "node:fs/promises";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { InputError } from "../errors.js";
import type { Journal } from "../studies/operate/operation.js";
import type { Plan, StepRecord } from "../studies/operate/steps.js";
import { fileFault, makeFolder, writeAtomically, writeTogether } from "./files.js";

const HEADING = "operation.json";
const OWN_FILE = /^(operation\.json|step-\d+\.json|plan-\d+\.bin|\.aladin-opf-[\da-f-]+\.tmp)$/;

/** Keeps an operation's steps in a folder, which it creates: a JSON file for each, and the last good plan. */
export function journalIn(folder: string): Journal {
  const pathOf = (kind: "step" | "plan", step: number): string =>
    join(folder, `${kind}-${String(step).padStart(5, "0")}.${kind === "step" ? "json" : "bin"}`);
  /** Waits for the first step, so that a run that applied nothing leaves nothing. */
  let heading: string | undefined;
  let planStep: number | undefined;

  async function read<Value>(
    path: string,
    parse: (bytes: Buffer) => Value,
    isSound: (value: Value) => unknown,
  ): Promise<Value> {
    try {
      const value = parse(await readFile(path));
      if (isSound(value)) return value;
    } catch (error) {
      if (Object(error).syscall && Object(error).code !== "ENOENT") throw fileFault(error, path);
    }
    throw new InputError(`this file is missing or damaged. Restore it, or remove ${folder} to start anew.`, {
      file: path,
    });
  }
  const parseJson = (bytes: Buffer) => JSON.parse(bytes.toString());

  return {
    async open(identity) {
      const wanted: Record<string, unknown> = { format: 1, ...identity };
      const count = (await namesIn(folder)).filter((name) => /^step-\d+\.json$/.test(name)).length;
      heading = count === 0 ? `${JSON.stringify(wanted)}\n` : undefined;
      if (count === 0) return { records: [] };
      const saved = await read<Record<string, unknown>>(join(folder, HEADING), parseJson, (value) => value.format);
      for (const key of Object.keys(wanted)) {
        const [was, is] = [saved[key], wanted[key]].map((value) => JSON.stringify(value));
        if (was === is) continue;
        const fault = `these are the steps of another operation, with ${key} ${was} and not ${is}`;
        throw new InputError(`${fault}. Remove the folder to start anew, or choose another.`, { file: folder });
      }
      const records: StepRecord[] = [];
      while (records.length < count)
        records.push(await read<StepRecord>(pathOf("step", records.length + 1), parseJson, isRecord));
      const { applied, planId } = records[count - 1];
      planStep = applied.plannedAt;
      return { records, plan: await read<Plan>(pathOf("plan", planStep), deserialize, ({ id }) => id === planId) };
    },

    async save(step, record, plan) {
      if (heading) {
        await makeFolder(folder);
        await writeAtomically(join(folder, HEADING), heading);
        heading = undefined;
      }
      // The step's file comes last, and commits it. V8's own format is several times faster than JSON.
      const files = new Map<string, string | Uint8Array>(plan && [[pathOf("plan", step), serialize(plan)]]);
      await writeTogether(files.set(pathOf("step", step), `${JSON.stringify(record)}\n`));
      if (!plan) return;
      if (planStep !== undefined) await rm(pathOf("plan", planStep), { force: true });
      planStep = step;
    },
  };
}

function isRecord({ applied, regions, history, binding, warnings }: StepRecord): boolean {
  const lists = [regions, history, binding, warnings, applied.buses, applied.generators, applied.storage];
  return Number.isInteger(applied.plannedAt) && lists.every(Array.isArray);
}

async function namesIn(folder: string): Promise<string[]> {
  try {
    return await readdir(folder);
  } catch (error) {
    if (Object(error).code === "ENOENT") return [];
    throw fileFault(error, folder);
  }
}

/** Removes a journal's own files, and its folder if they were all. */
export async function removeJournal(folder: string): Promise<void> {
  const names = (await namesIn(folder)).filter((name) => OWN_FILE.test(name));
  for (const name of names) await rm(join(folder, name), { force: true });
  await rmdir(folder).catch(() => undefined);
}
