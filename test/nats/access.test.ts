import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type NatsConnection, nkeys } from "@nats-io/transport-node";
import { expect, it } from "vitest";
import { agentArguments, aladin, launchAgent, type Program, startServer } from "../../scripts/nats-processes.mjs";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { System } from "../../src/grid/system.js";
import { type NatsAccess, startAgent } from "../../src/remote/index.js";
import { expectRefusal } from "../cli/command.js";
import { gridWithFeeder } from "../support/grids.js";
import { describeWith, findProgram, projectRoot } from "../support/requirements.js";
import { rawClient } from "./raw-client.js";
import { describeWithServer, folderWith, MANIFEST, namesOf, partyFolder, Rig } from "./rig.js";

const OPERATORS = { transmission: ["T1"], north: ["D1", "D2"], south: ["D3"] };
const passwordOf = (user: string): string => `hush-${user}-${process.pid}`;
const login = (user: string): Record<string, string> => ({ NATS_USER: user, NATS_PASSWORD: passwordOf(user) });

/** The regions that the example configuration knows. */
function exampleSystem(): System {
  const system = generateSystem({ buses: 300, topology: "star" });
  const names = Object.values(OPERATORS).flat();
  const regions = system.regions.filter(({ name }) => names.includes(name));
  return { ...system, name: "system", regions, ties: system.ties.filter(({ to }) => names.includes(to.region)) };
}

function startExample(file: string, more: Record<string, string> = {}): ReturnType<typeof startServer> {
  const users = ["coordinator", ...Object.keys(OPERATORS)];
  const env = Object.fromEntries(users.map((user) => [`${user.toUpperCase()}_PASSWORD`, passwordOf(user)]));
  return startServer({ config: join(projectRoot, "examples/nats", file), env: { ...env, ...more } });
}

/** Every party logs in as itself. */
async function expectSolveAt(url: string, flags: string[] = []): Promise<void> {
  const system = exampleSystem();
  const cwd = partyFolder(system, namesOf(system));
  const agents: Program[] = await Promise.all(
    Object.entries(OPERATORS).map(([user, regions]) =>
      launchAgent(MANIFEST, regions, url, flags, { cwd, env: login(user) }),
    ),
  );
  const passwordFile = join(folderWith({ password: `${passwordOf("coordinator")}\n` }), "password");
  const access = ["--nats", url, "--nats-user", "coordinator", "--nats-password-file", passwordFile, ...flags];
  const run = await aladin(["solve", MANIFEST, ...access], { cwd }).finished;
  expect(run).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Optimal/) });
  expect([run, ...agents].map(({ stdout, stderr }) => stdout + stderr).join()).not.toMatch(/hush/);
}

async function denialsOf(connection: NatsConnection, count: number): Promise<string[]> {
  const denials: string[] = [];
  for await (const status of connection.status()) {
    if (status.type === "error" && denials.push(status.error.message) === count) break;
  }
  return denials;
}

/** Whether an agent of the library gets in. */
async function enter(nats: NatsAccess): Promise<void> {
  const system = gridWithFeeder();
  await (await startAgent(system, system.regions, { nats })).close();
}

describeWithServer("the example configuration", () => {
  it("lets the parties solve, and nobody prints a password", async () => {
    await expectSolveAt((await startExample("loopback.conf")).url);
  });

  it("refuses a wrong password, and another operator's subjects", async () => {
    const { url } = await startExample("loopback.conf");
    const system = exampleSystem();
    const cwd = partyFolder(system, namesOf(system));
    const solve = ["solve", MANIFEST, "--nats", url];
    const refusals: [string[], Record<string, string>, RegExp][] = [
      [agentArguments(MANIFEST, ["D3"], url), { ...login("south"), NATS_PASSWORD: "hush" }, /refused the credentials/],
      [solve, {}, /refused the credentials/],
      [
        agentArguments(MANIFEST, ["D3", "D1"], url),
        login("south"),
        /denies this user the subject aladin\.system\.D1\./,
      ],
      [
        agentArguments(MANIFEST, ["D3"], url),
        login("coordinator"),
        /denies this user the subject aladin\.system\.D3\./,
      ],
      [solve, login("south"), /denies this user the subject/],
      [["solve", MANIFEST, "--nats", url.replace("//", "//south:hush@")], {}, /URL holds credentials/],
    ];
    for (const [args, env, message] of refusals) {
      const run = await aladin(args, { cwd, env }).finished;
      expectRefusal(run, message);
      expect(run.stderr).not.toMatch(/hush/);
    }
  });

  it("keeps an operator from hearing, asking or answering for another", async () => {
    const { url } = await startExample("loopback.conf");
    const { connection } = await rawClient(url, { user: "south", pass: passwordOf("south") });
    const denials = denialsOf(connection, 5);
    const heard = [">", "aladin.*.*.reply.>", "aladin.system.T1.>"];
    const sent = ["aladin.system.T1.request.a.0-0", "aladin.system.T1.reply.a.0-0"];
    for (const subject of heard) connection.subscribe(subject, { callback: () => undefined });
    for (const subject of sent) connection.publish(subject, "{}");
    expect(await denials).toEqual([
      ...heard.map((subject) => expect.stringContaining(`Violation for Subscription to "${subject}"`)),
      ...sent.map((subject) => expect.stringContaining(`Violation for Publish to "${subject}"`)),
    ]);
  });
});

