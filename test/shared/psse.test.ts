import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import type { Case } from "../../src/grid/system.js";
import { BUS, BUS_TYPE } from "../../src/grid/tables/columns.js";
import { inspect, powerFlow } from "../../src/index.js";
import { readProblem } from "../../src/node/index.js";
import { rowsOf } from "../formats/samples.js";
import { describeWith, sharedFolder } from "../support/requirements.js";

/** Where a twin is not the same grid: why, and the change to it that makes it so. */
const DIFFERENCES: Record<string, [reason: string, mend: (twin: Case, raw: Case) => void]> = {
  "case14.raw": [
    "the twin's generator at bus 8 holds no voltage",
    ({ bus }) => bus.values.set([BUS_TYPE.generator], 7 * bus.columns + BUS.type),
  ],
  "case7_tplgy.raw": [
    "the RAW file has other losses and reactive ranges on its DC lines",
    (twin, { dcline }) => Object.assign(twin, { dcline }),
  ],
  "t_case9_save2psse.raw": [
    "the twin's converters inject reactive power, and the RAW file's, without commutating reactance, none",
    (twin, { dcline }) => Object.assign(twin, { dcline }),
  ],
};

const REFUSALS: Record<string, RegExp> = {
  // A test of a tokenizer, and no grid.
  "t_psse_case.raw": /line 1: IC .* is "Header"/,
  // It orders 1 MW through 1 ohm from 1 kV, which can deliver a quarter of that.
  "parser_test_defaults.raw": /line 30: DCSET2 .* cannot carry that/,
};

/** Its rectifier draws 280 MW and 92 MVAr at bus 12, whose two lines can deliver some 200 MVA. */
const WITHOUT_SOLUTION = /^IEEE_14_bus_completed/;

describeWith("the public PSS/E cases", "the folder ../shared", sharedFolder, (shared) => {
  const root = join(shared, "cases/formats/psse");
  const filesIn = (folder: string): string[] =>
    readdirSync(join(root, folder)).filter((name) => /\.rawx?$/i.test(name));
  const read = async (...path: string[]) => (await readProblem(join(root, ...path))) as Case;
  const twinOf = (name: string) =>
    name === "RTS-GMLC.RAW" ? read("../../rts-gmlc/RTS_GMLC.m") : read("twins", name.replace(".raw", ".m"));

  const twins = filesIn("twins").filter((name) => name !== "t_psse_case3.raw");
  it.each(twins.map((name) => [name, DIFFERENCES[name] ? `, but that ${DIFFERENCES[name][0]}` : ""]))(
    "%s has its twin's power flow%s",
    async (name) => {
      const [raw, twin] = [await read("twins", name), await twinOf(name)];
      DIFFERENCES[name]?.[1](twin, raw);
      const [{ status, buses }, expected] = [await powerFlow(raw), await powerFlow(twin)];
      expect([status, expected.status]).toEqual(["converged", "converged"]);
      expect(buses).toMatchObject(
        expected.buses.map(({ bus, vm, va }) => ({ bus, vm: expect.closeTo(vm, 5), va: expect.closeTo(va, 4) })),
      );
    },
  );

  it("t_psse_case3.raw has its twin's loads, generators and branches, and what the twin leaves out", async () => {
    const [raw, twin] = [await read("twins/t_psse_case3.raw"), await twinOf("t_psse_case3.raw")];
    const near = (row: number[]) => row.map((value) => expect.closeTo(value, 3));
    expect(rowsOf(raw.gen)).toEqual(rowsOf(twin.gen).map((row) => near(row.slice(0, raw.gen.columns))));
    // The twin holds each load at what it draws at the stored voltage.
    const [own, other] = [raw, twin].map((grid) => inspect(grid).cases[0]);
    expect(own.totals.load.p).toBeCloseTo(other.totals.load.p, 3);
    const [ours, theirs] = [raw, twin].map(({ branch }) =>
      rowsOf(branch).map(([from, to, , x, b, , , , tap, shift]) => [from, to, x, b, tap || 1, shift]),
    );
    const isSame = (a: number[], b: number[]): boolean => a.every((value, at) => Math.abs(value - b[at]) < 2e-6);
    const differing = ours.filter((row) => !theirs.some((other) => isSame(row, other)));
    // A jumper, and three transformers whose correction tables the twin ignores.
    expect(differing.map(([from, to]) => `${from}-${to}`)).toEqual(["153-3006", "152-3021", "203-202", "3008-3018"]);
    // The twin also lacks two VSC lines, and the losses of the other two.
    expect([raw.dcline.rows, twin.dcline.rows]).toEqual([4, 2]);
  });

  it.each(filesIn("other"))("%s is read, or refused for its fault", async (name) => {
    if (REFUSALS[name]) return expect(read("other", name)).rejects.toThrow(REFUSALS[name]);
    const grid = await read("other", name);
    expect(inspect(grid).cases[0].mismatches[0].p).not.toBeNaN();
    // A sample for short circuits, without load or generation.
    if (name === "trafos_for_sc_to_rxgb.raw") return;
    const { status, buses } = await powerFlow(grid);
    expect([status, buses.every(({ vm }) => vm > 2 / 3)]).toEqual(["converged", true]);
  });

  it.each(filesIn("solved"))("%s has its stored voltages, from a flat start", async (name) => {
    const grid = await read("solved", name);
    const { status, message, buses } = await powerFlow(grid, { hold: "stored", flatStart: true });
    if (WITHOUT_SOLUTION.test(name)) return expect(message).toContain("the voltage gives way around bus 12");
    // That file was solved with another model of converters, whose Q does not follow from its angles and taps.
    const tolerance = name === "twoTerminalDc.raw" ? 1e-2 : 2e-4;
    const stored = new Map(rowsOf(grid.bus).map((row) => [row[BUS.number], row[BUS.vm]]));
    expect([status, buses.filter(({ bus, vm }) => !(Math.abs(vm - (stored.get(bus) ?? 0)) < tolerance))]).toEqual([
      "converged",
      [],
    ]);
  });

  it.each([
    ["IEEE_14_bus_rev35", "solved"],
    ["IEEE_14_bus_completed_rev35", "solved"],
    ["IEEE_24_bus_rev35", "other"],
  ])("%s.rawx has the tables of its RAW file", async (stem, folder) => {
    const [rawx, raw] = [await read("rawx", `${stem}.rawx`), await read(folder, `${stem}.raw`)];
    for (const table of ["bus", "gen", "branch", "dcline"] as const)
      expect(rowsOf(rawx[table])).toEqual(rowsOf(raw[table]));
  });
});
