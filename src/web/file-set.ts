import { InputError, type InputLocation } from "../errors.js";
import { filesOf, parseManifest } from "../formats/manifest.js";
import { parseProblem } from "../formats/problem.js";
import { HEAD_LENGTH, isManifest, isResult } from "../formats/readers.js";
import { besideFile, checkFileSize, decodeText, fileStem } from "../formats/text.js";
import type { Problem } from "../grid/system.js";
import type { NamedResult } from "../report/views/dashboard.js";

export interface OpenedFile {
  /** The file's name, after the folders that it was dropped in. */
  path: string;
  contents: Blob;
}

/** The lines around a fault. */
export interface Excerpt {
  /** 1-based. */
  firstLine: number;
  faultyLine: number;
  lines: string[];
}

const CONTEXT_LINES = 2;
const MAX_LINE_LENGTH = 300;

/** The files that a user has opened: one case, or one manifest with its cases. */
export class FileSet {
  /** By the name that messages use. */
  private readonly contents = new Map<string, Uint8Array>();
  /** The cases that the manifest names and the user has yet to give. */
  private missing: string[] = [];

  constructor(private readonly files: OpenedFile[]) {}

  /** Cases that the manifest is waiting for join it, since they often lie in other folders. Others start afresh. */
  followedBy(files: OpenedFile[]): FileSet {
    const isAwaited = ({ path }: OpenedFile): boolean => this.missing.some((name) => sharedTail(name, path) > 0);
    const joins = files.some(isAwaited) && !files.some((file) => isJson(file) && !isAwaited(file));
    const kept = joins ? this.files.filter((old) => !files.some(({ path }) => path === old.path)) : [];
    return new FileSet([...kept, ...files]);
  }

  /** One saved result or two, the older first. None where the files hold a problem, whose folder may have results too. */
  async readResults(): Promise<NamedResult[]> {
    const { results } = await sorted(this.files);
    if (results.length < this.files.length) return [];
    if (results.length > 2) throw new InputError(`these are ${results.length} results. Open one, or two to compare.`);
    const { parseResult } = await import("../formats/saved-result.js");
    const read: NamedResult[] = [];
    for (const file of results) {
      read.push({ name: fileStem(file.path), result: parseResult(await this.read(file, file.path), file.path) });
    }
    const time = ({ result }: NamedResult): number => Date.parse(result.provenance?.time);
    return read.sort((first, second) => time(first) - time(second) || 0);
  }

  async readProblem(): Promise<Problem> {
    const main = await this.mainFile();
    const source = await this.read(main, main.path);
    const cases =
      isJson(main) && isManifest(source, main.path) ? this.findCases(source, main.path) : new Map<string, OpenedFile>();
    return parseProblem(source, main.path, async (written) => {
      const file = cases.get(written) ?? this.neighbour(written, cases.size > 0 ? cases : new Map([["", main]]));
      if (file) return this.read(file, written);
      this.missing = [written];
      throw new Error("End the manifest's name in .json, and open it together with its cases.");
    });
  }

  excerpt({ file = "", line }: Error & InputLocation): Excerpt | undefined {
    const bytes = this.contents.get(file);
    if (!bytes || line === undefined) return undefined;
    const firstLine = Math.max(1, line - CONTEXT_LINES);
    const lines = decodeText(bytes, file, "assume-western")
      .split("\n", line + CONTEXT_LINES)
      .slice(firstLine - 1)
      .map((text) => (text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text));
    return { firstLine, faultyLine: line, lines };
  }

  private async mainFile(): Promise<OpenedFile> {
    const { manifests, others } = await sorted(this.files);
    const candidates =
      manifests.length > 0 ? manifests : await withoutBases(others.filter(({ path }) => !/\.costs\.csv$/i.test(path)));
    if (candidates.length === 1) return candidates[0];
    if (candidates.length === 0) throw new InputError("the folder holds no case and no manifest.");
    const kind = manifests.length > 0 ? "manifests" : "files and no manifest (.json)";
    throw new InputError(`these are ${candidates.length} ${kind}. Open one case, or one manifest with its cases.`);
  }

