import { decodeText } from "../text.js";
import { formatCount, LIMITS } from "./limits.js";
import { parseProgram } from "./parse-program.js";
import type { Program } from "./syntax.js";
import { RuntimeFault } from "./values.js";

export interface SourceFile {
  /** As messages show it. */
  file: string;
  program: Program;
}

export function parseSource(source: string | Uint8Array, file: string): SourceFile {
  // Letters beyond ASCII can stand only in comments and names, which no figure depends on.
  return { file, program: parseProgram(decodeText(source, file, "assume-western"), file) };
}

/** Stops a run that asks for a file which has not been looked for yet. */
class FileNeeded extends Error {}

/**
 * The files beside a program, which it may call by name. Reading is asynchronous and running is not, so a run that
 * needs a new file is repeated once that has been read. All runs share one budget of work.
 */
export class Folder {
  private readonly known = new Map<string, SourceFile | undefined>();
  private work = 0;

  /** `read` takes a bare file name, and gives nothing if there is no such file. Without it the folder is empty. */
  constructor(private readonly read?: (name: string) => Promise<SourceFile | undefined>) {}

  readonly spend = (work: number): void => {
    this.work += work;
    if (this.work > LIMITS.work) {
      throw new RuntimeFault(
        `the file computes more than the limit of ${formatCount(LIMITS.work)} values. Shorten its loops, or write its tables as plain numbers.`,
      );
    }
  };

  /** The files that have been read. */
  get sources(): SourceFile[] {
    return [...this.known.values()].filter((source) => source !== undefined);
  }

  find(name: string): SourceFile | undefined {
    if (/[\\/:\p{C}]/u.test(name)) {
      throw new RuntimeFault(`"${name}" is not in this file's own folder. Copy it there, and give only its name.`);
    }
    if (this.known.has(name) || !this.read) return this.known.get(name);
    if (this.known.size === LIMITS.neighbours) {
      throw new RuntimeFault(`the case builds on more than the limit of ${LIMITS.neighbours} files. Merge some.`);
    }
    throw new FileNeeded(name);
  }

  async provide<T>(run: () => T): Promise<T> {
    for (;;) {
      try {
        return run();
      } catch (error) {
        if (!(error instanceof FileNeeded)) throw error;
        this.known.set(error.message, await this.read?.(`${error.message}.m`));
      }
    }
  }
}
