// A battery's data: from a manifest, or from a case's `storage` table in the columns of PowerModels.
import type { InputError } from "../errors.js";
import { rangeFault } from "../grid/checks.js";
import { show } from "../grid/messages.js";
import type { Element } from "../grid/network.js";
import type { StorageUnit, Table } from "../grid/system.js";
import { rowOf } from "../grid/tables/rows.js";
import { cell, rowsOf, tableOf } from "../grid/tables/table.js";
import type { MergedPart, MergedTables } from "./device.js";
import type { Source } from "./source.js";

// biome-ignore format: one row per group of columns
export const STORAGE = {
  bus: 0, p: 1, q: 2, energy: 3, energyMax: 4, chargeMax: 5, dischargeMax: 6, chargeEfficiency: 7, dischargeEfficiency: 8,
  rating: 9, qDrawnMin: 10, qDrawnMax: 11, r: 12, x: 13, pLoss: 14, qLoss: 15, status: 16,
} as const;
const COLUMNS = STORAGE.status + 1;

/** Between the cells and the bus lie a standing loss and an impedance, with a rating at the bus. */
interface Converter {
  rating: number;
  r: number;
  x: number;
  pLoss: number;
  qLoss: number;
}

type Figures = Required<Omit<StorageUnit, "bus">> & Converter;

/** Per unit, and per unit times hours. */
export type Battery = Element & Figures;

const IDEAL: Converter = { rating: Infinity, r: 0, x: 0, pLoss: 0, qLoss: 0 };
const ENERGIES = ["energy", "energyMin", "energyMax", "finalEnergy"] as const;
const POWERS = ["chargeMax", "dischargeMax", "qMin", "qMax", "rating", "pLoss", "qLoss"] as const;

export function readBatteries(source: Source): Battery[] {
  const table = source.field("storage");
  const added = source.spec.storage ?? [];
  if (!table && added.length === 0) return [];
  const { baseMVA } = source.network;
  const freeEnd = source.manifest?.horizon?.finalEnergy === "free";
  const batteries: Battery[] = [];
  const add = (row: number, number: number, figures: Figures, error: (fault: string) => InputError): void => {
    const bus = source.bus(number, () => error(`is at bus ${number}, which ${source.case.file} lacks`));
    const fault = faultOf(figures);
    if (fault !== undefined) throw error(`(at bus ${number}) ${fault}`);
    for (const name of [...ENERGIES, ...POWERS]) figures[name] /= baseMVA;
    if (bus !== undefined) batteries.push({ row, buses: [bus], supplies: true, ...figures });
  };
  if (table && table.columns < COLUMNS) {
    throw source.caseError(
      table,
      0,
      `the storage table has ${table.columns} columns and needs PowerModels' ${COLUMNS}`,
    );
  }
  for (let row = 0; table && row < table.rows; row++) {
    if (cell(table, row, STORAGE.status) <= 0) continue;
    if (
      !Number.isFinite(cell(table, row, STORAGE.p) + cell(table, row, STORAGE.q) + cell(table, row, STORAGE.status))
    ) {
      throw source.caseError(
        table,
        row,
        `storage unit ${row + 1}${source.ofRegion} has a ps, qs or status that is not finite`,
      );
    }
    add(
      row + 1,
      cell(table, row, STORAGE.bus),
      figuresOfRow(table, row, baseMVA / source.case.baseMVA, freeEnd),
      (fault) => source.caseError(table, row, `storage unit ${row + 1}${source.ofRegion} ${fault}`),
    );
  }
  added.forEach((unit, k) => {
    const error = (fault: string): InputError => source.manifestError(`added storage unit ${k + 1} ${fault}`);
    add((table?.rows ?? 0) + k + 1, unit.bus, figuresOfUnit(unit, freeEnd), error);
  });
  return batteries;
}

