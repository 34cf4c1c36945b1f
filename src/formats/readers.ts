import { InputError } from "../errors.js";
import type { Case } from "../grid/system.js";
import { loadCase, parseCase } from "./matpower/index.js";
import { checkSource, type ReadFile } from "./text.js";

type Source = string | Uint8Array;
type Reader = (source: Source, file: string) => Case | Promise<Case>;

interface CaseFormat {
  /** Tried on the start of the file. It decides before the extension does, since files get renamed. */
  signature?: RegExp;
  /** An extension that no other format has. */
  extension?: RegExp;
  load(): Promise<Reader>;
}

const loadPsse = async (): Promise<Reader> => (await import("./psse/index.js")).parsePsse;

/** The formats beside MATPOWER's text, which is what any other file is taken for. Each `load` is an `import()`. */
const FORMATS: CaseFormat[] = [
  {
    signature: /^MATLAB \d\.\d MAT-file/,
    extension: /\.mat$/i,
    load: async () => (await import("./mat/index.js")).parseMatFile,
  },
  {
    // The class of the network or of a table, or else the start of a table's own JSON inside a string.
    signature: /^\s*["{][\s\S]*("_class\\*"\s*:\s*\\*"(pandapowerNet|DataFrame)|\{\\+"columns\\+":)/,
    load: async () => (await import("./pandapower/index.js")).parsePandapower,
  },
  { signature: /^\s*\{[\s\S]*"network"\s*:\s*\{/, extension: /\.rawx$/i, load: loadPsse },
  // The first line, "0, 100.0, 33", or the names of its fields.
  { signature: /^\s*(@!\s*IC\b|[01][ \t,]+\d)/, extension: /\.raw$/i, load: loadPsse },
];

/** The extensions of the files that a problem can consist of. */
export const INPUT_EXTENSIONS = [".m", ".mat", ".raw", ".rawx", ".json", ".csv", ".xlsx"];

/** How much of a file its signature is looked for in. */
export const HEAD_LENGTH = 16384;

const anyBytes = new TextDecoder();

/** The ASCII at the start of a file, whether that is in UTF-8, UTF-16 or a code page. */
function headOf(source: Source): string {
  const start =
    typeof source === "string" ? source.slice(0, HEAD_LENGTH) : anyBytes.decode(source.subarray(0, HEAD_LENGTH));
  return start.replace(/[^\t\n\r -~]+/g, "");
}

function formatOf(source: Source, file: string): CaseFormat | undefined {
  // JSON may start with comments.
  const head = headOf(source).replace(/^\s*(\/\/.*[\r\n]\s*)+/, "");
  return (
    FORMATS.find(({ signature }) => signature?.test(head)) ?? FORMATS.find(({ extension }) => extension?.test(file))
  );
}

/** A manifest is any JSON that is no case. The first `HEAD_LENGTH` bytes of the file are enough to tell. */
export function isManifest(source: Source, file: string): boolean {
  return formatOf(source, file) === undefined && (/\.json$/i.test(file) || /^\s*\{/.test(headOf(source)));
}

/** Whether JSON that is no case is a saved result, also with its keys sorted. */
export function isResult(source: Source): boolean {
  return /"(status"\s*:\s*"|binding"\s*:\s*\[)/.test(headOf(source));
}

/** Refuses what this program writes, where it needs a problem. */
export function refuseResult(source: Source, file: string): void {
  const head = headOf(source);
  const isOutput = isManifest(source, file)
    ? isResult(source) && !/"case"\s*:/.test(head)
    : /^("?table"?[,;\t]"?region"?[,;\t]|<!doctype html>[\s\S]*default-src 'none'; script-src 'sha256-)/.test(head);
  if (!isOutput) return;
  const cure = "Name the case or manifest that it came from; --out FILE.m saves a solved case that can be read again";
  throw new InputError(`this is the result of a solve, not a grid. ${cure}.`, { file });
}

/**
 * Reads a case in any format, told by its content or else by the name `file`. Its reader is loaded on demand.
 * `readNeighbour` gives the files of the same folder that a MATPOWER case builds on.
 */
export async function readCase(source: Source, file = "case", readNeighbour?: ReadFile): Promise<Case> {
  checkSource(source, file);
  refuseResult(source, file);
  if (isManifest(source, file)) {
    throw new InputError("this JSON is neither a pandapower network nor a RAWX case. Name the grid's own file.", {
      file,
    });
  }
  const read = await formatOf(source, file)?.load();
  if (read) return read(source, file);
  return readNeighbour ? loadCase(source, file, readNeighbour) : parseCase(source, file);
}
