// Structured cloning spends most of its time on each small object's keys. A round's messages are hundreds of objects
// of a few shapes, so they cross threads as one tape of numbers, with each shape's keys listed once.

/** Plain data, ready for `postMessage` with `[tape.buffer]` as the transfer list. */
export interface Packed<Value> {
  tape: Float64Array<ArrayBuffer>;
  /** Strings and lists of keys, as JSON. */
  words: string;
  /** Only carries the type. */
  value?: Value;
}

const TYPED_ARRAYS = [
  Float64Array,
  Int32Array,
  Uint8Array,
  Uint32Array,
  Float32Array,
  Int8Array,
  Int16Array,
  Uint16Array,
];

/** Each value starts with one of these. */
const NUMBER = 0;
const NUMBERS = 1;
const OBJECT = 2;
const ARRAY = 3;
const CONSTANT = 4;
const STRING = 5;
const TYPED_ARRAY = 6;
/** An object that a later `REFERENCE` may name by its place on the tape. */
const SHARED_OBJECT = 7;
const REFERENCE = 8;

const CONSTANTS = [false, true, null, undefined];
/** An object that takes this much tape, such as a case that many regions use, is written only once. */
const MIN_SHARED_LENGTH = 128;
/** A tape that has grown past this is not kept for the next message. */
const MAX_SPARE_LENGTH = 1 << 16;

type Fields = Record<string, unknown>;
type Words = [strings: string[], shapes: string[][]];

let spareTape = new Float64Array(1024);

/** Takes numbers, strings, booleans, null, undefined, arrays, typed arrays and plain objects. Every bit survives. */
export function pack<Value>(value: Value): Packed<Value> {
  const writer = new Writer();
  writer.write(value);
  const { tape, length, strings, shapes } = writer;
  const words = JSON.stringify([strings, shapes] satisfies Words);
  if (tape.length > MAX_SPARE_LENGTH) return { tape: tape.subarray(0, length), words };
  spareTape = tape;
  return { tape: tape.slice(0, length), words };
}

/** The typed arrays of the result are views of the tape. */
export function unpack<Value>({ tape, words }: Packed<Value>): Value {
  return new Reader(tape, JSON.parse(words)).read() as Value;
}

class Writer {
  tape = spareTape;
  length = 0;
  readonly strings: string[] = [];
  readonly shapes: string[][] = [];
  private readonly shared = new Map<object, number>();

  write(value: unknown): void {
    if (typeof value === "number") this.put(NUMBER, value);
    else if (Array.isArray(value)) this.writeArray(value);
    else if (typeof value === "string") this.put(STRING, this.strings.push(value) - 1);
    else if (typeof value !== "object" || value === null) this.writeConstant(value);
    else if (ArrayBuffer.isView(value)) this.writeTypedArray(value);
    else this.writeObject(value);
  }

