import fc from "fast-check";
import { expect, it } from "vitest";
import { jsonPieces } from "../../src/formats/json-pieces.js";

it("gives the text of JSON.stringify", () => {
  const row = fc.dictionary(fc.string(), fc.oneof(fc.jsonValue({ maxDepth: 3 }), fc.double(), fc.constant(undefined)));
  const tables = fc.dictionary(fc.string(), fc.oneof(fc.array(row), fc.array(fc.record({ rows: fc.array(row) })), row));
  fc.assert(
    fc.property(tables, (value) => [...jsonPieces(value)].join("") === `${JSON.stringify(value)}\n`),
    { seed: 1, numRuns: 60 },
  );
});

it("keeps the pieces of long tables short, also within periods", () => {
  const buses = Array.from({ length: 30_001 }, (_, bus) => ({ bus, vm: 1 }));
  const result = { buses, periods: [{ buses }, { buses }] };
  const pieces = [...jsonPieces(result)];
  expect(pieces.join("")).toBe(`${JSON.stringify(result)}\n`);
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(50_000);
});
