import { BRANCH } from "../../grid/tables/columns.js";
import { type Draft, nameOf } from "./draft.js";
import type { DataRecord } from "./record.js";

/** Counts the sections that add nothing to the grid, and names what in them would change a solution. */
export function noteLeftOut(draft: Draft): void {
  const { stock } = draft;
  const isOn = (record: DataRecord, field: string, fallback: number): boolean =>
    Number(record.field(field) ?? fallback) !== 0;
  const note = (records: DataRecord[], kind: string, name: (record: DataRecord) => string, effect?: string): void => {
    for (const record of records) stock.leaveOut(kind, name(record), effect);
  };

  for (const [section, kind, field, fallback] of [
    ["facts", "FACTS devices", "mode", 1],
    ["ntermdc", "multi-terminal DC lines", "mdc", 0],
    ["gne", "GNE devices", "stat", 1],
  ] as const) {
    note(
      draft.take(section, kind).filter((record) => isOn(record, field, fallback)),
      kind,
      nameOf,
    );
  }
  const machines = draft.take("indmach", "induction machines").filter((record) => isOn(record, "stat", 1));
  note(machines, "induction machines", (record) => `${record.text("ibus")}_${record.text("imid", "1")}`);

  const areas = draft.take("area", "areas").filter((record) => isOn(record, "isw", 0));
  if (draft.take("area").length > 1) {
    note(areas, "scheduled interchanges", (record) => `area ${record.text("iarea")}`, "areas exchange any power");
  }
  const transfers = draft.take("iatrans", "inter-area transfers").filter((record) => isOn(record, "ptran", 0));
  note(transfers, "inter-area transfers", (record) => `${record.text("arfrom")} to ${record.text("arto")}`);

  const substations = draft.take("sub", "substations");
  const switches = draft.take("subswd", "switching devices in substations");
  const busesDecide = "the bus data alone says what is connected";
  if (switches.length > 0) note(substations, "nodes and breakers of substations", nameOf, busesDecide);
  note(
    switches.filter((record) => !isOn(record, "stat", 1)),
    "open breakers in substations",
    nameOf,
    busesDecide,
  );

  draft.take("msline", "multi-section lines");
  draft.take("zone", "zones");
  draft.take("owner", "owners");
}

/** For the branches from `first` on, whose ratings are currents if the header's field `units` is above 0. */
export function noteCurrentRatings(draft: Draft, units: "nxfrat" | "xfrrat", first: number): void {
  const { rows, names } = draft.branch;
  if (draft.data.header.number(units, 0) <= 0) return;
  for (let row = first; row < rows.length; row++) {
    if (rows[row][BRANCH.rateA] === 0 || rows[row][BRANCH.status] === 0) continue;
    draft.stock.leaveOut("ratings of current", names[row], "they bound MVA, unless --flow-limit current is given");
  }
}
