import { deflateSync } from "node:zlib";

/** Writes the parts of MAT-files. The suite in test/languages also reads files that Octave itself wrote. */
export function writer({ bigEndian = false, compressed = false, narrow = false } = {}) {
  const pack = (List, values) => {
    const bytes = Buffer.from(List.from(values).buffer);
    return bigEndian && List.BYTES_PER_ELEMENT > 1 ? bytes[`swap${8 * List.BYTES_PER_ELEMENT}`]() : bytes;
  };
  const element = (type, data, announced = data.length) => {
    const small = data.length > 0 && data.length <= 4;
    const tag = pack(Uint32Array, small ? [(data.length << 16) | type] : [type, announced]);
    return Buffer.concat([tag, data, Buffer.alloc(type === 15 ? 0 : -(tag.length + data.length) & 7)]);
  };
  const array =
    (flags, size, parts, surplus = 0) =>
    (name = "") => {
      const head = [element(6, pack(Uint32Array, [flags, 0])), element(5, pack(Int32Array, size))];
      const data = Buffer.concat([...head, element(1, Buffer.from(name)), ...parts]);
      return element(14, data, data.length + surplus);
    };
  const entries = (rows) => {
    const values = rows[0].flatMap((_, column) => rows.map((row) => row[column]));
    const fits = narrow && values.every((value) => Number.isInteger(value) && Math.abs(value) < 2 ** 15);
    return fits ? element(3, pack(Int16Array, values)) : element(9, pack(Float64Array, values));
  };
  const codes = (text) => Array.from({ length: text.length }, (_, k) => text.charCodeAt(k));
  return {
    array,
    element,
    matrix: (rows, imaginary) =>
      array(
        imaginary ? 0x806 : 6,
        [rows.length, rows[0].length],
        [rows, ...(imaginary ? [imaginary] : [])].map(entries),
      ),
    text: (text) =>
      array(
        4,
        [1, text.length],
        [narrow ? element(16, Buffer.from(text)) : element(4, pack(Uint16Array, codes(text)))],
      ),
    cell: (items) =>
      array(
        1,
        [items.length, 1],
        items.map((item) => item()),
      ),
    struct: (fields) => {
      const names = Object.keys(fields).map((name) => name.padEnd(32, "\0"));
      const head = [element(5, pack(Int32Array, [32])), element(1, Buffer.from(names.join("")))];
      return array(2, [1, 1], [...head, ...Object.values(fields).map((field) => field())]);
    },
    file: (variables) => {
      const header = Buffer.concat([
        Buffer.from("MATLAB 5.0 MAT-file".padEnd(124)),
        pack(Uint16Array, [0x100, 0x4d49]),
      ]);
      const bodies = Object.entries(variables).map(([name, variable]) => variable(name));
      return Buffer.concat([header, ...bodies.map((body) => (compressed ? element(15, deflateSync(body)) : body))]);
    },
  };
}
