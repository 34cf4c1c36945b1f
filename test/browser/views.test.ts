import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { BrowserContextOptions, Page } from "playwright-core";
import { expect, it } from "vitest";
import { formatReport } from "../../src/report/html/report.js";
import type { Result } from "../../src/result.js";
import { run, workFolder } from "../cli/command.js";
import { MANIFEST, riskyResult, sampleResult } from "../formats/samples.js";
import { describeInBrowser, download, drop, mapPicture, openWorkbench, tableRows, view } from "./browser.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const BREAKOUT = "</title></script><!--<script>alert(2)</script>";

async function expectMarkupAsText(page: Page): Promise<void> {
  expect(await page.getByRole("heading", { level: 1 }).textContent()).toBe(BREAKOUT);
  expect((await tableRows(page, "Regions")).map(([name]) => name)).toEqual(["T", MARKUP]);
  expect(await view(page, "Profiles").getByRole("option").allTextContents()).toContain(MARKUP);
  expect((await tableRows(page, "Ties"))[0]).toContain(`${MARKUP} bus 1`);
  await view(page, "Tables").getByRole("button", { name: "1", exact: true }).click();
  expect(await view(page, "Map").innerText()).toContain(`to ${MARKUP} bus 1`);
  expect(await page.locator("img").count()).toBe(0);
}

