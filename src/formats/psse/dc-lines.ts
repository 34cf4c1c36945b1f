import { BUS, DCLINE, DEGREES_PER_RADIAN, INPUT_COLUMNS } from "../../grid/tables/columns.js";
import { rowOf } from "../../grid/tables/rows.js";
import { type Bus, type Draft, nameOf } from "./draft.js";
import type { DataRecord } from "./record.js";

// Each DC line is worked out at its schedule and the stored voltages, and keeps that power and that loss.
// Units are MW, kV, kA and ohms.

/** A converter, as the AC grid sees it. */
interface Terminal {
  bus: Bus;
  /** Injected into the grid. */
  p: number;
  q: number;
  qmin: number;
  qmax: number;
  vm: number;
}

const KILO = 1000;
/** A six-pulse bridge's DC voltage without load or delay, per unit of its AC line voltage. */
const BRIDGE_RATIO = (3 * Math.SQRT2) / Math.PI;
const [BLOCKED, POWER_CONTROL] = [0, 1];
const [CONVERTER_OUT, HOLDS_DC_VOLTAGE] = [0, 1];
const HOLDS_AC_VOLTAGE = 1;

export function addDcLines(draft: Draft): void {
  for (const record of draft.take("twotermdc", "two-terminal DC lines")) {
    const buses = ["ipr", "ipi"].map((end) => draft.busAt(record, end));
    const isInService = record.code("mdc", 0, 2, BLOCKED) !== BLOCKED;
    addLine(draft, record, isInService ? lineCommutatedTerminals(draft, record, buses) : buses.map(idle), isInService);
  }
  for (const record of draft.take("vscdc", "VSC DC lines")) {
    const buses = ["ibus1", "ibus2"].map((end) => draft.busAt(record, end));
    const isInService = record.code("mdc", 0, 1, 1) === 1;
    addLine(draft, record, isInService ? voltageSourceTerminals(draft, record, buses) : buses.map(idle), isInService);
  }
}

function idle(bus: Bus): Terminal {
  return withFixedPower(bus, 0, 0);
}

function withFixedPower(bus: Bus, p: number, q: number): Terminal {
  return { bus, p, q, qmin: q, qmax: q, vm: bus[BUS.vm] };
}

function addLine(draft: Draft, record: DataRecord, [first, second]: Terminal[], isInService: boolean): void {
  const [from, to] = first.p <= second.p ? [first, second] : [second, first];
  const sent = 0 - from.p;
  // biome-ignore format: one row per group of columns
  const row = rowOf(DCLINE, INPUT_COLUMNS.dcline, {
    from: from.bus[BUS.number], to: to.bus[BUS.number], status: Number(isInService),
    pFrom: sent, pTo: to.p, pmin: sent, pmax: sent, loss0: sent - to.p,
    qFrom: from.q, qminFrom: from.qmin, qmaxFrom: from.qmax, vFrom: from.vm,
    qTo: to.q, qminTo: to.qmin, qmaxTo: to.qmax, vTo: to.vm,
  });
  draft.dcline.add(row, nameOf(record), record);
  if (isInService) draft.stock.leaveOut("controls of DC lines", nameOf(record), "each carries its scheduled power");
}

/** The current at which `voltage` × current + `resistance` × current² is `power`. NaN if there is none. */
function currentFor(power: number, voltage: number, resistance: number): number {
  return (2 * power) / (voltage + Math.sqrt(voltage * voltage + 4 * resistance * power));
}

/** The inverter's DC voltage, as `intercept` − `slope` × current. */
interface Characteristic {
  intercept: number;
  slope: number;
}

/** At the inverter. */
interface OperatingPoint {
  current: number;
  voltage: number;
}

function carried(record: DataRecord, point: OperatingPoint): OperatingPoint {
  if (point.voltage > 0) return point;
  throw record.fault("setvl", "The line cannot carry that at the voltage that it has");
}

