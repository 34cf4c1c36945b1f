import { BUS, BUS_TYPE, DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import { branchRow, busRow } from "../../grid/tables/rows.js";
import { add, type Complex, invert, multiply, ONE, polar, scale, ZERO } from "../complex.js";
import { type Bus, type Draft, elementName, isIsolated, ratingsOf } from "./draft.js";
import { type DataRecord, toNumber } from "./record.js";

// PSS/E puts an ideal transformer at each winding's bus, and the impedance between them, on the windings' own voltage.
// So NOMV scales ratios and the magnetizing branch, and never the impedance.

interface Winding {
  bus: Bus;
  isInService: boolean;
  /** Per unit of the bus's base voltage. */
  ratio: number;
  shift: number;
  /** What its table makes of the impedance at this ratio or shift. */
  correction: Complex;
}

/** A winding with the impedance behind its ratio. */
interface Leg extends Winding {
  impedance: Complex;
}

/** The points of an impedance correction table, by rising ratio or angle. */
type CorrectionTable = { at: number; factor: Complex }[];

const WATTS_PER_MW = 1e6;
/** A leg of a star may come out as nothing, but a ratio needs an impedance to act across. */
const MIN_REACTANCE = 1e-6;
/** A star point is no place in the grid, so its limits are meant never to bind. */
const STAR_LIMITS = { vmin: 0.5, vmax: 1.5 };
/** The STAT that takes only the first, second or third winding out of service. */
const STATUS_WITHOUT = [4, 2, 3];
/** The values of COD by which a winding's shift controls active power. */
const SHIFT_CONTROLS = [3, 5];

export function addTransformers(draft: Draft): void {
  const tables = readCorrectionTables(draft);
  const highest = draft.bus.rows.reduce((most, bus) => Math.max(most, bus[BUS.number]), 0);
  let starNumber = 10 ** String(highest).length;
  for (const record of draft.take("transformer")) {
    const ends = toNumber(record.field("kbus") ?? 0) === 0 ? ["ibus", "jbus"] : ["ibus", "jbus", "kbus"];
    const buses = ends.map((end) => draft.busAt(record, end));
    const transformer = new Transformer(draft, record, buses, tables);
    if (buses.length === 2) transformer.addAsBranch();
    else transformer.addAsStar(++starNumber);
  }
}

class Transformer {
  private readonly name: string;
  private readonly windings: Winding[];

  constructor(
    private readonly draft: Draft,
    private readonly record: DataRecord,
    buses: Bus[],
    private readonly tables: Map<number, CorrectionTable>,
  ) {
    this.name = elementName(buses, record.text("ckt", "1"));
    const status = record.code("stat", 0, 4, 1);
    this.windings = buses.map((bus, at) => {
      const [ratio, n] = [this.ratioOf(bus, at + 1), at + 1];
      const isInService = status !== 0 && status !== STATUS_WITHOUT[at];
      // Of two windings, the second has only a ratio.
      if (n === 2 && buses.length === 2) return { bus, isInService, ratio, shift: 0, correction: ONE };
      const shift = record.number(`ang${n}`, 0);
      return { bus, isInService, ratio, shift, correction: this.correctionOf(n, ratio, shift) };
    });
  }

  addAsBranch(): void {
    const { draft, windings } = this;
    const [first, second] = windings;
    draft.stock.count("two-winding transformers");
    // Moving the second ratio across the impedance scales that by its square.
    const impedance = nonzero(scale(multiply(this.impedanceOf("1_2"), first.correction), second.ratio ** 2));
    const isInService = windings.every((winding) => winding.isInService);
    this.addBranch(1, { ...first, ratio: first.ratio / second.ratio, isInService, impedance }, second.bus);
    if (isInService && !isIsolated(second.bus)) this.addMagnetizing(first.bus);
  }

  addAsStar(number: number): void {
    const { draft, record, windings } = this;
    draft.stock.count("three-winding transformers");
    const correctsPairs = record.code("zcod", 0, 1, 0) === 1;
    const pairs = ["1_2", "2_3", "3_1"].map((pair, at) =>
      multiply(this.impedanceOf(pair), correctsPairs ? windings[at].correction : ONE),
    );
    const legs = windings.map((winding, at): Leg => {
      const [next, opposite, previous] = [0, 1, 2].map((offset) => pairs[(at + offset) % 3]);
      const own = scale(add(add(next, previous), scale(opposite, -1)), 1 / 2);
      return { ...winding, impedance: nonzero(multiply(own, correctsPairs ? ONE : winding.correction)) };
    });
    const live = legs.filter(({ bus, isInService }) => isInService && !isIsolated(bus));
    const { bus } = windings[0];
    const star = busRow({
      number,
      type: live.length > 0 ? BUS_TYPE.load : BUS_TYPE.isolated,
      area: bus[BUS.area],
      zone: bus[BUS.zone],
      baseKV: bus[BUS.baseKV],
      ...(starVoltage(live) ?? { vm: record.number("vmstar", 1), va: record.number("anstar", 0) }),
      ...STAR_LIMITS,
    });
    draft.bus.add(star, `star of ${this.name}`, record);
    for (const [at, leg] of legs.entries()) this.addBranch(at + 1, leg, star);
    if (windings[0].isInService) this.addMagnetizing(bus);
  }

  private addBranch(n: number, { bus, ratio, shift, isInService, impedance }: Leg, to: Bus): void {
    const { draft, record } = this;
    const name = this.windings.length === 2 ? this.name : `${this.name} winding ${n}`;
    const { re: r, im: x } = impedance;
    const ends = { from: bus[BUS.number], to: to[BUS.number] };
    const row = { ...ends, r, x, tap: ratio, shift, status: Number(isInService), ...ratingsOf(record, `wdg${n}`) };
    draft.branch.add(branchRow(row), name, record);
    if (isInService && record.code(`cod${n}`, -5, 5, 0) > 0) {
      draft.stock.leaveOut("controls of transformers", name, "ratios and shifts keep their stored values");
    }
  }

  /** CW, CZ or CM. Some programs write 0 for the default. */
  private unitsOf(code: string, highest: number): number {
    return this.record.number(code, 0) === 0 ? 1 : this.record.code(code, 1, highest);
  }

  /** Winding n's nominal voltage, per unit of its bus's base. */
  private nominalOf(bus: Bus, n: number): number {
    return this.record.number(`nomv${n}`, 0) === 0 ? 1 : this.perUnit(bus, `nomv${n}`);
  }

  private perUnit(bus: Bus, field: string): number {
    if (bus[BUS.baseKV] > 0) return this.record.positive(field) / bus[BUS.baseKV];
    throw this.record.fault(field, `That is in kV, so bus ${bus[BUS.number]} needs a base voltage`);
  }

  private ratioOf(bus: Bus, n: number): number {
    const field = `windv${n}`;
    const code = this.unitsOf("cw", 3);
    const unit = code === 3 ? this.nominalOf(bus, n) : 1;
    // MATPOWER exports its 0 for the nominal ratio as it is.
    if (this.record.number(field, 0) === 0) return unit;
    return code === 2 ? this.perUnit(bus, field) : this.record.positive(field) * unit;
  }

  /** Between two windings, on the system's base. */
  private impedanceOf(pair: string): Complex {
    const { record, draft } = this;
    const code = this.unitsOf("cz", 3);
    let [re, im] = [record.number(`r${pair}`, 0), record.number(`x${pair}`)];
    if (code === 1) return { re, im };
    const rating = record.positive(`sbase${pair}`, draft.baseMVA);
    if (code === 3) {
      re /= WATTS_PER_MW * rating;
      if (Math.abs(im) < Math.abs(re)) {
        throw record.fault(
          `x${pair}`,
          `With CZ = 3 it is the impedance's magnitude, which cannot be below the ${re} of the load loss`,
        );
      }
      im = Math.sign(im) * Math.sqrt(im * im - re * re);
    }
    return scale({ re, im }, draft.baseMVA / rating);
  }

  private addMagnetizing(bus: Bus): void {
    const { record, draft } = this;
    const [first, second] = [record.number("mag1", 0), record.number("mag2", 0)];
    if (this.unitsOf("cm", 2) === 1 || (first === 0 && second === 0)) {
      draft.addShunt(bus, first, second);
      return;
    }
    // The no-load loss in watts and the exciting current, both at the first winding's nominal voltage.
    const toSystem = 1 / (draft.baseMVA * this.nominalOf(this.windings[0].bus, 1) ** 2);
    const conductance = (first / WATTS_PER_MW) * toSystem;
    const magnitude = Math.abs(second) * record.positive("sbase1_2", draft.baseMVA) * toSystem;
    if (magnitude > 0 && magnitude < conductance) {
      draft.stock.leaveOut("exciting currents below what the no-load loss takes", this.name, "only the loss counts");
    }
    draft.addShunt(bus, conductance, -Math.sqrt(Math.max(0, magnitude ** 2 - conductance ** 2)));
  }

  private correctionOf(n: number, ratio: number, shift: number): Complex {
    const number = this.record.number(`tab${n}`, 0);
    if (number === 0) return ONE;
    const table = this.tables.get(number);
    if (table === undefined) {
      const name = `table ${number} of ${this.name}`;
      this.draft.stock.leaveOut("impedance corrections without their table", name, "the nominal impedance applies");
      return ONE;
    }
    // No ratio is 0 or below, so such a table is one of angles even where the shift is not controlled.
    const isByShift = SHIFT_CONTROLS.includes(Math.abs(this.record.number(`cod${n}`, 0))) || table[0].at <= 0;
    return interpolate(table, isByShift ? shift : ratio);
  }
}

function nonzero({ re, im }: Complex): Complex {
  return { re, im: Math.hypot(re, im) < MIN_REACTANCE ? MIN_REACTANCE : im };
}

/** What Kirchhoff's law makes of the windings' stored voltages, since many programs leave VMSTAR and ANSTAR stale. */
function starVoltage(legs: Leg[]): { vm: number; va: number } | undefined {
  const angles = legs.map(({ bus, shift }) => bus[BUS.va] - shift);
  let [current, admittance] = [ZERO, ZERO];
  for (const [at, { bus, ratio, impedance }] of legs.entries()) {
    const inner = polar(bus[BUS.vm] / ratio, (angles[at] - angles[0]) / DEGREES_PER_RADIAN);
    current = add(current, multiply(inner, invert(impedance)));
    admittance = add(admittance, invert(impedance));
  }
  const { re, im } = multiply(current, invert(admittance));
  const vm = Math.hypot(re, im);
  if (!(vm >= STAR_LIMITS.vmin && vm <= STAR_LIMITS.vmax)) return undefined;
  return { vm, va: angles[0] + Math.atan2(im, re) * DEGREES_PER_RADIAN };
}

function readCorrectionTables(draft: Draft): Map<number, CorrectionTable> {
  const tables = new Map<number, CorrectionTable>();
  for (const record of draft.take("impcor")) {
    const factor = { re: record.number("refact", 0), im: record.number("imfact", 0) };
    if (factor.re === 0 && factor.im === 0) continue;
    const table = tables.get(record.number("itable")) ?? [];
    table.push({ at: record.number("tap", 0), factor });
    tables.set(record.number("itable"), table);
  }
  for (const table of tables.values()) table.sort((a, b) => a.at - b.at);
  draft.stock.count("impedance correction tables", tables.size);
  return tables;
}

/** Linear between the points, and level beyond them. */
function interpolate(table: CorrectionTable, at: number): Complex {
  const above = table.findIndex((point) => point.at > at);
  if (above <= 0) return table[above === 0 ? 0 : table.length - 1].factor;
  const [low, high] = [table[above - 1], table[above]];
  const share = (at - low.at) / (high.at - low.at);
  return add(scale(low.factor, 1 - share), scale(high.factor, share));
}