function figuresOfUnit(unit: StorageUnit, freeEnd: boolean): Figures {
  const { energy, energyMin = 0, energyMax, chargeMax, dischargeMax, qMin = 0, qMax = 0 } = unit;
  const { finalEnergy = freeEnd ? 0 : energy, chargeEfficiency = 1, dischargeEfficiency = 1 } = unit;
  const energies = { energy, energyMin, energyMax, finalEnergy };
  return { ...energies, chargeMax, dischargeMax, chargeEfficiency, dischargeEfficiency, qMin, qMax, ...IDEAL };
}

function figuresOfRow(table: Table, row: number, baseRatio: number, freeEnd: boolean): Figures {
  const at = (name: keyof typeof STORAGE): number => cell(table, row, STORAGE[name]);
  return {
    energy: at("energy"),
    energyMin: 0,
    energyMax: at("energyMax"),
    finalEnergy: freeEnd ? 0 : at("energy"),
    chargeMax: at("chargeMax"),
    dischargeMax: at("dischargeMax"),
    chargeEfficiency: at("chargeEfficiency"),
    dischargeEfficiency: at("dischargeEfficiency"),
    qMin: -at("qDrawnMax"),
    qMax: -at("qDrawnMin"),
    rating: at("rating"),
    r: at("r") * baseRatio,
    x: at("x") * baseRatio,
    pLoss: at("pLoss"),
    qLoss: at("qLoss"),
  };
}

function faultOf(unit: Figures): string | undefined {
  const must = (name: keyof Figures, rule: string): string => `has ${name} = ${unit[name]}; it must be ${rule}`;
  for (const name of [...ENERGIES, "chargeMax", "dischargeMax"] as const) {
    if (!(Number.isFinite(unit[name]) && unit[name] >= 0)) return must(name, "a finite number, and not negative");
  }
  for (const name of ["chargeEfficiency", "dischargeEfficiency"] as const) {
    if (!(unit[name] > 0 && unit[name] <= 1)) return must(name, "above 0 and at most 1, such as 0.95");
  }
  for (const name of ["r", "x", "pLoss", "qLoss"] as const) {
    if (!Number.isFinite(unit[name])) return must(name, "finite");
  }
  if (!(unit.rating > 0)) return `has the thermal rating ${show(unit.rating)}; it must be positive, or Inf for none`;
  return (
    rangeFault(unit.energyMin, unit.energy, "energyMin", "energy", 1) ??
    rangeFault(unit.energy, unit.energyMax, "energy", "energyMax", 1) ??
    rangeFault(unit.finalEnergy, unit.energyMax, "finalEnergy", "energyMax", 1) ??
    rangeFault(unit.qMin, unit.qMax, "qMin", "qMax", 1)
  );
}

export function mergeBatteries(parts: MergedPart[], baseMVA: number): MergedTables {
  const rows: number[][] = [];
  const origins: MergedTables["origins"] = [];
  const warnings: string[] = [];
  for (const { spec, renumber } of parts) {
    const table = spec.case.fields?.storage;
    const own = table ? rowsOf(table, COLUMNS) : [];
    for (const row of own) for (const column of [STORAGE.r, STORAGE.x]) row[column] *= baseMVA / spec.case.baseMVA;
    for (const unit of spec.storage ?? []) {
      const { energyMin, finalEnergy, qMin, qMax, ...figures } = figuresOfUnit(unit, false);
      own.push(rowOf(STORAGE, COLUMNS, { ...figures, bus: unit.bus, qDrawnMin: -qMax, qDrawnMax: -qMin, status: 1 }));
      if (energyMin === 0 && finalEnergy === unit.energy) continue;
      warnings.push(`the merged case has no columns for the energyMin and finalEnergy of storage in ${spec.name}`);
    }
    own.forEach((row, k) => {
      rows.push(row.with(STORAGE.bus, renumber(row[STORAGE.bus])));
      origins.push({ region: spec.name, row: k + 1 });
    });
  }
  return { tables: { fields: { storage: tableOf(rows, COLUMNS) } }, origins, warnings };
}
