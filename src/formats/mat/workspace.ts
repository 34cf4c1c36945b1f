import { InputError } from "../../errors.js";
import { formatCount, LIMITS } from "../matlab/limits.js";
import { type Matrix, transpose, type Value } from "../matlab/values.js";
import { damaged, type Element, Elements, inflate, numbersOf, type Place, TYPE } from "./elements.js";

const HEADER_BYTES = 128;
/** docs/imports.md lists these. The tables of an 80,000-bus case take 30 MB. */
const MAX_UNPACKED_BYTES = 256 * 2 ** 20;
const MAX_VARIABLES = 1000;
const MAX_ARRAYS = 2_000_000;
const MAX_ENTRIES = 2 * LIMITS.matrixEntries;

const CLASS = { cell: 1, struct: 2, char: 4, sparse: 5, firstNumeric: 6, lastNumeric: 15, opaque: 17 } as const;
const LOGICAL_FLAG = 0x200;
const COMPLEX_FLAG = 0x800;
const MAX_DIMENSIONS = 64;

interface Variable {
  name: string;
  value: Value;
  /** Whether all of its parts were read. */
  whole: boolean;
}

/** The variables of a MAT-file, as the values that the interpreter of `.m` files makes. */
export class Workspace {
  readonly variables = new Map<string, Value>();
  /** What cell arrays refer to. */
  readonly contents: Value[] = [];
  readonly imaginaryParts = new Map<Value, Matrix>();
  /** What each value is that could not be read, and has an empty struct in its place. */
  readonly unread = new Map<Value, string>();
  private arrays = 0;
  private entries = 0;

  private constructor(private readonly file: string) {}

  static async read(bytes: Uint8Array, file: string): Promise<Workspace> {
    const workspace = new Workspace(file);
    const littleEndian = bytes[HEADER_BYTES - 2] === "I".charCodeAt(0);
    const elements = new Elements(bytes.subarray(HEADER_BYTES));
    let unpacked = 0;
    for (let count = 1; elements.remaining > 0; count++) {
      workspace.limit(count, MAX_VARIABLES, "variables");
      const place = { file, littleEndian, path: `variable ${count}` };
      let holder = elements;
      if (elements.nextType(place) === TYPE.compressed) {
        const data = await inflate(elements.next(place).data, MAX_UNPACKED_BYTES - unpacked, place);
        if (!data) throw workspace.tooLarge(`${MAX_UNPACKED_BYTES / 2 ** 20} MiB when decompressed`);
        unpacked += data.length;
        holder = new Elements(data);
      }
      const { name, value } = workspace.readArray(holder, place, 0);
      // MATLAB keeps the insides of its objects in a last variable without a name.
      if (name !== "") workspace.variables.set(name, value);
    }
    return workspace;
  }

  private readArray(holder: Elements, place: Place, depth: number): Variable {
    this.limit(depth, LIMITS.nesting, "levels of structs and cells");
    this.limit(++this.arrays, MAX_ARRAYS, "arrays");
    return holder.array(place, (parts) => this.readParts(parts, place, depth));
  }

  private readParts(parts: Elements, outer: Place, depth: number): Variable {
    if (parts.remaining === 0) return { name: "", value: emptyMatrix(), whole: false };
    const [flags] = numbersOf(parts.next(outer), outer, 2);
    const arrayClass = flags & 0xff;
    const size = arrayClass === CLASS.opaque ? [1, 1] : [...numbersOf(parts.next(outer), outer, MAX_DIMENSIONS)];
    const name = nameOf(parts.next(outer).data);
    const place = depth === 0 && name !== "" ? { ...outer, path: name } : outer;
    if (size.length < 2 || !size.every((length) => Number.isInteger(length) && length >= 0)) {
      throw damaged(place, "has no valid size");
    }
    if (size.includes(0)) return { name, value: arrayClass === CLASS.char ? text("") : emptyMatrix(), whole: false };
    const value = this.readValue(flags, size, parts, place, depth);
    return { name, value, whole: !this.unread.has(value) };
  }

  private readValue(flags: number, size: number[], parts: Elements, place: Place, depth: number): Value {
    const arrayClass = flags & 0xff;
    const [rows, columns] = size;
    const count = size.reduce((product, length) => product * length);
    // Octave gives a sparse logical matrix a dense class; its row indices betray it.
    const isSparseLogical = flags & LOGICAL_FLAG && parts.nextType(place) === TYPE.int32;
    if (arrayClass === CLASS.sparse || isSparseLogical) {
      return flags & COMPLEX_FLAG ? this.skip("complex") : this.readSparse(rows, columns, flags, parts, place);
    }
    if (count !== rows * columns) return this.skip(`an array of ${size.length} dimensions`);
    if (arrayClass === CLASS.struct) {
      return count === 1 ? this.readStruct(parts, place, depth) : this.skip("an array of structs");
    }
    const isNumeric = arrayClass >= CLASS.firstNumeric && arrayClass <= CLASS.lastNumeric;
    if (!isNumeric && arrayClass !== CLASS.char && arrayClass !== CLASS.cell) return this.skip("an object");
    if (count > parts.remaining) throw damaged(place, `is too short for its size of ${rows}×${columns}`);
    this.countEntries(count);
    if (arrayClass === CLASS.char) return this.readText(parts.next(place), rows, count, place);
    if (arrayClass === CLASS.cell) {
      const cells = Array.from({ length: count }, () => this.readArray(parts, place, depth + 1).value);
      return this.cellArray(rows, columns, cells);
    }
    const readPart = (): Matrix => {
      const values = numbersOf(parts.next(place), place, count);
      if (values.length < count) throw damaged(place, `holds ${values.length} values where ${count} belong`);
      return matrix("number", rows, columns, values);
    };
    const real = readPart();
    if (flags & COMPLEX_FLAG) this.imaginaryParts.set(real, readPart());
    return real;
  }

