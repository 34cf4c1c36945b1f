import { InputError } from "../../errors.js";

// The data elements of a Level 5 MAT-file: a type, a length, and that many bytes.

export const TYPE = { int32: 5, matrix: 14, compressed: 15, utf8: 16 } as const;

type Getter =
  `get${"Int8" | "Uint8" | "Int16" | "Uint16" | "Int32" | "Uint32" | "Float32" | "Float64" | "BigInt64" | "BigUint64"}`;

/** How to read each numeric type, and its width. The last three are UTF-8, UTF-16 and UTF-32. */
// biome-ignore format: one row per family of types
const NUMERIC: Record<number, [Getter, number] | undefined> = {
  1: ["getInt8", 1], 2: ["getUint8", 1], 3: ["getInt16", 2], 4: ["getUint16", 2], 5: ["getInt32", 4], 6: ["getUint32", 4],
  7: ["getFloat32", 4], 9: ["getFloat64", 8], 12: ["getBigInt64", 8], 13: ["getBigUint64", 8],
  16: ["getUint8", 1], 17: ["getUint16", 2], 18: ["getUint32", 4],
};

export interface Element {
  type: number;
  data: Uint8Array;
}

/** Where in which file bytes lie, for messages, and their order. */
export interface Place {
  file: string;
  littleEndian: boolean;
  /** The variable or field, such as "mpc.bus". */
  path: string;
}

export function damaged({ file, path }: Place, fault: string): InputError {
  return new InputError(`${path} ${fault}. The MAT-file is damaged or cut short; copy or save it again.`, { file });
}

/** Reads the elements that follow each other in `bytes`. */
export class Elements {
  private readonly view: DataView;
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  nextType(place: Place): number {
    if (this.remaining < 8) throw damaged(place, "ends early");
    return this.view.getUint32(this.at, place.littleEndian) & 0xffff;
  }

  /**
   * Lets `read` at the parts of the next element, an array. It ends where its parts do, if `read` takes them all,
   * since Octave announces four bytes too many for each tiny matrix of characters inside.
   */
  array<Read extends { whole: boolean }>(place: Place, read: (parts: Elements) => Read): Read {
    if (this.nextType(place) !== TYPE.matrix) throw damaged(place, "is no array");
    const start = this.at + 8;
    const parts = new Elements(
      this.bytes.subarray(start, start + this.view.getUint32(this.at + 4, place.littleEndian)),
    );
    const result = read(parts);
    if (result.whole) this.at = start + parts.at;
    else this.next(place);
    return result;
  }

  next(place: Place): Element {
    const type = this.nextType(place);
    const word = this.view.getUint32(this.at, place.littleEndian);
    // Up to four bytes of data share the tag's eight, with their length in the upper half of its first word.
    const small = word >>> 16 !== 0;
    const length = small ? word >>> 16 : this.view.getUint32(this.at + 4, place.littleEndian);
    const start = this.at + (small ? 4 : 8);
    const room = small ? 4 : this.bytes.length - start;
    if (length > room) throw damaged(place, `announces ${length} bytes where ${room} are left`);
    this.at = small ? start + 4 : start + (type === TYPE.compressed ? length : Math.ceil(length / 8) * 8);
    return { type, data: this.bytes.subarray(start, start + length) };
  }
}

/** The numbers of an element. MATLAB stores doubles in the narrowest type that holds them. */
export function numbersOf({ type, data }: Element, place: Place, maxCount: number): Float64Array {
  const [getter, width] = NUMERIC[type] ?? [];
  if (!getter || !width) throw damaged(place, `holds data of the unknown type ${type}`);
  const count = Math.floor(data.length / width);
  if (count > maxCount) throw damaged(place, `holds ${count} values where ${maxCount} belong`);
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const values = new Float64Array(count);
  for (let k = 0; k < count; k++) values[k] = Number(view[getter](k * width, place.littleEndian));
  return values;
}

/** A browser unpacks all of a slice at once, to as much as a thousand times its size. */
const SLICE_BYTES = 2 ** 16;

/** Unpacks a compressed element, or gives up as soon as it has grown past `maxBytes`. */
export async function inflate(data: Uint8Array, maxBytes: number, place: Place): Promise<Uint8Array | undefined> {
  let fed = 0;
  const slices = new ReadableStream<BufferSource>({
    pull(controller) {
      if (fed >= data.length) return controller.close();
      controller.enqueue(data.slice(fed, fed + SLICE_BYTES));
      fed += SLICE_BYTES;
    },
  });
  const reader = slices.pipeThrough(new DecompressionStream("deflate")).getReader();
  const read = (): Promise<ReadableStreamReadResult<Uint8Array>> =>
    reader.read().catch(() => Promise.reject(damaged(place, "cannot be decompressed")));
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (let chunk = await read(); !chunk.done; chunk = await read()) {
    length += chunk.value.length;
    if (length > maxBytes) {
      await reader.cancel().catch(() => {});
      return undefined;
    }
    chunks.push(chunk.value);
  }
  const bytes = new Uint8Array(length);
  chunks.reduce((at, chunk) => {
    bytes.set(chunk, at);
    return at + chunk.length;
  }, 0);
  return bytes;
}
