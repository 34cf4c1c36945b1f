import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import Papa from "papaparse";
import { expect, it } from "vitest";
import { powerFlow, solve } from "../../src/index.js";
import { readProblem } from "../../src/node/index.js";
import { fixed } from "../../src/report/summary-table.js";
import { run, workFolder } from "../cli/command.js";
import { writer } from "../formats/mat-writer.js";
import { FEEDER, saved } from "../formats/pandapower/networks.js";
import { pairWith, townIn } from "../formats/psse/samples.js";
import { BRANCH_ROWS, BUS_ROWS, COST_ROWS, DAY, DAY_SERIES, GEN_ROWS, TRIANGLE } from "../formats/samples.js";
import {
  describeInBrowser,
  download,
  drop,
  expectOptimum,
  mapPicture,
  openWorkbench,
  shownResult,
  tableRows,
  view,
} from "./browser.js";

const [MARKUP, FORMULA] = ["<img src=x onerror=alert(1)>", "=1+1"];

function matFile(): Uint8Array {
  const { file, struct, matrix, text, cell } = writer({ compressed: true });
  const tables = {
    bus: matrix(BUS_ROWS),
    gen: matrix(GEN_ROWS),
    branch: matrix(BRANCH_ROWS),
    gencost: matrix(COST_ROWS),
  };
  const names = cell([MARKUP, FORMULA, "C"].map(text));
  return file({ mpc: struct({ version: text("2"), baseMVA: matrix([[100]]), ...tables, bus_name: names }) });
}

/** A case in each format, whose first two buses have those names. */
const HOSTILE: Record<string, string | Uint8Array> = {
  "names.m": `${TRIANGLE}mpc.bus_name = {'${MARKUP}'; '${FORMULA}'; 'C'};\n`,
  "names.mat": matFile(),
  "names.raw": pairWith({}).replace("'A'", `'${MARKUP}'`).replace("'B'", `'${FORMULA}'`),
  "names.rawx": JSON.stringify({
    network: {
      caseid: { fields: ["rev"], data: [35] },
      bus: {
        fields: ["ibus", "name", "ide"],
        data: [
          [1, MARKUP, 3],
          [2, FORMULA, 1],
        ],
      },
      load: { fields: ["ibus", "loadid", "pl"], data: [[2, "1", 50]] },
      generator: { fields: ["ibus", "machid"], data: [[1, "1"]] },
      acline: { fields: ["ibus", "jbus", "ckt", "xpu"], data: [[1, 2, "1", 0.1]] },
    },
  }),
  "names.json": saved({
    ...FEEDER,
    bus: FEEDER.bus.map((bus, at) => ({ ...bus, name: [MARKUP, FORMULA][at] ?? bus.name })),
  }),
};