  /** It is filled in when first used: a solved case holds large ones, such as Ybus, that nothing needs. */
  private readSparse(rows: number, columns: number, flags: number, parts: Elements, place: Place): Matrix {
    const elements = [parts.next(place), parts.next(place), parts.next(place)];
    const fill = (): Float64Array => {
      this.countEntries(rows * columns);
      const [rowOf, starts, entries] = elements.map((element) => numbersOf(element, place, LIMITS.matrixEntries + 1));
      const isValid =
        starts.length === columns + 1 &&
        starts.every((start, column) => start >= (starts[column - 1] ?? 0) && start <= rowOf.length) &&
        rowOf.subarray(0, starts[columns]).every((row) => row >= 0 && row < rows) &&
        (flags & LOGICAL_FLAG || entries.length >= starts[columns]);
      if (!isValid) throw damaged(place, "is no valid sparse matrix");
      const values = new Float64Array(rows * columns);
      for (let column = 0; column < columns; column++) {
        for (let k = starts[column]; k < starts[column + 1]; k++) {
          values[rowOf[k] * columns + column] = flags & LOGICAL_FLAG ? 1 : entries[k];
        }
      }
      return values;
    };
    let filled: Float64Array | undefined;
    return {
      kind: "number",
      rows,
      columns,
      get values() {
        filled ??= fill();
        return filled;
      },
    };
  }

  private countEntries(count: number): void {
    this.limit(count, LIMITS.matrixEntries, "entries in one matrix");
    this.entries += count;
    this.limit(this.entries, MAX_ENTRIES, "entries in all");
  }

  private readStruct(parts: Elements, place: Place, depth: number): Value {
    const [width] = numbersOf(parts.next(place), place, 1);
    const names = parts.next(place).data;
    if (names.length > 0 && !(width >= 1)) throw damaged(place, "has no valid field names");
    const fields = new Map<string, Value>();
    for (let at = 0; at < names.length; at += width) {
      const name = nameOf(names.subarray(at, at + width));
      const inner = { ...place, path: `${place.path}.${name}` };
      fields.set(name, this.readArray(parts, inner, depth + 1).value);
    }
    return { kind: "struct", fields };
  }

  /** Several rows of characters are a list of texts, padded with blanks. */
  private readText(element: Element, rows: number, count: number, place: Place): Value {
    if (rows === 1) return text(lettersOf(element, place));
    this.arrays += rows;
    this.limit(this.arrays, MAX_ARRAYS, "arrays");
    // Each entry is a letter, or in Octave a byte of one.
    const letters = element.type === TYPE.utf8 && element.data.length === count ? undefined : lettersOf(element, place);
    const texts = Array.from({ length: rows }, (_, row) => {
      const places = Array.from({ length: count / rows }, (_, column) => column * rows + row);
      const line = letters
        ? places.map((at) => letters[at]).join("")
        : UTF8.decode(Uint8Array.from(places, (at) => element.data[at]));
      return text(line.trimEnd());
    });
    return this.cellArray(rows, 1, texts);
  }

  private cellArray(rows: number, columns: number, cells: Value[]): Matrix {
    const handles = Float64Array.from(cells, (value) => this.contents.push(value) - 1);
    return matrix("cell", rows, columns, handles);
  }

  private skip(what: string): Value {
    const value: Value = { kind: "struct", fields: new Map() };
    this.unread.set(value, what);
    return value;
  }

  private limit(count: number, maximum: number, what: string): void {
    if (count > maximum) throw this.tooLarge(`${formatCount(maximum)} ${what}`);
  }

  private tooLarge(limit: string): InputError {
    const cure = "Save the case alone, as in save('case.mat', 'mpc').";
    return new InputError(`the file is past the limit of ${limit}. ${cure}`, { file: this.file });
  }
}

function text(letters: string): Value {
  return { kind: "text", text: letters };
}

function emptyMatrix(): Matrix {
  return matrix("number", 0, 0, new Float64Array());
}

/** From entries that are stored column by column. */
function matrix(kind: Matrix["kind"], rows: number, columns: number, values: Float64Array): Matrix {
  if (rows <= 1 || columns <= 1) return { kind, rows, columns, values };
  return transpose({ kind, rows: columns, columns: rows, values });
}

const UTF8 = new TextDecoder();
const MAX_NAME_LENGTH = 2048;

function nameOf(bytes: Uint8Array): string {
  return UTF8.decode(bytes.subarray(0, MAX_NAME_LENGTH)).split("\0", 1)[0];
}

function lettersOf(element: Element, place: Place): string {
  if (element.type === TYPE.utf8) return UTF8.decode(element.data);
  let letters = "";
  for (const code of numbersOf(element, place, LIMITS.matrixEntries)) {
    letters += code > 0xffff && code <= 0x10ffff ? String.fromCodePoint(Math.floor(code)) : String.fromCharCode(code);
  }
  return letters;
}
