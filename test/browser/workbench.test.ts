import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { builtInSystem, parseCase, prepare, type Result, solve } from "../../src/index.js";
import { readProblem } from "../../src/node/index.js";
import { fixed } from "../../src/report/summary-table.js";
import { run, workFolder } from "../cli/command.js";
import { MANIFEST, TRIANGLE } from "../formats/samples.js";
import { caseText, chainFeeder } from "../support/grids.js";
import { projectRoot } from "../support/requirements.js";
import {
  describeInBrowser,
  download,
  drop,
  expectOptimum,
  expectSameObjective,
  host,
  openWorkbench,
  settled,
  shownResult,
  startDrop,
  tableRows,
  view,
} from "./browser.js";

describeInBrowser("the workbench", (open) => {
  it("opens on the built-in system, solved to Node's objective, with its corrected rounds marked", async () => {
    const page = await openWorkbench(open);
    const { method, history } = await expectOptimum(page, solve(builtInSystem()));
    expect(method).toBe("aladin-cor");
    const marked = /(\d+) corrected round/.exec(await view(page, "Convergence").innerText());
    expect(Number(marked?.[1] ?? 0)).toBe(history.filter(({ corrected }) => corrected).length);
  });

  it("works below any path of a static host, without cross-origin isolation", async () => {
    const page = await open(`${await host(join(projectRoot, "dist"))}web/index.html`);
    expect((await shownResult(page)).status).toBe("optimal");
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
  });

  it("solves a dropped manifest with its cases to Node's objective", async () => {
    const folder = workFolder();
    const page = await openWorkbench(open);
    await drop(page, folder, "spur.m", "small.json", "triangle.m");
    await expectOptimum(page, solve(await readProblem(join(folder, "small.json"))));
    expect(await page.getByRole("heading", { level: 1 }).innerText()).toBe("small");
  });

  it("names the cases that a manifest lacks, and takes them from the file picker", async () => {
    const folder = workFolder();
    const page = await openWorkbench(open);
    await drop(page, folder, "small.json");
    expect(await page.getByRole("alert").innerText()).toContain("also needs triangle.m, spur.m");
    const chooser = page.waitForEvent("filechooser");
    await page.getByRole("button", { name: "Open files" }).press("Enter");
    await (await chooser).setFiles([join(folder, "triangle.m"), join(folder, "spur.m")]);
    expect((await shownResult(page)).regions.map(({ name }) => name)).toEqual(["T", "D"]);
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  it("draws rounds while it solves 20,000 buses to Node's objective, and finds one of them", async () => {
    const folder = workFolder();
    expect((await run(folder, "generate", "--buses", "20000", "--out", "large.json")).code).toBe(0);
    const page = await openWorkbench(open);
    await startDrop(page, folder, "large.json", "large-cases");
    // This runs in the page's own thread, frame by frame, so it can only succeed if the solve leaves that thread free.
    const roundsDrawn = await page.evaluate(async () => {
      const seen = new Set<string>();
      const round = (): string => document.querySelector(".overview .u-value")?.textContent ?? "";
      const before = round();
      while (seen.size < 2 && document.querySelector('[aria-busy="true"]')) {
        await new Promise(requestAnimationFrame);
        if (round() !== before) seen.add(round());
      }
      return seen.size;
    });
    expect(roundsDrawn).toBe(2);
    const { buses } = await expectOptimum(page, solve(await readProblem(join(folder, "large.json"))));
    await page.getByRole("button", { name: "Voltage" }).click();
    const rows = await tableRows(page, "Buses");
    expect(rows.length).toBeLessThan(100);
    expect(rows[0][2]).toBe(fixed(Math.min(...buses.map(({ vm }) => vm)), 4));

    const { region, bus, vm } = buses[17_321];
    await page.getByLabel("Search Buses").fill(`${region} bus ${bus}`);
    expect((await tableRows(page, "Buses")).map((row) => row.slice(0, 2))).toEqual([[region, String(bus)]]);
    await page.getByLabel("Search Buses").press("Enter");
    expect(await view(page, "Map").innerText()).toMatch(new RegExp(`${region} bus ${bus}\\b.*\\s+${fixed(vm, 4)} p`));

    const other = buses[12_345];
    await page.getByLabel("Find a bus").fill(`${other.region} ${other.bus}`);
    await page.keyboard.press("Enter");
    expect(await view(page, "Map").innerText()).toContain(`${other.region} bus ${other.bus}`);
    expect(await page.locator("tr[aria-current]").innerText()).toMatch(`${other.region}\t${other.bus}\t`);
  });

  it("takes a click on Cancel in a running solve, and solves again afterwards", async () => {
    const folder = workFolder();
    expect((await run(folder, "generate", "--buses", "5000", "--out", "large.json")).code).toBe(0);
    const page = await openWorkbench(open);
    await drop(page, folder, "large.json", "large-cases");
    // ADMM needs hundreds of rounds, so the click cannot come too late, however busy the machine.
    await page.getByLabel("Method").selectOption("admm");
    await view(page, "Convergence").getByText("corrected round").waitFor({ state: "detached" });
    await page.getByRole("button", { name: "Cancel" }).click();
    expect(await shownResult(page)).toMatchObject({ status: "cancelled", method: "admm" });
    expect(await view(page, "Outcome").innerText()).toContain("Cancelled");

    // A change of method cuts a running solve short.
    await page.getByRole("button", { name: "Solve" }).click();
    await page.getByRole("button", { name: "Cancel" }).waitFor();
    await page.getByLabel("Method").selectOption("automatic");
    await expectOptimum(page, solve(await readProblem(join(folder, "large.json"))));
  });

  it.each([
    ["a table", "triangle.m", TRIANGLE.replace("80.5", "8o.5"), 7, "8o.5"],
    ["a branch to an unknown bus", "triangle.m", TRIANGLE.replace("\t20\t30\t", "\t20\t99\t"), 16, "99"],
    ["a manifest", "small.json", '{\n  "format": 1,\n  "regions": oops\n}\n', 3, "oops"],
  ])("shows a fault in %s with its line, and recovers", async (_, file, text, line, culprit) => {
    const page = await openWorkbench(open);
    await drop(page, workFolder({ [file]: text }), "small.json", "triangle.m", "spur.m");
    const alert = page.getByRole("alert");
    expect(await alert.innerText()).toContain(`${file}, line ${line}: `);
    expect(await alert.locator("mark").innerText()).toContain(culprit);
    expect(await view(page, "Outcome").count()).toBe(0);

    await page.getByRole("button", { name: "Built-in system" }).click();
    expect((await shownResult(page)).status).toBe("optimal");
    expect(await alert.count()).toBe(0);
  });

  it("ends on the slider's last position, and downloads the case with those loads", async () => {
    const page = await openWorkbench(open);
    for (let step = 0; step < 4; step++) await page.getByRole("slider", { name: "Load" }).press("ArrowLeft");
    const solver = await prepare(builtInSystem());
    const { objective } = await expectOptimum(page, solver.solve({ loadScale: 0.96 }));
    await solver.dispose();
    expectSameObjective((await solve(parseCase(await download(page, "MATPOWER")))).objective, objective);
    expect(await download(page, "CSV")).toContain(String(objective));
  });

  it("splits a lone case, changes the method and profiles the kernels", async () => {
    const page = await openWorkbench(open);
    const folder = workFolder();
    expect((await run(folder, "merge", "small.json", "--out", "whole.m")).code).toBe(0);
    const whole = solve(await readProblem(join(folder, "whole.m")));
    await drop(page, folder, "whole.m");
    expect((await expectOptimum(page, whole)).method).toBe("central");

    await page.getByLabel("Split").selectOption("2");
    expect(await expectOptimum(page, whole)).toMatchObject({ method: "aladin-cor", regions: { length: 2 } });
    await page.getByLabel("Method").selectOption("aladin-std");
    await page.getByLabel("Profile the kernels").check();
    const { method, profile } = await expectOptimum(page, whole);
    expect(method).toBe("aladin-std");
    const slowest = await view(page, "Solver profile").getByRole("cell").first().innerText();
    expect(profile?.kernels.map(({ name }) => name)).toContain(slowest);
  });

  it("samples an optimum under forecast errors, and then prices a risk that keeps its limits", async () => {
    const folder = workFolder();
    const page = await openWorkbench(open);
    await drop(page, folder, "triangle.m");
    expect(await page.getByLabel("Risk for each limit").isVisible()).toBe(false);
    await page.getByLabel("Forecast errors").selectOption("0.03");
    await page.getByLabel("Risk for each limit").selectOption("");
    await page.getByLabel("Check with").selectOption("1000");
    const plain = await shownResult(page);
    // An optimum sits on its rating, so every other error breaks it.
    expect(plain.samples?.limits.find(({ limit }) => limit === "rating-from")?.frequency).toBeCloseTo(0.5, 1);

    await page.getByLabel("Risk for each limit").selectOption("0.05");
    await page.getByLabel("Holds for").selectOption("any");
    const uncertain = { ...parseCase(TRIANGLE), uncertainty: { loads: 0.03 } };
    const safe = await expectOptimum(page, solve(uncertain, { risk: 0.05, ambiguity: "any" }));
    expect(safe.risk?.priceOfSafety).toBeCloseTo(safe.objective - plain.objective, 2);
    expect(safe.samples?.anyBroken).toBeLessThan(0.05);
    expect(await view(page, "Outcome").innerText()).toContain("Price of safety");
  });

  it("offers only the methods and splits that apply", async () => {
    const page = await openWorkbench(open);
    const offered = (label: string) => page.getByLabel(label).getByRole("option").allTextContents();
    expect(await offered("Method")).toEqual(["automatic", "aladin-cor", "aladin-std", "admm", "central"]);
    const folder = workFolder();
    await drop(page, folder, "small.json", "triangle.m", "spur.m");
    expect(await offered("Method")).toContain("dcc");
    await drop(page, folder, "triangle.m");
    expect(await offered("Split")).toEqual(["no", "in 2", "in 3"]);
    expect(await offered("Method")).not.toContain("admm");
    await page.getByLabel("Split").selectOption("2");
    expect(await offered("Method")).toContain("admm");
  });

  it("shows no result beside a setting that fails, and solves again once it is changed", async () => {
    // Its third bus is switched off, which leaves two to split.
    const text = TRIANGLE.replace("\t30\t1\t80.5", "\t30\t4\t80.5");
    const page = await openWorkbench(open);
    await drop(page, workFolder({ "two.m": text }), "two.m");
    expect(await view(page, "Outcome").innerText()).toContain("Optimal");
    await page.getByLabel("Split").selectOption("3");
    expect(await page.getByRole("alert").innerText()).toContain("cannot split into 3 regions");
    await settled(page);
    expect(await page.getByRole("main").innerText()).not.toMatch(/Optimal|Download|Map/);
    await page.getByLabel("Split").selectOption("no");
    expect((await shownResult(page)).status).toBe("optimal");
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  it("opens a saved result, and compares two", async () => {
    const folder = workFolder({ "heavy.json": MANIFEST.replace('"loadScale": 1.5', '"loadScale": 2.5') });
    const results: Result[] = [];
    for (const name of ["small", "heavy"]) {
      const { stdout } = await run(folder, "solve", `${name}.json`, "--json", "--out", `${name}-result.json`);
      results.push(JSON.parse(stdout));
    }
    const [a, b] = results;
    const page = await openWorkbench(open);
    await drop(page, folder, "small-result.json");
    expect(await shownResult(page)).toEqual(a);
    expect(await page.getByRole("main").innerText()).toContain(a.provenance.id);
    expect(await page.getByRole("button", { name: /Solve|MATPOWER/ }).count()).toBe(0);

    await drop(page, folder, "heavy-result.json", "small-result.json");
    const costs = [fixed(a.objective, 2), fixed(b.objective, 2), `+${fixed(b.objective - a.objective, 2)}`];
    expect(await page.getByRole("table", { name: "Totals" }).innerText()).toContain(costs.join("\t"));
    const dispatch = [a, b].map(({ generators }) => fixed(generators[0].p, 3));
    expect((await tableRows(page, "Dispatch")).map((row) => row.slice(0, 4))).toContainEqual(["T", "1", ...dispatch]);
    const prices = [a, b].map(({ buses }) => fixed(buses[5].lmp, 3));
    expect((await tableRows(page, "Prices")).map((row) => row.slice(0, 4))).toContainEqual(["D", "3", ...prices]);
    await page.getByRole("button", { name: "Stop comparing" }).click();
    expect(await view(page, "Comparison").count()).toBe(0);

    await drop(page, folder, "heavy-result.json", "small-result.json");
    await drop(page, folder, "triangle.m");
    expect(await view(page, "Comparison").count()).toBe(0);
  });

  it("compares later solves with a result that is kept", async () => {
    const page = await openWorkbench(open);
    const before = await shownResult(page);
    await page.getByRole("button", { name: "Keep to compare" }).click();
    await page.getByRole("slider", { name: "Load" }).press("ArrowLeft");
    const change = (await shownResult(page)).objective - before.objective;
    expect(await view(page, "Comparison").innerText()).toMatch(/B built-in at 99% load/);
    expect(await page.getByRole("table", { name: "Totals" }).innerText()).toContain(`\t${fixed(change, 2)}`);
  });

  it("lists and marks what makes a case infeasible, and shows no prices", async () => {
    const folder = workFolder();
    writeFileSync(join(folder, "long.m"), caseText(chainFeeder(16)));
    const page = await openWorkbench(open);
    await drop(page, folder, "long.m");
    const { status, violations } = await shownResult(page);
    expect(status).toBe("infeasible");
    expect((await tableRows(page, "Violations"))[0]).toContain(violations[0].element);
    expect(await view(page, "Outcome").innerText()).toContain(`Worst: Vmin of ${violations[0].element} is missed`);
    expect(await view(page, "Convergence").innerText()).toContain("with limits eased");
    expect(await view(page, "Map").innerText()).toContain("limit missed");
    expect(await page.getByRole("radio", { name: "Price" }).count()).toBe(0);
  });
});
