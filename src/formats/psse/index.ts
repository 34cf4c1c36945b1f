import { InputError } from "../../errors.js";
import type { Case } from "../../grid/system.js";
import { BUS, INPUT_COLUMNS } from "../../grid/tables/columns.js";
import { branchRow, busRow } from "../../grid/tables/rows.js";
import { emptyTable } from "../../grid/tables/table.js";
import { decodeText, fileStem } from "../text.js";
import { addDcLines } from "./dc-lines.js";
import { Draft, elementName, isIsolated, ratingsOf } from "./draft.js";
import { addGenerators, addLoads, addShunts } from "./injections.js";
import { noteCurrentRatings, noteLeftOut } from "./left-out.js";
import { splitRaw } from "./raw.js";
import { splitRawx } from "./rawx.js";
import { type DataRecord, DEFAULT_ZERO_IMPEDANCE } from "./record.js";
import { addTransformers } from "./transformers.js";

const MAX_BUS_NUMBER = 1e12;
const NORMAL_VOLTAGE = { vmin: 0.9, vmax: 1.1 };

/** Reads a PSS/E case, in RAW or in RAWX. It has no costs. */
export function parsePsse(source: string | Uint8Array, file: string): Case {
  // Letters beyond ASCII can stand only in names, which no figure depends on.
  const text = decodeText(source, file, "assume-western", "a PSS/E case");
  const data = /^\s*(\/\/.*\n\s*)*\{/.test(text) ? splitRawx(text, file) : splitRaw(text, file);
  const draft = new Draft(data);
  addBuses(draft);
  if (draft.bus.rows.length === 0)
    throw new InputError("the file has no buses. Check that it is a whole case.", { file });
  const voltageControl = addGenerators(draft);
  addLines(draft);
  noteCurrentRatings(draft, "nxfrat", 0);
  const firstTransformer = draft.branch.rows.length;
  addTransformers(draft);
  noteCurrentRatings(draft, "xfrrat", firstTransformer);
  // After the transformers, whose star points are buses too.
  const voltageDependentLoads = addLoads(draft);
  addShunts(draft);
  addDcLines(draft);
  noteLeftOut(draft);

  const { inventory, warnings } = draft.stock.finish(data.format, file);
  if (data.header.number("ic", 0) !== 0) {
    warnings.push(`${file}: IC = 1 marks changes to another case, and the file is read as a whole case`);
  }
  return {
    name: fileStem(file),
    file,
    baseMVA: draft.baseMVA,
    bus: draft.bus.toTable(INPUT_COLUMNS.bus),
    gen: draft.gen.toTable(INPUT_COLUMNS.gen),
    branch: draft.branch.toTable(INPUT_COLUMNS.branch),
    gencost: emptyTable(0, INPUT_COLUMNS.gencost),
    dcline: draft.dcline.toTable(INPUT_COLUMNS.dcline),
    dclinecost: emptyTable(0, INPUT_COLUMNS.gencost),
    voltageDependentLoads,
    voltageControl,
    labels: (["bus", "gen", "branch", "dcline"] as const)
      .map((table) => ({ field: `${table}_name`, texts: draft[table].names }))
      .filter(({ texts }) => texts.length > 0),
    warnings: [...data.warnings, ...warnings],
    inventory,
  };
}

function addBuses(draft: Draft): void {
  for (const record of draft.take("bus", "buses")) {
    // Programs that keep no limits write 0 for both.
    const hasLimits = record.number("nvhi", NORMAL_VOLTAGE.vmax) !== 0;
    const bus = busRow({
      number: record.code("ibus", 1, MAX_BUS_NUMBER),
      baseKV: record.number("baskv", 0),
      type: record.code("ide", 1, 4, 1),
      gs: record.number("gl", 0),
      bs: record.number("bl", 0),
      area: record.code("area", 0, MAX_BUS_NUMBER, 1),
      zone: record.code("zone", 0, MAX_BUS_NUMBER, 1),
      vm: record.number("vm", 1),
      va: record.number("va", 0),
      vmax: hasLimits ? record.number("nvhi", NORMAL_VOLTAGE.vmax) : NORMAL_VOLTAGE.vmax,
      vmin: hasLimits ? record.number("nvlo", NORMAL_VOLTAGE.vmin) : NORMAL_VOLTAGE.vmin,
    });
    draft.addBus(bus, record.text("name"), record);
  }
}

function addLines(draft: Draft): void {
  for (const record of draft.take("acline", "lines")) addLine(draft, record, record.number("xpu"), record.isInService);
  for (const record of draft.take("sysswd", "system switching devices")) {
    // Status 2 is stuck closed.
    addLine(draft, record, record.number("xpu", DEFAULT_ZERO_IMPEDANCE), record.code("stat", 0, 2, 1) !== 0);
  }
}

function addLine(draft: Draft, record: DataRecord, reactance: number, isInService: boolean): void {
  const ends = [draft.busAt(record, "ibus"), draft.busAt(record, "jbus")];
  const [from, to] = ends.map((bus) => bus[BUS.number]);
  const r = record.number("rpu", 0);
  const x = r === 0 && Math.abs(reactance) <= draft.data.zeroImpedance ? 0 : reactance;
  const [name, b] = [elementName(ends, record.text("ckt", "1")), record.number("bpu", 0)];
  const status = Number(isInService && from !== to);
  draft.branch.add(branchRow({ from, to, r, x, b, status, ...ratingsOf(record) }), name, record);
  if (!isInService || ends.some(isIsolated)) return;
  if (from === to) {
    draft.stock.leaveOut("lines from a bus to itself", name, "only their charging and shunts count");
    draft.addShunt(ends[0], 0, b);
  }
  draft.addShunt(ends[0], record.number("gi", 0), record.number("bi", 0));
  draft.addShunt(ends[1], record.number("gj", 0), record.number("bj", 0));
}