  /** The file that a case builds on, which was opened from the same folder. */
  private neighbour(written: string, cases: Map<string, OpenedFile>): OpenedFile | undefined {
    const name = partsOf(written).at(-1) ?? "";
    const paths = [...cases]
      .filter(([path]) => besideFile(path, name) === written)
      .map(([, { path }]) => besideFile(path, name));
    return this.files.find(({ path }) => paths.includes(path)) ?? this.files.find(({ path }) => path === name);
  }

  /** A browser hides where files lie, so each path in the manifest takes the file whose path ends most like it. */
  private findCases(manifest: Uint8Array, file: string): Map<string, OpenedFile> {
    const paths = [...new Set(parseManifest(manifest, file).regions.flatMap(filesOf))];
    const cases = new Map<string, OpenedFile>();
    for (const path of paths) {
      const longest = this.files.reduce((most, each) => Math.max(most, sharedTail(path, each.path)), 1);
      const [match, rival] = this.files.filter((each) => sharedTail(path, each.path) === longest);
      if (!match) continue;
      const isTaken = [...cases].some(([other, taken]) => taken === match && !isSamePath(other, path));
      if (rival || isTaken) {
        const cure = "Drop the folders that hold them, or give each file its own name";
        throw new InputError(`the file "${path}" cannot be told from another of the same name. ${cure}.`, { file });
      }
      cases.set(path, match);
    }
    this.missing = paths.filter((path) => !cases.has(path));
    if (this.missing.length === 0) return cases;
    const shown = 8;
    const more = this.missing.length > shown ? ` and ${this.missing.length - shown} more` : "";
    const names = this.missing.slice(0, shown).join(", ") + more;
    throw new InputError(`the system also needs ${names}. Drop or open what is missing now.`, { file });
  }

  private async read({ contents }: OpenedFile, name: string): Promise<Uint8Array> {
    checkFileSize(contents.size, name);
    const buffer = await contents.arrayBuffer().catch(() => {
      throw new InputError("the file cannot be read, or has changed since it was opened. Open it again.", {
        file: name,
      });
    });
    const bytes = new Uint8Array(buffer);
    this.contents.set(name, bytes);
    return bytes;
  }
}

function isJson({ path }: OpenedFile): boolean {
  return /\.json$/i.test(path);
}

/** Cases and results are JSON too, so only the content tells. A file that cannot be read is reported when needed. */
async function sorted(files: OpenedFile[]): Promise<Record<"manifests" | "results" | "others", OpenedFile[]>> {
  const kinds: Awaited<ReturnType<typeof sorted>> = { manifests: [], results: [], others: [] };
  for (const file of files) {
    const start = file.contents.slice(0, isJson(file) ? HEAD_LENGTH : 0);
    const head = new Uint8Array(await start.arrayBuffer().catch(() => new ArrayBuffer(0)));
    if (!isJson(file) || !isManifest(head, file.path)) kinds.others.push(file);
    else kinds[isResult(head) ? "results" : "manifests"].push(file);
  }
  return kinds;
}

/** Leaves out the cases that another names in its code, and so builds on. */
async function withoutBases(files: OpenedFile[]): Promise<OpenedFile[]> {
  if (files.length === 1 || !files.every(({ path }) => path.endsWith(".m"))) return files;
  const heads = await Promise.all(
    files.map(({ contents }) =>
      contents
        .slice(0, HEAD_LENGTH)
        .text()
        .catch(() => ""),
    ),
  );
  const words = heads.map((head) => new Set(head.replace(/%.*|^\s*function\b.*/gm, "").match(/\w+/g)));
  const rest = files.filter(({ path }, at) => !words.some((named, other) => other !== at && named.has(fileStem(path))));
  return rest.length > 0 ? rest : files;
}

function partsOf(path: string): string[] {
  return path.split(/[\\/]/).filter((part) => part !== ".");
}

function isSamePath(first: string, second: string): boolean {
  return partsOf(first).join("/") === partsOf(second).join("/");
}

/** How many of their last parts two paths share. */
function sharedTail(first: string, second: string): number {
  const [a, b] = [partsOf(first).reverse(), partsOf(second).reverse()];
  const differing = a.findIndex((part, at) => part !== b[at]);
  return differing < 0 ? a.length : differing;
}
