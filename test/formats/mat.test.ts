import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/errors.js";
import { parseCase } from "../../src/formats/matpower/index.js";
import { readCase } from "../../src/formats/readers.js";
import { writer } from "./mat-writer.js";
import { BRANCH_ROWS, BUS_ROWS, COST_ROWS, GEN_ROWS, rowsOf, TRIANGLE } from "./samples.js";

const NAMES = ["Köln", "北京 😀", "<img src=x onerror=alert(1)>"];

function triangle({ matrix, text, cell }) {
  return {
    version: text("2"),
    baseMVA: matrix([[100]]),
    ...{ bus: matrix(BUS_ROWS), gen: matrix(GEN_ROWS), branch: matrix(BRANCH_ROWS), gencost: matrix(COST_ROWS) },
    bus_name: cell(NAMES.map(text)),
  };
}

const plain = writer();
const read = (bytes) => readCase(bytes, "grid.mat");
const withFields = (fields) => plain.file({ mpc: plain.struct({ ...triangle(plain), ...fields }) });
const sparse = (size, rows, starts, values) =>
  plain.array(5, size, [
    ...[rows, starts].map((indices) => plain.element(5, Buffer.from(Int32Array.from(indices).buffer))),
    plain.element(9, Buffer.from(Float64Array.from(values).buffer)),
  ]);
const SPARSE = sparse([2, 3], [1, 0, 1], [0, 1, 1, 3], [4, 5, 6]);
const HUGE = sparse([2 ** 30, 1], [7], [0, 1], [1]);

describe("a MAT-file", () => {
  const flags = [false, true];
  const layouts = flags.flatMap((bigEndian) =>
    flags.flatMap((compressed) =>
      flags.flatMap((narrow) => flags.map((loose) => ({ bigEndian, compressed, narrow, loose }))),
    ),
  );
  it.each(layouts)("gives its .m twin's case when written %j", async (layout) => {
    const write = writer(layout);
    const grid = await read(write.file(layout.loose ? triangle(write) : { results: write.struct(triangle(write)) }));
    const twin = parseCase(TRIANGLE);
    for (const table of ["bus", "gen", "branch", "gencost"]) expect(rowsOf(grid[table])).toEqual(rowsOf(twin[table]));
    expect(grid).toMatchObject({
      name: "grid",
      baseMVA: 100,
      labels: [{ field: "bus_name", texts: NAMES }],
      warnings: [],
    });
  });

  it("is told by its content, whatever its name", async () => {
    expect((await readCase(withFields({}), "renamed.m")).bus.rows).toBe(3);
  });

  it("reads a matrix of characters as a list, even where Octave announces too many bytes for it", async () => {
    const gentype = plain.array(4, [2, 2], [plain.element(16, Buffer.from([0x53, 0xc3, 0x54, 0xa4]))], 4);
    const grid = await read(plain.file({ gentype, ...triangle(plain) }));
    expect(grid.labels[0]).toEqual({ field: "gentype", texts: ["ST", "ä"] });
  });

  it("reads a sparse matrix", async () => {
    const grid = await read(withFields({ A: SPARSE }));
    expect(rowsOf(grid.fields.A)).toEqual([
      [0, 0, 5],
      [4, 0, 6],
    ]);
  });

  it("warns of the fields and cases that it does not use", async () => {
    const mpc = plain.struct({ ...triangle(plain), Ybus: HUGE, cube: plain.array(6, [1, 1, 2], []) });
    const { warnings } = await read(plain.file({ old: mpc, mpc, handle: plain.array(16, [1, 1], []) }));
    expect(warnings.join("\n")).toMatch(/\(Ybus, cube\).*\n.*other cases \(old\)/);
  });

  it("keeps the iron losses that to_mpc writes, beside the table or as complex charging", async () => {
    const branch = BRANCH_ROWS.map((row, k) => row.with(8, k === 0 ? 2 : 0));
    const beside = withFields({
      branch: plain.matrix(branch),
      branch_g: plain.matrix([[0.08, 0, 0]]),
      internal: plain.struct({ Ybus: SPARSE }),
    });
    const imaginary = branch.map((row, k) => row.map((_, column) => (k === 0 && column === 4 ? -0.08 : 0)));
    for (const bytes of [beside, withFields({ branch: plain.matrix(branch, imaginary) })]) {
      const grid = await read(bytes);
      expect(rowsOf(grid.bus).map((row) => row[4])).toEqual([1, 4, 0]);
      expect(grid.warnings).toEqual([]);
    }
  });

  const nested = Array.from({ length: 101 }).reduce((inner) => plain.cell([inner]), plain.text("x"));
  const mpc = plain.struct(triangle(plain));
  it.each([
    ["version 7.3", Buffer.from("MATLAB 7.3 MAT-file".padEnd(512)), /version 7\.3.*'-v7'/],
    ["Octave's text", Buffer.from("# Created by Octave 7.3.0\n"), /Octave's own text format.*'-v7'/],
    ["version 4", Buffer.alloc(200), /no MAT-file of version 5 to 7/],
    ["text in place of bytes", "MATLAB 5.0 MAT-file", /Pass its bytes/],
    ["a file that was cut short", withFields({}).subarray(0, 600), /mpc\.bus is too short.*cut short/],
    ["a file without a case", plain.file({ x: plain.text("y") }), /no case, only x/],
    ["two cases", plain.file({ a: mpc, b: mpc }), /several cases \(a, b\)/],
    ["a sparse matrix past the limit", withFields({ A: HUGE }), /limit of 20,000,000 entries/],
    ["a row beyond a sparse matrix", withFields({ A: sparse([1, 1], [1], [0, 1], [1]) }), /mpc\.A is no valid sparse/],
    ["a complex table", withFields({ gen: plain.matrix(GEN_ROWS, GEN_ROWS) }), /gen is complex/],
    ["a size beyond its data", withFields({ bus: plain.array(6, [2 ** 30, 2 ** 30], []) }), /mpc\.bus is too short/],
    ["deep nesting", withFields({ nested }), /limit of 100 levels/],
  ])("refuses %s", async (_, source, message) => {
    await expect(read(source)).rejects.toThrow(message);
  });

  it("refuses to unpack past its limit", async () => {
    // A deflate block that ends on a byte boundary can be repeated. This one holds 16 MiB of zeros.
    const packed = deflateSync(Buffer.alloc(2 ** 24), { finishFlush: 3 });
    const bomb = Buffer.concat([packed.subarray(0, 2), ...Array(200).fill(packed.subarray(2))]);
    await expect(read(plain.file({ bomb: () => plain.element(15, bomb) }))).rejects.toThrow(
      /256 MiB when decompressed/,
    );
  });

  it("survives any bytes being changed or cut off", async () => {
    const packed = writer({ compressed: true });
    const samples = fc.constantFrom(withFields({}), withFields({ A: SPARSE }), packed.file(triangle(packed)));
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 4, 5, 8, 14, 15, 17, 127, 255)), {
      maxLength: 4,
    });
    const property = fc.asyncProperty(
      samples,
      edits,
      fc.option(fc.nat(), { freq: 2 }),
      async (sample, changes, cut) => {
        const bytes = Uint8Array.from(sample.subarray(0, cut === null ? undefined : 1 + (cut % sample.length)));
        for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
        const outcome = await read(bytes).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
        else expect(outcome.bus.values).toHaveLength(outcome.bus.rows * outcome.bus.columns);
      },
    );
    await fc.assert(property, { seed: 14, numRuns: 500 });
  });
});