function lineCommutatedTerminals(draft: Draft, record: DataRecord, buses: Bus[]): Terminal[] {
  const [resistance, demand, scheduled] = [record.number("rdc"), record.number("setvl"), record.positive("vschd")];
  if (demand === 0) return buses.map(idle);
  if (record.number("xcapr", 0) !== 0 || record.number("xcapi", 0) !== 0) {
    draft.stock.leaveOut("commutating capacitors", nameOf(record), "converters draw Q as they would without");
  }
  const operateOn = ({ intercept, slope }: Characteristic, share = 1): OperatingPoint => {
    const order = share * Math.abs(demand);
    let current = order / KILO;
    if (record.number("mdc") === POWER_CONTROL) {
      // A negative demand is the inverter's power. Below VCMOD the line holds its current instead.
      current = currentFor(order, intercept, (demand > 0 ? resistance : 0) - slope);
      if (intercept - slope * current < record.number("vcmod", 0)) current = order / scheduled;
    }
    return { current, voltage: intercept - slope * current };
  };
  // The line runs at its scheduled voltage, unless a converter cannot reach that.
  let point = operateOn({ intercept: scheduled, slope: record.number("rcomp", 0) });
  // Programs that know a converter only by its power write no bridges or no voltage.
  if (["nbr", "nbi", "ebasr", "ebasi"].some((field) => record.number(field) === 0)) {
    const { current, voltage } = carried(record, point);
    draft.stock.leaveOut("converters without bridges or a base voltage", nameOf(record), "they draw no reactive power");
    const powers = [-(voltage + resistance * current) * current, voltage * current];
    return buses.map((bus, at) => withFixedPower(bus, powers[at], 0));
  }
  const [rectifier, inverter] = [new Converter(record, "r", buses[0]), new Converter(record, "i", buses[1])];
  const atLeastExtinction = operateOn(inverter.ceiling(0));
  if (atLeastExtinction.voltage < point.voltage) point = atLeastExtinction;
  if (operateOn(rectifier.ceiling(resistance)).voltage < point.voltage) {
    // The inverter then controls the current, lower by the margin.
    point = operateOn(rectifier.ceiling(resistance), 1 - record.number("delti", 0));
  }
  const { current, voltage } = carried(record, point);
  return [rectifier.terminal(voltage + resistance * current, current), inverter.terminal(voltage, current)];
}

/** A line-commutated converter, by Kimbark's equations. */
class Converter {
  /** Its DC voltage without load or delay: at the stored tap, and at the ends of the tap's range. */
  private readonly ideal: Record<"stored" | "lowest" | "highest", number>;
  /** What commutation and resistance take from that for each kA. An inverter's resistance adds to it. */
  private readonly commutation: number;
  private readonly resistance: number;

  constructor(
    private readonly record: DataRecord,
    private readonly end: "r" | "i",
    private readonly bus: Bus,
  ) {
    const bridges = record.positive(`nb${end}`);
    this.commutation = (3 / Math.PI) * bridges * record.number(`xc${end}`);
    this.resistance = (end === "r" ? 2 : -2) * bridges * record.number(`rc${end}`);
    const untapped =
      BRIDGE_RATIO * bridges * bus[BUS.vm] * record.positive(`ebas${end}`) * record.positive(`tr${end}`, 1);
    const tap = record.positive(`tap${end}`, 1);
    this.ideal = {
      stored: untapped / tap,
      lowest: untapped / Math.max(tap, record.number(`tmx${end}`, 1.5)),
      highest: untapped / Math.min(tap, record.number(`tmn${end}`, 0.51) || tap),
    };
  }

  /** The most that it can give, seen across `lineResistance`. */
  ceiling(lineResistance: number): Characteristic {
    return {
      intercept: this.ideal.highest * this.cosineOf("anmn"),
      slope: this.commutation + this.resistance + lineResistance,
    };
  }

  terminal(voltage: number, current: number): Terminal {
    const { record, end, ideal } = this;
    const inner = voltage + this.resistance * current;
    const drop = this.commutation * current;
    // The tap changer keeps the firing or extinction angle in its range, as far as it reaches.
    const atMostDelay = Math.max(ideal.lowest, (inner + drop) / this.cosineOf("anmx"));
    const tapped = Math.max((inner + drop) / this.cosineOf("anmn"), Math.min(ideal.stored, atMostDelay));
    const [start, finish] = [inner + drop, inner - drop].map((level) => Math.acos(Math.min(1, level / tapped)));
    const quadrature = 2 * (finish - start) + Math.sin(2 * start) - Math.sin(2 * finish);
    // Without overlap the quotient is 0/0, and PSS/E's solutions then draw no reactive power.
    const tangent = finish === start ? 0 : quadrature / (Math.cos(2 * start) - Math.cos(2 * finish));
    const power = inner * current;
    if (!(power > 0 && tangent >= 0 && tangent < Infinity)) {
      throw record.fault(`ebas${end}`, "With this voltage and these angles the converter cannot carry its current");
    }
    return withFixedPower(this.bus, end === "r" ? -power : power, 0 - power * tangent);
  }

