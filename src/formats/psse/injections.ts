import type { VoltageControl, VoltageDependentLoads } from "../../grid/system.js";
import { BUS, BUS_TYPE, GEN, INPUT_COLUMNS } from "../../grid/tables/columns.js";
import { rowOf } from "../../grid/tables/rows.js";
import { type Bus, type Draft, elementName, isIsolated } from "./draft.js";
import type { DataRecord } from "./record.js";

/** PSS/E's default for a limit of power. */
const UNLIMITED = 9999;
/** The values of WMOD by which a power factor gives a machine's reactive range, or its reactive output. */
const [RANGE_BY_POWER_FACTOR, OUTPUT_BY_POWER_FACTOR] = [2, 3];

/** Adds the loads to their buses. It returns what depends on the voltage, if anything does. */
export function addLoads(draft: Draft): VoltageDependentLoads | undefined {
  const dependent = new Map<Bus, number[]>();
  for (const record of draft.take("load", "loads")) {
    const bus = draft.busAt(record, "ibus");
    if (!record.isInService) continue;
    const value = (field: string): number => record.number(field, 0);
    const generates = value("dgenm") === 1;
    bus[BUS.pd] += value("pl") - (generates ? value("dgenp") : 0);
    bus[BUS.qd] += value("ql") - (generates ? value("dgenq") : 0);
    // YQ is a susceptance: negative where the load draws reactive power.
    bus[BUS.gs] += value("yp");
    bus[BUS.bs] += value("yq");
    const parts = [value("ip"), value("iq"), value("yp"), 0 - value("yq")];
    if (parts.every((part) => part === 0)) continue;
    const before = dependent.get(bus);
    dependent.set(bus, before?.map((sum, at) => sum + parts[at]) ?? parts);
  }
  if (dependent.size === 0) return undefined;
  const [pCurrent, qCurrent, pAdmittance, qAdmittance] = [0, 1, 2, 3].map((part) =>
    Float64Array.from(draft.bus.rows, (bus) => dependent.get(bus)?.[part] ?? 0),
  );
  return { pCurrent, qCurrent, pAdmittance, qAdmittance };
}

export function addShunts(draft: Draft): void {
  for (const record of draft.take("fixshunt", "fixed shunts")) {
    const bus = draft.busAt(record, "ibus");
    if (!record.isInService) continue;
    bus[BUS.gs] += record.number("gl", 0);
    bus[BUS.bs] += record.number("bl", 0);
  }
  for (const record of draft.take("swshunt", "switched shunts")) {
    const bus = draft.busAt(record, "ibus");
    if (!record.isInService) continue;
    bus[BUS.bs] += record.number("binit", 0);
    if (record.code("modsw", 0, 6, 1) !== 0 && !isIsolated(bus)) {
      draft.stock.leaveOut(
        "controls of switched shunts",
        `bus ${bus[BUS.number]}`,
        "each keeps its stored susceptance",
      );
    }
  }
}

/** It returns which buses they hold, unless each holds its own. */
export function addGenerators(draft: Draft): VoltageControl | undefined {
  const records = draft.take("generator", "generators");
  const control = { bus: new Float64Array(records.length), share: new Float64Array(records.length) };
  let isRemote = false;
  for (const [row, record] of records.entries()) {
    const bus = draft.busAt(record, "ibus");
    const name = elementName([bus], record.text("machid", "1"));
    const pg = record.number("pg", 0);
    const isIgnored = record.isInService && bus[BUS.type] === BUS_TYPE.load;
    if (isIgnored) draft.stock.leaveOut("generators at buses of type 1", name, "they are out of service, as in PSS/E");
    const fields = {
      bus: bus[BUS.number],
      pg,
      ...reactivePowerOf(record, pg),
      vg: record.number("vs", 1),
      mBase: record.number("mbase", draft.baseMVA),
      status: Number(record.isInService && !isIgnored),
      pmax: record.number("pt", UNLIMITED),
      pmin: record.number("pb", -UNLIMITED),
    };
    draft.gen.add(rowOf(GEN, INPUT_COLUMNS.gen, fields), name, record);
    const held = heldBus(draft, record, bus, name);
    isRemote ||= held !== bus;
    control.bus[row] = held[BUS.number];
    const share = record.number("rmpct", 0);
    control.share[row] = share > 0 ? share : 100;
  }
  return isRemote ? control : undefined;
}

function reactivePowerOf(record: DataRecord, pg: number): Record<"qg" | "qmin" | "qmax", number> {
  const qg = record.number("qg", 0);
  const mode = record.code("wmod", 0, 4, 0);
  if (mode !== RANGE_BY_POWER_FACTOR && mode !== OUTPUT_BY_POWER_FACTOR) {
    return { qg, qmin: record.number("qb", -UNLIMITED), qmax: record.number("qt", UNLIMITED) };
  }
  const powerFactor = record.number("wpf", 1);
  if (powerFactor === 0 || Math.abs(powerFactor) > 1)
    throw record.fault("wpf", `With WMOD = ${mode} it must be a power factor`);
  const q = pg * Math.tan(Math.acos(powerFactor));
  return mode === OUTPUT_BY_POWER_FACTOR ? { qg: q, qmin: q, qmax: q } : { qg, qmin: -Math.abs(q), qmax: Math.abs(q) };
}

/** As in PSS/E, a swing bus holds itself, and only buses of types 1 and 2 are held from afar. */
function heldBus(draft: Draft, record: DataRecord, own: Bus, name: string): Bus {
  if (own[BUS.type] !== BUS_TYPE.generator || Number(record.field("ireg") ?? 0) === 0) return own;
  const remote = draft.findBus(record, "ireg");
  if (remote === undefined && record.isInService) {
    draft.stock.leaveOut("voltage controls of buses that the file lacks", name, "each generator holds its own bus");
  }
  return remote !== undefined && remote[BUS.type] <= BUS_TYPE.generator ? remote : own;
}
