import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { agentArguments, aladin, launchAgent, startServer } from "../../scripts/nats-processes.mjs";
import { solveRemotely } from "../../src/remote/index.js";
import { expectRefusal } from "../cli/command.js";
import { gridWithFeeder } from "../support/grids.js";
import {
  describeWithServer,
  expectSameSolve,
  folderWith,
  MANIFEST,
  namesOf,
  partyFolder,
  Rig,
  solveHere,
  starSystem,
} from "./rig.js";

type Started = Awaited<ReturnType<typeof startServer>>;

/** Three servers, each with a route to both others. */
async function startCluster(): Promise<Started[]> {
  const servers: Started[] = [];
  const routes: string[] = [];
  while (servers.length < 3) {
    const text = `cluster { name: test, host: 127.0.0.1, port: -1, routes: ${JSON.stringify(routes)} }`;
    const server = await startServer({ config: join(folderWith({ "node.conf": text }), "node.conf") });
    routes.push(`nats://${(await server.program.waitFor(/route connections on (\S+)/))[1]}`);
    servers.push(server);
  }
  await Promise.all(servers.map(({ program }) => program.waitFor(/(Route connection created.*){2}/s)));
  return servers;
}

describeWithServer("a server's limits", () => {
  it("stop an agent that cannot subscribe, before it is ready", async () => {
    const rig = await Rig.start(gridWithFeeder(), "max_subscriptions: 2");
    const cwd = partyFolder(rig.system, ["T", "D"]);
    const run = await aladin(agentArguments(MANIFEST, ["T", "D"], rig.server.url), { cwd }).finished;
    expectRefusal(run, /maximum subscriptions exceeded\. .* raise max_subscriptions/);
    // Two are enough for one region.
    await rig.serveAll(2);
    expect((await rig.solve()).status).toBe("optimal");
  });

  it("are named when it takes no more connections", async () => {
    const rig = await Rig.start(gridWithFeeder(), "max_connections: 1");
    await rig.serveAll(1);
    const cwd = partyFolder(rig.system, []);
    const run = await aladin(["solve", MANIFEST, "--nats", rig.server.url], { cwd }).finished;
    expectRefusal(run, /maximum connections exceeded\. .* raise max_connections/);
    expect(run.stderr).not.toMatch(/tls/i);
  });
});

describeWithServer("a cluster", () => {
  it("carries a solve through the loss of one of three servers", async () => {
    const [doomed, second, third] = await startCluster();
    const system = starSystem();
    const [first, next, ...rest] = namesOf(system);
    const cwd = partyFolder(system, namesOf(system));
    const [listing, told] = await Promise.all([
      launchAgent(MANIFEST, [first], doomed.url, ["--nats", `${second.url},${third.url}`], { cwd }),
      // This one learns of the others from the cluster.
      launchAgent(MANIFEST, [next], doomed.url, [], { cwd }),
      launchAgent(MANIFEST, rest, third.url, [], { cwd }),
    ]);
    const lines: string[] = [];
    const remote = await solveRemotely(system, {
      nats: { url: [doomed.url, third.url] },
      log: (line) => lines.push(line),
      onProgress: ({ iteration }) => iteration === 2 && doomed.program.child.kill("SIGKILL"),
    });
    expectSameSolve(remote, await solveHere(system));
    expect(lines).toContain(`connected to the NATS server again, at 127.0.0.1:${third.port}`);
    for (const agent of [listing, told]) await agent.waitFor(/connected to the NATS server again/);

    const late = await aladin(["solve", MANIFEST, "--nats", `${doomed.url},${second.url}`], { cwd }).finished;
    expect(late.code).toBe(0);
    await second.program.stop();
    const none = await aladin(["solve", MANIFEST, "--nats", `${doomed.url},${second.url}`], { cwd }).finished;
    expectRefusal(none, new RegExp(`:${doomed.port}: connection refused.*:${second.port}: connection refused`));
  });
});

describeWithServer("credentials that change", () => {
  it("are read again on reconnecting, and end the agent only if they stay wrong", async () => {
    const configFor = (password: string): string => `authorization { user: me, password: "${password}" }`;
    const folder = folderWith({ "server.conf": configFor("first"), password: "first" });
    const [config, file] = [join(folder, "server.conf"), join(folder, "password")];
    const { program, url } = await startServer({ config });
    const rotate = (password: string): void => {
      writeFileSync(config, configFor(password));
      program.child.kill("SIGHUP");
    };
    const system = gridWithFeeder();
    const flags = ["--nats-user", "me", "--nats-password-file", file];
    const agent = await launchAgent(MANIFEST, ["T", "D"], url, flags, { cwd: partyFolder(system, ["T", "D"]) });

    rotate("second");
    await agent.waitFor(/still reconnecting: .* refused the credentials/);
    writeFileSync(file, "second");
    await agent.waitFor(/connected to the NATS server again/);
    expect((await solveRemotely(system, { nats: { url, user: "me", password: "second" } })).status).toBe("optimal");

    rotate("third");
    expect(await agent.finished).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/error: .* refused the cred/),
    });
  });
});