describeInBrowser("the views", (open) => {
  function openFile(text: string, options?: BrowserContextOptions): Promise<Page> {
    const path = join(workFolder(), "report.html");
    writeFileSync(path, text);
    return open(pathToFileURL(path).href, options);
  }
  const openReport = (changes?: Partial<Result>, options?: BrowserContextOptions): Promise<Page> =>
    openFile(formatReport(sampleResult(changes), "small"), options);

  it("keep markup in names as text: in the workbench, in its report and in the command's", async () => {
    const manifest = MANIFEST.replaceAll('"D"', JSON.stringify(MARKUP)).replace('"small"', JSON.stringify(BREAKOUT));
    const folder = workFolder({ "small.json": manifest });
    const workbench = await openWorkbench(open);
    await drop(workbench, folder, "small.json", "triangle.m", "spur.m");
    await expectMarkupAsText(workbench);
    await expectMarkupAsText(await openFile(await download(workbench, "Report")));

    expect((await run(folder, "solve", "small.json", "--profile", "--out", "report.html")).code).toBe(0);
    const report = await open(pathToFileURL(join(folder, "report.html")).href);
    await expectMarkupAsText(report);
    expect(await report.title()).toContain(BREAKOUT);
    const titles = await report.getByRole("heading", { level: 2 }).allTextContents();
    expect(titles).toEqual(["Map", "Convergence", "Tables", "Profiles", "Solver profile"]);
  });

  it("sort, filter and locate by keyboard", async () => {
    const page = await openReport();
    const voltages = async (): Promise<string[]> => (await tableRows(page, "Buses")).map((row) => row[2]);
    const ascending = ["1.0200", "1.0300", "1.0400", "1.0500", "1.0800", "1.1000"];
    await page.getByRole("button", { name: "Voltage" }).press("Enter");
    await page.keyboard.press("Enter");
    expect(await voltages()).toEqual(ascending.toReversed());
    await page.getByRole("button", { name: "Voltage" }).press("Space");
    expect(await voltages()).toEqual(ascending);
    await page.getByLabel("Only region").selectOption("T");
    expect(await voltages()).toEqual(ascending.slice(3));

    await page.getByRole("button", { name: "30", exact: true }).press("Enter");
    expect(await view(page, "Map").innerText()).toMatch(/T bus 30\s+1\.0500 p\.u\. at -2\.00°\s+55\.00 \$\/MWh/);
    await page.keyboard.press("Escape");
    expect(await view(page, "Map").innerText()).not.toContain("T bus 30");
  });

  it("find a clicked row on the map, and a place clicked on the map in its table", async () => {
    const page = await openReport();
    const map = view(page, "Map");
    await tableRows(page, "Branches");
    await page.getByLabel("Search Branches").fill("loading > 90");
    expect((await tableRows(page, "Branches")).map((row) => row.slice(0, 4))).toEqual([["T", "2", "10", "30"]]);
    await page.getByRole("cell", { name: "48.000" }).click();
    expect(await map.innerText()).toContain("Branch 2: T bus 10 to T bus 30");

    // The branch now lies in the middle of the map, and neither this table nor this region has it.
    await tableRows(page, "Generators");
    await page.getByLabel("Only region").selectOption("D");
    await map.locator("canvas").click();
    expect(await page.getByRole("table", { name: "Branches" }).locator("[aria-current]").innerText()).toMatch(
      /^T\t2\t10/,
    );
  });

  it("pan, zoom, recolour and inspect the map", async () => {
    const page = await openReport();
    const map = view(page, "Map");
    const canvas = map.locator("canvas");
    const pictures = [await mapPicture(page)];
    for (const act of [
      () => canvas.press("+"),
      () => canvas.press("ArrowLeft"),
      () => canvas.hover().then(() => page.mouse.wheel(0, -100)),
      () => canvas.dragTo(canvas, { targetPosition: { x: 200, y: 200 } }),
      () => map.getByRole("radio", { name: "Loading" }).check(),
      () => map.getByLabel("Mark limits").uncheck(),
    ]) {
      await act();
      pictures.push(await mapPicture(page));
    }
    expect(new Set(pictures).size).toBe(pictures.length);
    await map.getByRole("radio", { name: "Price" }).check();
    await map.getByLabel("Mark limits").check();
    await canvas.press("0");
    expect((await mapPicture(page)) === pictures[0]).toBe(true);

    // Locating a bus brings it to the middle, where the pointer then finds it.
    await page.getByRole("button", { name: "20", exact: true }).click();
    await page.keyboard.press("Escape");
    await canvas.hover();
    expect(await map.innerText()).toContain("Generator 2: 40.00 MW, 9.00 MVAr");
  });

  it("show a feeder along its branches with its binding voltage limits, and a mesh sorted", async () => {
    const profiles = view(await openReport(), "Profiles");
    await profiles.getByText("58.00 at bus 3").waitFor();
    expect(await profiles.innerText()).toMatch(/Lowest\s*1\.0200 at bus 3\s*Highest\s*1\.0400 at bus 1/);
    expect(await profiles.innerText()).not.toContain("voltage limit");
    await profiles.getByLabel("Region").selectOption("T");
    await profiles.getByText("1.0500 at bus 30").waitFor();
    expect(await profiles.innerText()).toMatch(/55\.00 at bus 30/);
    expect(await profiles.innerText()).not.toContain("Distance");

    const limit = { region: "D", element: "bus 3", kind: "bus", id: 3, limit: "vmin", price: 9 } as const;
    expect(await view(await openReport({ binding: [limit] }), "Profiles").innerText()).toContain("voltage limit");
  });

  it("name the buses of each binding limit", async () => {
    expect((await tableRows(await openReport(), "Binding limits")).map((row) => row.slice(0, 3))).toEqual([
      ["T", "bus 10", "Vmax"],
      ["T", "branch 2 from bus 10 to 30", "Rating (from)"],
      ["D", "generator 2 at bus 3", "Pmax"],
    ]);
  });

  it("show the price of safety, margins, reserves and sampled breaks", async () => {
    const page = await openReport(riskyResult());
    expect(await view(page, "Outcome").innerText()).toMatch(
      /Price of safety\s+34\.50 \$\/h\s+1\.92% above[\s\S]*8\.1%/,
    );
    expect((await tableRows(page, "Generators"))[0].slice(-3)).toEqual(["50.00", "6.000", "4.000"]);
    expect((await tableRows(page, "Binding limits"))[1]).toContain("3.500");
    expect((await tableRows(page, "Sampled breaks"))[0].slice(-3)).toEqual(["2.500", "MVA", "4.8%"]);
    await page.getByRole("button", { name: "branch 2" }).click();
    expect(await view(page, "Map").innerText()).toMatch(/margin of 3\.500 MVA[\s\S]*breaks in 4\.8% of the samples/);
  });

  it("draw a DC line, and find it from its row", async () => {
    const plain = await mapPicture(await openReport());
    const line = { region: "T", row: 1, from: 20, to: 30, pFrom: 12, qFrom: 0, pTo: -11.5, qTo: 0 };
    const page = await openReport({ dclines: [line] });
    expect((await mapPicture(page)) === plain).toBe(false);
    expect((await tableRows(page, "DC lines"))[0].slice(0, 5)).toEqual(["T", "1", "20", "30", "12.000"]);
    await page.getByRole("cell", { name: "12.000" }).click();
    expect(await view(page, "Map").innerText()).toContain("DC line 1: T bus 20 to T bus 30");
  });

  it("show a value that is not a number as unknown, not as zero", async () => {
    const buses = sampleResult().buses.map((bus) =>
      bus.bus === 10 ? { ...bus, va: Number.NaN, lmp: Number.NaN } : bus,
    );
    const page = await openReport({ buses });
    expect((await tableRows(page, "Buses"))[0].slice(2, 5)).toEqual(["1.1000", "-", "-"]);
    expect(await view(page, "Outcome").innerText()).toContain("31.00 to 58.00");
  });

  it("show a result that has only regions and ties", async () => {
    const page = await openReport({ buses: [], generators: [], branches: [], binding: [] });
    expect(await view(page, "Outcome").innerText()).toMatch(/55\.00 to 56\.00[\s\S]*2 regions/);
    expect(await view(page, "Tables").getByRole("radio").count()).toBe(2);
    expect((await tableRows(page, "Ties"))[0]).toContain("D bus 1");
    expect(await view(page, "Map").isVisible()).toBe(true);
    expect(await view(page, "Profiles").count()).toBe(0);
  });

  it("show a failure that left no point at all", async () => {
    const nothing = { buses: [], generators: [], branches: [], ties: [], regions: [], binding: [], history: [] };
    const page = await openReport({ ...nothing, status: "agent-lost", message: "Region D stopped answering." });
    expect(await page.getByRole("main").innerText()).toMatch(/Agent lost[\s\S]*Region D stopped answering\./);
    expect(await page.getByRole("heading", { level: 2 }).count()).toBe(0);
  });

  it("follow the colour scheme, canvases included", async () => {
    const page = await openReport({}, { colorScheme: "light" });
    const background = (): Promise<string> => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = [await background(), await mapPicture(page)];
    await page.emulateMedia({ colorScheme: "dark" });
    expect([await background(), await mapPicture(page)].filter((dark) => light.includes(dark)).length).toBe(0);
  });

  it("fit a window that becomes narrow", async () => {
    const page = await openWorkbench(open);
    await page.setViewportSize({ width: 360, height: 740 });
    await tableRows(page, "Branches");
    await mapPicture(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });
});