describeInBrowser("the files that the workbench opens", (open) => {
  it("a RAW file opens on its power flow, and on its optimum once it has costs", async () => {
    const folder = workFolder({ "town.raw": townIn(33) });
    const page = await openWorkbench(open);
    await drop(page, folder, "town.raw");
    const { buses } = await powerFlow(await readProblem(join(folder, "town.raw")));
    expect(await view(page, "Outcome").innerText()).toMatch(/Converged[\s\S]*Demand\s+130\.0 MW/);
    expect((await tableRows(page, "Buses")).map((row) => row.slice(0, 3))).toEqual(
      ["NORTH", "EAST", "SOUTH", "TOWN"].map((name, at) => [String(buses[at].bus), name, fixed(buses[at].vm, 4)]),
    );
    expect(await page.getByRole("main").innerText()).not.toMatch(/\$|NaN/);
    await page.getByLabel("Study").selectOption("losses");
    await expectOptimum(page, solve(await readProblem(join(folder, "town.raw")), { objective: "losses" }));

    writeFileSync(join(folder, "town.costs.csv"), "generator,c1\n1,20\n2,35\n");
    await drop(page, folder, "town.raw", "town.costs.csv");
    await expectOptimum(page, solve(await readProblem(join(folder, "town.raw"))));
  });

  it("a saved power flow shows as its report does", async () => {
    const folder = workFolder();
    expect((await run(folder, "flow", "triangle.m", "--out", "flow.json", "--out", "flow.html")).code).toBe(0);
    const workbench = await openWorkbench(open);
    await drop(workbench, folder, "flow.json");
    for (const page of [workbench, await open(pathToFileURL(join(folder, "flow.html")).href)]) {
      expect(await view(page, "Outcome").innerText()).toMatch(/Converged[\s\S]*Worst: Rating \(from\) of branch 2/);
      expect(await tableRows(page, "Violations")).toContainEqual([
        "generator 2 at bus 20",
        "Pmin",
        "5.000",
        "0.000",
        "5.000",
        "MW",
      ]);
    }
  });

  it("a horizon waits for its series, and the slider turns the map and the tables to each period", async () => {
    const folder = workFolder({ "day.json": DAY, "day.csv": DAY_SERIES });
    const page = await openWorkbench(open);
    await drop(page, folder, "day.json", "triangle.m", "spur.m");
    expect(await page.getByRole("alert").innerText()).toContain("also needs day.csv");
    await drop(page, folder, "day.csv");
    const { periods = [] } = await expectOptimum(page, solve(await readProblem(join(folder, "day.json"))));
    expect(await page.getByLabel("Method").getByRole("option").allTextContents()).not.toContain("admm");
    const plots = view(page, "Over time");
    expect((await plots.locator("figcaption").allInnerTexts()).join()).toMatch(
      /Dispatch.*Prices.*Tie flows.*Stored energy/,
    );

    const pictures = new Set<string>();
    for (const [at, { buses }] of periods.entries()) {
      await page.getByRole("slider", { name: "Period" }).fill(String(at + 1));
      expect(await page.getByRole("main").innerText()).toContain(`Period ${at + 1} (${17 + at}:00)`);
      expect((await tableRows(page, "Buses"))[2].slice(4, 7)).toEqual(
        [buses[2].lmp, buses[2].lmq, 80.5 * [0.4, 1.2, 0.6][at]].map((value) => fixed(value, 3)),
      );
      expect((await tableRows(page, "Storage units"))[0][3]).toBe(["-10.000", "10.000", "0.000"][at]);
      await plots
        .getByText(`${17 + at}:00`)
        .first()
        .waitFor();
      pictures.add(await mapPicture(page));
    }
    expect(pictures.size).toBe(3);

    writeFileSync(join(folder, "plan.json"), await download(page, "JSON"));
    await drop(page, folder, "plan.json");
    expect(await page.getByRole("slider", { name: "Period" }).getAttribute("max")).toBe("3");
  });

  it("the built-in day needs no file", async () => {
    const page = await openWorkbench(open);
    await page.getByRole("button", { name: "Built-in day" }).click();
    await view(page, "Over time").waitFor();
    expect(await shownResult(page)).toMatchObject({ status: "optimal", method: "aladin-cor", periods: { length: 24 } });
  });

  it("names stay text in every format: markup on the page, and a formula in CSV", async () => {
    const folder = workFolder();
    const page = await openWorkbench(open);
    for (const [file, contents] of Object.entries(HOSTILE)) {
      writeFileSync(join(folder, file), contents);
      await drop(page, folder, file);
      expect(await page.getByRole("alert").allInnerTexts(), file).toEqual([]);
      expect(
        (await tableRows(page, "Buses")).slice(0, 2).map((row) => row[1]),
        file,
      ).toEqual([MARKUP, FORMULA]);
      await page.getByLabel("Find a bus").fill("onerror");
      await page.keyboard.press("Enter");
      expect(await view(page, "Map").innerText(), file).toContain(MARKUP);
      expect(await page.locator("img").count(), file).toBe(0);
      const { data } = Papa.parse<Record<string, string>>(await download(page, "CSV"), { header: true });
      const names = data.filter(({ table }) => table === "bus").map(({ name }) => name);
      expect(names.slice(0, 2), file).toEqual([MARKUP, `'${FORMULA}`]);
    }
  });
});