  private put(tag: number, value: number): void {
    this.reserve(2);
    this.tape[this.length++] = tag;
    this.tape[this.length++] = value;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.tape.length) return;
    // Pages that stay untouched cost nothing, while each outgrown tape lingers until it is collected.
    const grown = new Float64Array(4 * (this.length + count));
    new Uint8Array(grown.buffer).set(new Uint8Array(this.tape.buffer, 0, 8 * this.length));
    this.tape = grown;
  }

  private writeConstant(value: unknown): void {
    const index = CONSTANTS.indexOf(value as boolean);
    if (index < 0) throw new TypeError(`a ${typeof value} cannot be sent to a worker`);
    this.put(CONSTANT, index);
  }

  private writeArray(items: unknown[]): void {
    const count = items.length;
    const start = this.length;
    this.put(NUMBERS, count);
    this.reserve(count);
    const { tape, length } = this;
    for (let k = 0; k < count; k++) {
      const item = items[k];
      if (typeof item !== "number") {
        tape[start] = ARRAY;
        for (let i = 0; i < count; i++) this.write(items[i]);
        return;
      }
      tape[length + k] = item;
    }
    this.length += count;
  }

  private writeTypedArray(view: ArrayBufferView): void {
    const { buffer, byteOffset, byteLength } = view;
    // By name, since a test runner or a frame may have constructors of its own.
    const kind = TYPED_ARRAYS.findIndex(({ name }) => name === view.constructor.name);
    if (kind < 0) throw new TypeError(`a ${view.constructor.name} cannot be sent to a worker`);
    const count = Math.ceil(byteLength / 8);
    this.put(TYPED_ARRAY, kind);
    this.reserve(1 + count);
    this.tape[this.length++] = byteLength;
    new Uint8Array(this.tape.buffer).set(new Uint8Array(buffer, byteOffset, byteLength), 8 * this.length);
    this.length += count;
  }

  private writeObject(object: object): void {
    const place = this.shared.size > 0 ? this.shared.get(object) : undefined;
    if (place !== undefined) {
      this.tape[place] = SHARED_OBJECT;
      this.put(REFERENCE, place);
      return;
    }
    const start = this.length;
    this.put(OBJECT, this.shapeOf(Object.keys(object)));
    const values = Object.values(object);
    for (let k = 0; k < values.length; k++) this.write(values[k]);
    if (this.length - start >= MIN_SHARED_LENGTH) this.shared.set(object, start);
  }

  private shapeOf(keys: string[]): number {
    const { shapes } = this;
    for (let shape = shapes.length - 1; shape >= 0; shape--) {
      const known = shapes[shape];
      if (known.length !== keys.length) continue;
      let same = 0;
      while (same < keys.length && known[same] === keys[same]) same++;
      if (same === keys.length) return shape;
    }
    return shapes.push(keys) - 1;
  }
}

class Reader {
  private at = 0;
  private readonly strings: string[];
  private readonly keys: string[][];
  /** Copying one of these gives an object all of its fields at once, which is faster than adding them. */
  private readonly blanks: Fields[];
  private readonly shared = new Map<number, Fields>();

  constructor(
    private readonly tape: Float64Array<ArrayBuffer>,
    [strings, shapes]: Words,
  ) {
    this.strings = strings;
    this.blanks = shapes.map((keys) => Object.fromEntries(keys.map((key) => [key, null])));
    this.keys = this.blanks.map(Object.keys);
  }

  read(): unknown {
    const place = this.at;
    const value = this.tape[place + 1];
    this.at += 2;
    switch (this.tape[place] | 0) {
      case NUMBER:
        return value;
      case NUMBERS:
        return this.readNumbers(value | 0);
      case OBJECT:
        return this.readObject(value | 0);
      case ARRAY:
        return this.readArray(value | 0);
      case CONSTANT:
        return CONSTANTS[value | 0];
      case STRING:
        return this.strings[value | 0];
      case TYPED_ARRAY:
        return this.readTypedArray(value | 0);
      case SHARED_OBJECT:
        return this.shared.set(place, this.readObject(value | 0)).get(place);
      default:
        return this.shared.get(value);
    }
  }

  private readNumbers(count: number): number[] {
    const { tape, at } = this;
    const numbers: number[] = new Array(count);
    for (let k = 0; k < count; k++) numbers[k] = tape[at + k];
    this.at += count;
    return numbers;
  }

  private readArray(count: number): unknown[] {
    const items: unknown[] = [];
    for (let k = 0; k < count; k++) items.push(this.read());
    return items;
  }

  private readObject(shape: number): Fields {
    const keys = this.keys[shape];
    const object = { ...this.blanks[shape] };
    for (let k = 0; k < keys.length; k++) object[keys[k]] = this.read();
    return object;
  }

  private readTypedArray(kind: number): ArrayBufferView {
    const type = TYPED_ARRAYS[kind];
    const bytes = this.tape[this.at++];
    const view = new type(this.tape.buffer, 8 * this.at, bytes / type.BYTES_PER_ELEMENT);
    this.at += Math.ceil(bytes / 8);
    return view;
  }
}