  private cosineOf(limit: "anmn" | "anmx"): number {
    return Math.cos(Math.min(90, this.record.number(limit + this.end)) / DEGREES_PER_RADIAN);
  }
}

function voltageSourceTerminals(draft: Draft, record: DataRecord, buses: Bus[]): Terminal[] {
  const types = [1, 2].map((n) => record.code(`type${n}`, 0, 2));
  const loss = (n: number, current: number): number => {
    const kilowatts = record.number(`aloss${n}`, 0) + record.number(`bloss${n}`, 0) * Math.abs(current) * KILO;
    return Math.max(kilowatts, record.number(`minloss${n}`, 0)) / KILO;
  };
  const terminal = (n: number, p: number): Terminal => converterTerminal(draft, record, n, buses[n - 1], p);
  // A converter on its own gives only reactive power.
  if (types.includes(CONVERTER_OUT))
    return buses.map((bus, at) => (types[at] === CONVERTER_OUT ? idle(bus) : terminal(at + 1, 0)));
  if (!types.includes(HOLDS_DC_VOLTAGE)) {
    // PSS/E would refuse it. Programs that know no DC voltage write the power at each end, often without a sign.
    const orders = [1, 2].map((n) => record.number(`dcset${n}`));
    const sender =
      orders[0] * orders[1] < 0 ? Number(orders[1] < 0) : Number(Math.abs(orders[1]) > Math.abs(orders[0]));
    draft.stock.leaveOut(
      "losses of VSC lines whose voltage no converter holds",
      nameOf(record),
      "each end has the power of its DCSET",
    );
    return orders.map((order, at) => terminal(at + 1, at === sender ? -Math.abs(order) : Math.abs(order)));
  }
  if (types[0] === types[1]) throw record.fault("type2", "Only one converter may hold the DC voltage");

  const [holding, ordering] = types[0] === HOLDS_DC_VOLTAGE ? [1, 2] : [2, 1];
  const [voltage, order] = [record.positive(`dcset${holding}`), record.number(`dcset${ordering}`)];
  // The current towards the ordering converter, whose loss depends a little on it.
  let current = 0;
  for (let pass = 0; pass < 20; pass++)
    current = currentFor(order + loss(ordering, current), voltage, -record.number("rdc"));
  if (Number.isNaN(current))
    throw record.fault(`dcset${ordering}`, "The line cannot carry that at its scheduled voltage");
  return [terminal(ordering, order), terminal(holding, -voltage * current - loss(holding, current))];
}

function converterTerminal(draft: Draft, record: DataRecord, n: number, bus: Bus, p: number): Terminal {
  const setPoint = record.number(`acset${n}`, 1);
  if (record.code(`mode${n}`, 1, 2, HOLDS_AC_VOLTAGE) !== HOLDS_AC_VOLTAGE) {
    if (!(setPoint !== 0 && Math.abs(setPoint) <= 1))
      throw record.fault(`acset${n}`, "With MODE = 2 it must be a power factor");
    return withFixedPower(bus, p, p * Math.tan(Math.acos(setPoint)));
  }
  const controlled = draft.findBus(record, `vsreg${n}`) ?? bus;
  if (controlled !== bus) {
    draft.stock.leaveOut(
      "remote voltage controls of converters",
      nameOf(record),
      "each holds its own bus at the stored voltage",
    );
  }
  const rating = record.number(`smax${n}`, 0) || Infinity;
  const room = Math.sqrt(Math.max(0, rating * rating - p * p));
  const within = (q: number): number => Math.max(-room, Math.min(q, room));
  const [qmin, qmax] = [within(record.number(`minq${n}`, -9999)), within(record.number(`maxq${n}`, 9999))];
  return { bus, p, q: Math.max(qmin, Math.min(0, qmax)), qmin, qmax, vm: controlled === bus ? setPoint : bus[BUS.vm] };
}