describeWithServer("credentials", () => {
  it("may be a token or an NKey", async () => {
    const { url } = (await Rig.start(gridWithFeeder(), 'authorization { token: "hush" }')).server;
    await enter({ url, token: "hush" });
    await expect(enter({ url, token: "guess" })).rejects.toThrow(/refused the credentials/);

    const [known, other] = [nkeys.createUser(), nkeys.createUser()];
    const { server } = await Rig.start(
      gridWithFeeder(),
      `authorization { users: [{ nkey: ${known.getPublicKey()} }] }`,
    );
    const withSeed = (seed: Uint8Array): Promise<void> =>
      enter({ url: server.url, nkeySeed: `${Buffer.from(seed)}\n` });
    await withSeed(known.getSeed());
    await expect(withSeed(other.getSeed())).rejects.toThrow(/refused the credentials/);
    await expect(withSeed(Buffer.from("hush"))).rejects.toThrow(/^the NKey is not valid/);
  });

  it("may be a .creds file", async () => {
    const [operator, account, user] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createUser()];
    const issue = (issuer: typeof user, subject: typeof user, nats: object): string => {
      const claims = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
      const parts = [{ typ: "JWT", alg: "ed25519-nkey" }, claims].map((part) => Buffer.from(JSON.stringify(part)));
      const signed = parts.map((part) => part.toString("base64url")).join(".");
      return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString("base64url")}`;
    };
    const unlimited = { subs: -1, data: -1, payload: -1 };
    const accountJwt = issue(operator, account, { type: "account", limits: { ...unlimited, conn: -1 } });
    const config = `operator: "${issue(operator, operator, { type: "operator" })}"
      resolver: MEMORY
      resolver_preload { ${account.getPublicKey()}: "${accountJwt}" }`;
    const block = (name: string, text: string): string => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n`;
    const credentials =
      block("NATS USER JWT", issue(account, user, { type: "user", ...unlimited })) +
      block("USER NKEY SEED", Buffer.from(user.getSeed()).toString());

    const rig = await Rig.start(gridWithFeeder(), config);
    const flags = ["--nats-creds", join(folderWith({ "user.creds": credentials }), "user.creds")];
    await rig.serveAll(1, flags);
    expect((await rig.solveByCommand(...flags).finished).code).toBe(0);
    await expect(enter({ url: rig.server.url, credentials: "hush" })).rejects.toThrow(/^the NATS credentials are not/);
  });

  it("are not sent in the clear where TLS was asked for, nor anywhere if the address is bad", async () => {
    const rig = await Rig.start(gridWithFeeder());
    const { url, program } = rig.server;
    await expect(enter({ url: url.replace("nats", "tls"), token: "hush" })).rejects.toThrow(/that the server uses TLS/);
    await expect(enter({ url: url.replace("nats", "http") })).rejects.toThrow(/^the NATS URL is not valid/);
    await program.stop();
    await expect(enter({ url })).rejects.toThrow(/connection refused\. Check the address/);
  });
});

describeWithServer("TLS", () => {
  describeWith("with certificates made for the test", "openssl", findProgram("openssl"), (openssl) => {
    /** It is its own authority. */
    function certificateFor(name: string): { certFile: string; keyFile: string; cert: string; key: string } {
      const [certFile, keyFile] = ["cert.pem", "key.pem"].map((file) => join(folderWith({}), file));
      const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test".split(" ");
      const files = ["-addext", `subjectAltName=${name}`, "-out", certFile, "-keyout", keyFile];
      execFileSync(openssl, [...request, ...files], { stdio: "ignore" });
      return { certFile, keyFile, cert: readFileSync(certFile, "utf8"), key: readFileSync(keyFile, "utf8") };
    }

    it("carries a solve on the example server, which only its authority vouches for", async () => {
      const { certFile, keyFile } = certificateFor("IP:127.0.0.1");
      const server = await startExample("server.conf", { SERVER_CERT: certFile, SERVER_KEY: keyFile });
      const url = server.url.replace("nats", "tls");
      await expectSolveAt(url, ["--tls-ca", certFile]);
      await expect(enter({ url })).rejects.toThrow(/self.signed certificate\. Check .* --tls-ca/);
    });

    it("refuses a certificate for another host", async () => {
      const { certFile, keyFile, cert } = certificateFor("DNS:localhost");
      const { url } = await startExample("server.conf", { SERVER_CERT: certFile, SERVER_KEY: keyFile });
      await expect(enter({ url, tls: { ca: cert } })).rejects.toThrow(/does not match certificate/);
    });

    it("presents a client certificate", async () => {
      const [own, client] = [certificateFor("IP:127.0.0.1"), certificateFor("DNS:client")];
      const files = `cert_file: "${own.certFile}", key_file: "${own.keyFile}", ca_file: "${client.certFile}"`;
      const { url } = (await Rig.start(gridWithFeeder(), `tls { ${files}, verify: true }`)).server;
      await enter({ url, tls: { ca: own.cert, cert: client.cert, key: client.key } });
      await expect(enter({ url, tls: { ca: own.cert } })).rejects.toThrow(/^cannot connect.* --tls-cert/);
      await expect(enter({ url, tls: { cert: client.cert, key: own.key } })).rejects.toThrow(/are not a pair/);
    });
  });
});
