import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { LOOPBACK, serveFolder } from "../../src/cli/serve.js";
import { fixed } from "../../src/report/summary-table.js";
import type { Result } from "../../src/result.js";
import { start } from "../cli/command.js";
import { describeWith, findProgram, projectRoot } from "../support/requirements.js";

/** Opens a page for the current test, which fails if the page errs, opens a dialog or asks anything of another host. */
export type OpenPage = (address: string, options?: BrowserContextOptions) => Promise<Page>;

/** Generous, since a busy machine is no failure. */
const PATIENCE_MILLISECONDS = 120_000;

export function describeInBrowser(title: string, suite: (open: OpenPage) => void): void {
  describeWith(title, "chromium", findProgram("chromium", "chromium-browser", "google-chrome"), (executablePath) => {
    let browser: Browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
    });
    afterAll(() => browser?.close());

    suite(async (address, options) => {
      const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
      context.setDefaultTimeout(PATIENCE_MILLISECONDS);
      const page = await context.newPage();
      const faults: string[] = [];
      page.on("pageerror", (error) => faults.push(`exception: ${error.message}`));
      page.on("console", (message) => message.type() === "error" && faults.push(`console: ${message.text()}`));
      page.on("dialog", (dialog) => {
        faults.push(`dialog: ${dialog.message()}`);
        dialog.dismiss();
      });
      context.on("request", (request) => {
        const { origin, search } = new URL(request.url());
        const isOwnFile = request.method() === "GET" && origin === new URL(address).origin && search === "";
        if (!isOwnFile) faults.push(`request: ${request.method()} ${request.url()}`);
      });
      onTestFinished(async () => {
        await context.close();
        expect(faults).toEqual([]);
      });
      await page.goto(address);
      return page;
    });
  });
}

/** The address of a plain static host for the folder, which lasts for the current test. */
export async function host(folder: string): Promise<string> {
  const server = await serveFolder(folder, 0);
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
}

/** The workbench as `aladin-opf serve` gives it, once it has solved the built-in system. */
export async function openWorkbench(open: OpenPage, options?: BrowserContextOptions): Promise<Page> {
  const [line] = await once(start(projectRoot, "serve", "--port", "0").stdout, "data");
  const page = await open(String(line).trim(), options);
  await settled(page);
  return page;
}

export async function settled(page: Page): Promise<void> {
  await page.locator('.dashboard[aria-busy="false"]').waitFor({ state: "attached" });
}

/** Drags files or folders onto the page, through the browser's own drag and drop, and waits until work has begun. */
export async function startDrop(page: Page, folder: string, ...names: string[]): Promise<void> {
  const watch = await page.locator(".dashboard").evaluateHandle((dashboard) => ({
    begun: new Promise((resolve) => new MutationObserver(resolve).observe(dashboard, { attributes: true })),
  }));
  const devtools = await page.context().newCDPSession(page);
  const data = { items: [], files: names.map((name) => join(folder, name)), dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await devtools.send("Input.dispatchDragEvent", { type, x: 200, y: 300, data });
  }
  await watch.evaluate(({ begun }) => begun.then(() => undefined));
}

export async function drop(page: Page, folder: string, ...names: string[]): Promise<void> {
  await startDrop(page, folder, ...names);
  await settled(page);
}

/** The text of the file that a download button gives. */
export async function download(page: Page, name: string): Promise<string> {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  return readFileSync(await file.path(), "utf8");
}

export function view(page: Page, name: string): Locator {
  return page.getByRole("region", { name, exact: true });
}

/** The texts of a table's rows, after choosing it. */
export async function tableRows(page: Page, name: string): Promise<string[][]> {
  await page.getByRole("radio", { name, exact: true }).check();
  return page
    .getByRole("table", { name })
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => Array.from(row.children, (cell) => cell.textContent ?? "")));
}

/** What the map shows once pending frames are drawn. */
export function mapPicture(page: Page): Promise<string> {
  return view(page, "Map")
    .locator("canvas")
    .evaluate(async (canvas: HTMLCanvasElement) => {
      for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
      return canvas.toDataURL();
    });
}

/** Both engines run the same WebAssembly, but may use different numbers of threads. */
export function expectSameObjective(actual: number, expected: number): void {
  expect(Math.abs(actual / expected - 1)).toBeLessThan(1e-6);
}

export async function shownResult(page: Page): Promise<Result> {
  await settled(page);
  const result: Result = JSON.parse(await download(page, "JSON"));
  if (result.status === "optimal")
    expect(await view(page, "Outcome").innerText()).toContain(fixed(result.objective, 2));
  return result;
}

export async function expectOptimum(page: Page, inNode: Promise<Result>): Promise<Result> {
  const [result, expected] = [await shownResult(page), await inNode];
  expect([result.status, expected.status]).toEqual(["optimal", "optimal"]);
  expectSameObjective(result.objective, expected.objective);
  return result;
}
