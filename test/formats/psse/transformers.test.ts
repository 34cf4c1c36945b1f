import { describe, expect, it } from "vitest";
import { add, type Complex, multiply, polar, scale, ZERO } from "../../../src/formats/complex.js";
import { inspect, powerFlow } from "../../../src/index.js";
import { BUILD_WARNINGS } from "../../support/build.js";
import { refusal } from "../samples.js";
import { figuresOf, namesOf, pairWith, rawOf, read } from "./samples.js";

// One transformer, as its test report gives it. No tap is at the nominal voltage, and neither is at its bus's base.
const WINDINGS = [
  { baseKV: 380, nominalKV: 400, tapKV: 390, shift: 4 },
  { baseKV: 110, nominalKV: 120, tapKV: 117, shift: 0 },
  { baseKV: 30, nominalKV: 31.5, tapKV: 32, shift: -30 },
];
/** Between windings 1 and 2, 2 and 3, and 3 and 1: the load loss, and the impedance voltage per unit. */
const PAIRS = [
  { mva: 300, watts: 600e3, impedance: 0.14 },
  { mva: 80, watts: 190e3, impedance: 0.06 },
  { mva: 60, watts: 150e3, impedance: 0.11 },
];
const NO_LOAD = { watts: 120e3, current: 0.003 };
const SYSTEM_MVA = 100;
const RADIANS = Math.PI / 180;

const conjugate = ({ re, im }: Complex): Complex => ({ re, im: -im });
const sum = (terms: Complex[]): Complex => terms.reduce(add, ZERO);
const fromMagnitude = (re: number, magnitude: number): Complex => ({ re, im: Math.sqrt(magnitude ** 2 - re ** 2) });

const onOwnRating = PAIRS.map(({ mva, watts, impedance }) => fromMagnitude(watts / 1e6 / mva, impedance));
const onSystem = onOwnRating.map((z, at) => scale(z, SYSTEM_MVA / PAIRS[at].mva));

/** The no-load admittance in siemens. */
function magnetizing(nominalKV: number): Complex {
  return conjugate(scale(fromMagnitude(NO_LOAD.watts / 1e6, NO_LOAD.current * PAIRS[0].mva), nominalKV ** -2));
}

/** The state that follows from chosen currents, by the pairs' impedances, in kV and MVA. Winding 1 feeds the others. */
function solved(count: number, nominalKV: number) {
  const drawn = [polar(1.4, -0.5), count === 3 ? polar(0.3, -0.2) : ZERO];
  const [z12, z23, z31] = onSystem;
  const mutual = scale(sum([z12, z31, scale(z23, -1)]), 1 / 2);
  const first = polar(1.01, -WINDINGS[0].shift * RADIANS);
  const inner = [
    first,
    sum([first, scale(sum([multiply(z12, drawn[0]), multiply(mutual, drawn[1])]), -1)]),
    sum([first, scale(sum([multiply(mutual, drawn[0]), multiply(z31, drawn[1])]), -1)]),
  ];
  const currents = [sum(drawn), ...drawn];
  return WINDINGS.slice(0, count).map(({ baseKV, tapKV, shift }, at) => {
    const { re, im } = multiply(inner[at], polar(tapKV, shift * RADIANS));
    const kV = Math.hypot(re, im);
    const core = at === 0 ? scale(conjugate(magnetizing(nominalKV)), kV ** 2) : ZERO;
    const power = add(scale(multiply(inner[at], conjugate(currents[at])), SYSTEM_MVA), core);
    return { vm: kV / baseKV, va: Math.atan2(im, re) / RADIANS, power };
  });
}

interface Codes {
  count: number;
  cw: number;
  cz: number;
  cm: number;
  /** Otherwise NOMV is 0, and the nominal voltages are the buses'. */
  nomv: boolean;
}

function stated(
  { count, cw, cz, cm, nomv }: Codes,
  stored = false,
): { text: string; state: ReturnType<typeof solved> } {
  const nominal = WINDINGS.map(({ baseKV, nominalKV }) => (nomv ? nominalKV : baseKV));
  const state = solved(count, nominal[0]);
  const perUnit = scale(magnetizing(nominal[0]), WINDINGS[0].baseKV ** 2 / SYSTEM_MVA);
  const core = cm === 1 ? [perUnit.re, perUnit.im] : [NO_LOAD.watts, NO_LOAD.current];
  const impedances = PAIRS.slice(0, count === 2 ? 1 : 3).map(({ mva, watts, impedance }, at) => {
    const { re, im } = [onSystem[at], onOwnRating[at], { re: watts, im: impedance }][cz - 1];
    return [re, im, mva];
  });
  const windings = WINDINGS.slice(0, count).map(({ baseKV, tapKV, shift }, at) => {
    const fields = [[tapKV / baseKV, tapKV, tapKV / nominal[at]][cw - 1], nomv ? nominal[at] : 0];
    return (count === 2 && at === 1 ? fields : [...fields, shift]).join();
  });
  const text = rawOf({
    bus: state.map(
      ({ vm, va }, at) =>
        `${at + 1},'',${WINDINGS[at].baseKV},${at === 0 ? 3 : 1}${stored ? `,1,1,1,${vm},${va}` : ""}`,
    ),
    load: state.slice(1).map(({ power }, at) => `${at + 2},'1',1,1,1,${power.re},${power.im}`),
    generator: [`1,'1',${state[0].power.re},${state[0].power.im},999,-999,${state[0].vm}`],
    transformer: [`1,2,${count === 2 ? 0 : 3},'1',${cw},${cz},${cm},${core}`, impedances.join(), ...windings],
  });
  return { text, state };
}

