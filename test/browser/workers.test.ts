import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { projectRoot } from "../support/requirements.js";
import { describeInBrowser, host } from "./browser.js";

const PAGE = `<!doctype html><link rel="icon" href="data:,"><script type="module">
  import { generateSystem, solve } from "./dist/index.js";
  window.solveWith = (options) => solve(generateSystem({ buses: 450 }), options);
</script>`;

/** Runs the body of an asynchronous function in the page. */
const run = <Value>(page: Page, body: string): Promise<Value> => page.evaluate(`(async () => { ${body} })()`);

describeInBrowser("workers in a page without isolation headers", (open) => {
  let folder: string;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "aladin-opf-workers-"));
    cpSync(join(projectRoot, "dist"), join(folder, "dist"), { recursive: true });
    writeFileSync(join(folder, "index.html"), PAGE);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  it("give the result of one thread, and a profile of all", async () => {
    const page = await open(await host(folder));
    const untimed = (workers: number): Promise<object> =>
      run(page, `return { ...(await solveWith({ workers: ${workers} })), timing: null, provenance: null };`);
    const alone = await untimed(1);
    expect(alone).toMatchObject({ status: "optimal" });
    expect(await untimed(3)).toEqual(alone);
    expect(page.workers()).toHaveLength(2);
    const threads = `const { profile } = await solveWith({ workers: 3, profile: true });
      return [crossOriginIsolated, new Set(profile.trace.map(({ tid }) => tid)).size];`;
    expect(await run(page, threads)).toEqual([false, 3]);
  });

  it("end the solve with a clear error when one fails", async () => {
    const page = await open(await host(folder));
    const failure = `window.Worker = class extends Worker {
        constructor() { super(URL.createObjectURL(new Blob(["onmessage = () => { throw new Error('out of luck'); }"]))); }
      };
      return solveWith({ workers: 2 }).catch(({ message }) => message);`;
    expect(await run(page, failure)).toMatch(/^a worker thread failed: .*out of luck/);
  });
});
