import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { generateSystem, solve } from "../../src/index.js";
import { readPage } from "../docs/pages.js";
import { nodeIn, userProject } from "../docs/run-example.js";
import { projectRoot } from "../support/requirements.js";
import { describeWithServer, Rig } from "./rig.js";

describeWithServer("the manual of version 0.1.0", () => {
  it("has an example with an agent that still runs", async () => {
    const system = generateSystem({ buses: 20, topology: "star" });
    const { server } = await Rig.start(system);
    const project = userProject();
    onTestFinished(() => rmSync(project, { recursive: true, force: true }));
    nodeIn(
      project,
      join(projectRoot, "dist/cli.js"),
      ..."generate --buses 20 --topology star --out system.json".split(" "),
    );

    const { blocks } = readPage("test/compatibility/0.1.0/manual.md");
    const [{ code }] = blocks.filter((block) => block.code.includes("aladin-opf/nats"));
    const printed = nodeIn(project, "--input-type=module", "--eval", code.replace("nats://127.0.0.1:4222", server.url));
    const [status, objective] = printed.trim().split(" ");
    expect(status).toBe("optimal");
    expect(Number(objective) / (await solve(system, { method: "central" })).objective).toBeCloseTo(1, 5);
  });
});
