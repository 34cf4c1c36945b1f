import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Watchdog } from "../../src/remote/agent/watchdog.js";
import { decode, encode } from "../../src/remote/wire/codec.js";
import { Assembler, split } from "../../src/remote/wire/parts.js";
import { tokenOf } from "../../src/remote/wire/subjects.js";

describe("the codec", () => {
  it("keeps what JSON lacks", () => {
    const odd = [Infinity, -Infinity, Number.NaN, -0, 0, 5e-324];
    const value = {
      odd,
      absent: undefined,
      none: null,
      word: "NaN",
      table: Float64Array.from([1, ...odd]).subarray(1),
      ends: Int32Array.of(7, -1, 2 ** 31 - 1).subarray(1),
    };
    expect(decode(encode(value))).toStrictEqual(value);
  });

  it("keeps every double", () => {
    fc.assert(fc.property(fc.array(fc.double()), (list) => void expect(decode(encode(list))).toStrictEqual(list)));
  });

  it("lets no message set a prototype", () => {
    const decoded = decode(Buffer.from('{"__proto__": {"kind": "hello"}}'));
    expect(Object.getPrototypeOf(decoded)).toBe(Object.prototype);
  });
});

describe("a message in parts", () => {
  const message = Buffer.from(Array.from({ length: 1000 }, (_, k) => k % 251));
  const parts = split(message, 300);

  it("is whole once each part has come, in any order and however often", () => {
    const assembler = new Assembler(10_000);
    const results = [3, 1, 1, 0, 3, 2].map((index) => assembler.add("a", parts[index]));
    expect(results).toEqual([...new Array(5).fill(undefined), message]);
  });

  it("takes no part from another sender, or of other contents", () => {
    const assembler = new Assembler(10_000);
    for (const part of parts.slice(1)) assembler.add("a", part);
    expect(assembler.add("b", parts[0])).toBeUndefined();
    expect(assembler.add("a", { ...parts[0], bytes: parts[1].bytes })).toBeUndefined();
  });

  it("is refused if too large or mislabelled, and forgotten if too much else is unfinished", () => {
    const small = new Assembler(900);
    expect(() => parts.map((part) => small.add("a", part))).toThrow(/larger than 900 bytes/);
    expect(() => small.add("a", { label: "x 1 1", bytes: message })).toThrow(/malformed label/);
    const assembler = new Assembler(2000);
    for (const part of parts.slice(1)) assembler.add("a", part);
    for (let sender = 0; sender < 20; sender++) assembler.add(String(sender), parts[0]);
    expect(assembler.add("a", parts[0])).toBeUndefined();
  });
});

it("turns any name into one token, from which it can be read again", () => {
  expect(tokenOf("Süd 1.*")).toBe("S%C3%BCd%201%2E%2A");
  fc.assert(
    fc.property(fc.string({ unit: "binary", minLength: 1, maxLength: 15 }), (name) => {
      expect(tokenOf(name)).toMatch(/^[\w%-]+$/);
      expect(decodeURIComponent(tokenOf(name))).toBe(name);
    }),
  );
});

it("stops a computation that never ends, and passes other errors on as they are", () => {
  const endless = (): never => {
    for (;;);
  };
  expect(() => new Watchdog(20).run(endless)).toThrow(/longer than the agent's --call-timeout of 0.02 s/);
  expect(() => new Watchdog(60_000).run(() => JSON.parse("{"))).toThrow(SyntaxError);
});
