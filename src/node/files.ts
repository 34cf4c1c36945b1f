import { constants, readFileSync, statSync } from "node:fs";
import { access, mkdir, open, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { InputError } from "../errors.js";
import { checkFileSize, MAX_FILE_BYTES, NO_SUCH_FILE, type ReadFile } from "../formats/text.js";
import { batchesOf, type Text } from "./pieces.js";

const FAULTS: Record<string, string> = {
  ENOENT: `${NO_SUCH_FILE} or folder. Check the path.`,
  ENOTDIR: "a part of the path is a file, not a folder. Check the path.",
  EEXIST: "a part of the path is a file, not a folder. Check the path.",
  EISDIR: "this is a folder. Name a file in it.",
  EACCES: "permission is denied. Check the access rights.",
  EPERM: "permission is denied. Check the access rights, and close any program that has the file open.",
  EBUSY: "the file is in use. Close the program that has it open.",
  EROFS: "the disk is read-only. Choose another folder.",
  ENOSPC: "the disk is full. Free some space, or choose another folder.",
  ENAMETOOLONG: "the name is too long. Check the path.",
};

/** The system's error about a file, in words for its user. */
export function fileFault(error: unknown, file: string): InputError {
  if (error instanceof InputError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new InputError(FAULTS[code] ?? message, { file });
}

/** Reads a file or a pipe, up to the limit on its size. */
export async function readInput(path: string): Promise<Uint8Array> {
  try {
    // Parsing holds the thread far longer than reading does, and each wait for the disk costs a turn on a busy machine.
    const status = statSync(path);
    checkFileSize(status.size, path);
    if (status.isFile()) return readFileSync(path);
    const handle = await open(path);
    try {
      const chunks: Buffer[] = [];
      for await (const chunk of handle.createReadStream({ end: MAX_FILE_BYTES })) chunks.push(chunk);
      return Buffer.concat(chunks);
    } finally {
      await handle.close();
    }
  } catch (error) {
    throw fileFault(error, path);
  }
}

/** Where a path in a manifest leads. Manifests written on Windows work elsewhere too. */
export function casePath(manifestPath: string, written: string): string {
  const path = written.replaceAll("\\", "/");
  return isAbsolute(path) ? path : join(dirname(manifestPath), path);
}

/** Reads the case files that the manifest at `manifestPath` names. */
export function caseReader(manifestPath: string, read = readInput): ReadFile {
  return async (written) => {
    const path = casePath(manifestPath, written);
    try {
      return await read(path);
    } catch (error) {
      const { publicName } = await import("./public-cases.js");
      if (publicName(basename(path)) === undefined || (await exists(path))) throw error;
      const command = `aladin-opf fetch ${manifestPath}`;
      throw new InputError(`there is no such file. Check the path, or download public cases with: ${command}`, {
        file: path,
      });
    }
  };
}

export async function exists(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined)) !== undefined;
}

/** The file that a path stands for, through any links. It need not exist. */
function destinationOf(path: string): Promise<string> {
  return realpath(path).catch(() => resolve(path));
}

/** Throws now what writing `path` would throw later, and refuses to replace any of `inputs`. */
export async function checkWritable(path: string, inputs: readonly string[] = []): Promise<void> {
  const destination = await destinationOf(path);
  const status = await stat(destination).catch(() => undefined);
  if (status && (await Promise.all(inputs.map(destinationOf))).includes(destination)) {
    throw new InputError("this is an input, and would be overwritten. Choose another name.", { file: path });
  }
  const folder = dirname(destination);
  if (!(await stat(folder).catch(() => undefined))?.isDirectory()) {
    throw new InputError(`there is no folder ${dirname(path)}. Create it first.`, { file: path });
  }
  if (status && !status.isFile()) throw new InputError("this is a folder or a device. Name a file.", { file: path });
  try {
    await access(folder, constants.W_OK);
    if (status) await access(destination, constants.W_OK);
  } catch (error) {
    throw fileFault(error, path);
  }
}

export async function makeFolder(path: string): Promise<void> {
  try {
    await mkdir(path, { recursive: true });
  } catch (error) {
    throw fileFault(error, path);
  }
}

type Contents = Text | Uint8Array;

/** Readers see the old file or the whole new one, whatever happens on the way. */
export function writeAtomically(path: string, contents: Contents): Promise<void> {
  return writeTogether(new Map([[path, contents]]));
}

/** Replaces none of the files until all of them are on the disk. */
export async function writeTogether(files: ReadonlyMap<string, Contents>): Promise<void> {
  const staged: { path: string; temporary: string; destination: string }[] = [];
  let current = "";
  try {
    for (const [path, contents] of files) {
      current = path;
      const destination = await destinationOf(path);
      const temporary = join(
        dirname(destination),
        `.aladin-opf-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`,
      );
      const old = await stat(destination).catch(() => undefined);
      const handle = await open(temporary, "wx", old?.mode);
      staged.push({ path, temporary, destination });
      try {
        for (const part of contents instanceof Uint8Array ? [contents] : batchesOf(contents))
          await handle.writeFile(part);
        await handle.sync();
      } finally {
        await handle.close();
      }
    }
    for (const { path, temporary, destination } of staged) {
      current = path;
      await rename(temporary, destination);
    }
  } catch (error) {
    await Promise.allSettled(staged.map(({ temporary }) => rm(temporary, { force: true })));
    throw fileFault(error, current);
  }
}