const ALL_CODES = [2, 3].flatMap((count) =>
  [1, 2, 3].flatMap((cw) =>
    [1, 2, 3].flatMap((cz) => [1, 2].flatMap((cm) => [true, false].map((nomv) => ({ count, cw, cz, cm, nomv })))),
  ),
);

describe("one solved transformer", () => {
  it.each(ALL_CODES)("with $count windings, CW $cw, CZ $cz, CM $cm, NOMV given: $nomv", async (codes) => {
    const { text, state } = stated(codes);
    const { buses, generators, warnings } = await powerFlow(read(text), { tolerance: 1e-11 });
    const near = (value: number) => expect.closeTo(value, 8);
    expect(buses.slice(0, codes.count)).toMatchObject(state.map(({ vm, va }) => ({ vm: near(vm), va: near(va) })));
    expect(generators).toMatchObject([{ p: near(state[0].power.re), q: near(state[0].power.im) }]);
    expect(warnings).toEqual(BUILD_WARNINGS);
  });

  it("has no mismatch at its stored voltages, although the star's is not stored", () => {
    const [{ mismatches }] = inspect(read(stated({ count: 3, cw: 2, cz: 3, cm: 2, nomv: true }, true).text)).cases;
    expect(Math.hypot(mismatches[0].p, mismatches[0].q)).toBeLessThan(1e-9);
  });
});

describe("a transformer", () => {
  const star = (status: number, impedances = "0,0.1,100, 0,0.2,100, 0,0.25,100"): string =>
    pairWith({
      bus: ["3,'C',230,1"],
      branch: ["2,3,'1',0,0.1"],
      transformer: [`1,2,3,'X',1,1,1,0,0,2,'',${status}`, impedances, "1", "1", "1"],
    });
  const pair = (winding: string, more = {}, first = "1,2,0,'X'", version = 33): string =>
    pairWith({ transformer: [first, "0.01,0.1", winding, "1.0"], ...more }, version);
  const impedanceIn = (text: string): number[] => figuresOf(read(text)).branches[1].slice(2, 4);

  it.each([
    [0, [0, 0, 0]],
    [1, [1, 1, 1]],
    [2, [1, 0, 1]],
    [3, [1, 1, 0]],
    [4, [0, 1, 1]],
  ])("with STAT %i has the windings %j in service", (status, expected) => {
    expect(
      figuresOf(read(star(status)))
        .branches.slice(2)
        .map((row) => row[10]),
    ).toEqual(expected);
  });

  it("of three windings gets a star point above the file's bus numbers", () => {
    const grid = read(star(1));
    expect([figuresOf(grid).buses[3][0], namesOf(grid, "bus")?.[3]]).toEqual([11, "star of 1-2-3_X"]);
    expect(namesOf(grid, "branch")?.[4]).toBe("1-2-3_X winding 3");
  });

  it("solves with a leg of no impedance", async () => {
    const { status, buses } = await powerFlow(read(star(1, "0,0.1,100, 0,0.2,100, 0,0.3,100")));
    expect([status, buses[3].vm]).toEqual(["converged", expect.closeTo(buses[1].vm, 6)]);
  });

  it("has its impedance corrected by its ratio, or by a shift that controls power", () => {
    const winding = (cod: number, table: number): string => `1.05,0,15,0,0,0,${cod},0,1.1,0.9,1.1,0.9,33,${table}`;
    const impcor = ["1, 0.9,0.8, 1.0,1.0, 1.1,1.4", "2, -30,2, 0,1, 30,2"];
    expect(impedanceIn(pair(winding(0, 1), { impcor }))).toEqual([0.012, 0.12]);
    expect(impedanceIn(pair(winding(-3, 2), { impcor }))).toEqual([0.015, 0.15]);
    expect(read(pair(winding(0, 3), { impcor })).warnings).toEqual([expect.stringContaining("table 3 of 1-2_X")]);
  });

  it("takes complex corrections, on several lines, from version 34 on", () => {
    const winding = `1.1,0,0,${"0,".repeat(12)}0,0,1.1,0.9,1.1,0.9,33,1`;
    const impcor = ["1, 0.9,1,0, 1.0,1,0", "1.1,2,0.1, 0,0,0"];
    expect(impedanceIn(pair(winding, { impcor }, undefined, 34))).toEqual([0.01, 0.201]);
  });

  it.each([
    ["1,2,0,'X',4", /CW \(field 5\).* is "4"\. It must be a whole number from 1 to 3/],
    ["1,9,0,'X'", /JBUS \(field 2\).* is "9"\. It must be one of the buses/],
  ])("is refused with the first line %s", (first, message) => {
    expect(refusal(() => read(pair("1", {}, first))).message).toMatch(message);
  });
});
