import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { type AddressInfo, connect } from "node:net";
import { join } from "node:path";
import { createServer } from "node:tls";
import { type NatsConnection, nkeyAuthenticator, nkeys } from "@nats-io/transport-node";
import { expect, it, onTestFinished } from "vitest";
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
const USERS = ["coordinator", ...Object.keys(OPERATORS)];
/** A seed starts so. */
const SECRET = /hush|SU[A-Z2-7]{50}/;

/** The regions that the example configuration knows. */
function exampleSystem(): System {
  const system = generateSystem({ buses: 300, topology: "star" });
  const names = Object.values(OPERATORS).flat();
  const regions = system.regions.filter(({ name }) => names.includes(name));
  return { ...system, name: "system", regions, ties: system.ties.filter(({ to }) => names.includes(to.region)) };
}

/** A server with a shipped configuration, and each party's key as the manual makes it. */
async function startExample(file: string, more: Record<string, string> = {}) {
  const folder = folderWith({});
  const keyOf = (user: string): string => join(folder, `${user}.nk`);
  const env = { ...more };
  for (const user of USERS) {
    const { stdout } = await aladin(["keygen", keyOf(user)]).finished;
    env[`${user.toUpperCase()}_NKEY`] = stdout.trim();
  }
  const config = join(projectRoot, "examples/nats", file);
  const { url } = await startServer({ config, env });
  return { url, config, env, keyOf, login: (user: string) => ({ NATS_NKEY: keyOf(user) }) };
}

/** Every party logs in as itself. */
async function expectSolveAt(url: string, keyOf: (user: string) => string, flags: string[] = []): Promise<void> {
  const system = exampleSystem();
  const cwd = partyFolder(system, namesOf(system));
  const access = (user: string): string[] => ["--nats-nkey", keyOf(user), ...flags];
  const agents: Program[] = await Promise.all(
    Object.entries(OPERATORS).map(([user, regions]) => launchAgent(MANIFEST, regions, url, access(user), { cwd })),
  );
  const run = await aladin(["solve", MANIFEST, "--nats", url, ...access("coordinator")], { cwd }).finished;
  expect(run).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Optimal/) });
  expect([run, ...agents].map(({ stdout, stderr }) => stdout + stderr).join()).not.toMatch(SECRET);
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
  it("lets the parties solve, and nobody prints a secret", async () => {
    const { url, keyOf } = await startExample("loopback.conf");
    await expectSolveAt(url, keyOf);
  });

  it("takes a key whole or not at all, and no password", async () => {
    const { url, config, env, keyOf } = await startExample("loopback.conf");
    const seed = readFileSync(keyOf("south"), "utf8");
    await expect(enter({ url, nkeySeed: seed.slice(0, 30) })).rejects.toThrow(/NKey is not valid/);
    await expect(enter({ url, user: "south", password: "abc" })).rejects.toThrow(/refused the credentials/);
    for (const SOUTH_NKEY of ["abc;LongSecret", `${env.SOUTH_NKEY.slice(0, 20)};${env.SOUTH_NKEY.slice(20)}`]) {
      await expect(startServer({ config, env: { ...env, SOUTH_NKEY } })).rejects.toThrow(/valid public nkey/);
    }
    expect(statSync(keyOf("south")).mode & 0o077).toBe(0);
    expectRefusal(await aladin(["keygen", keyOf("south")]).finished, /this file exists/);
    expect(readFileSync(keyOf("south"), "utf8")).toBe(seed);
  });

  it("refuses an unknown key, and another operator's subjects", async () => {
    const { url, keyOf, login } = await startExample("loopback.conf");
    await aladin(["keygen", keyOf("stranger")]).finished;
    const system = exampleSystem();
    const cwd = partyFolder(system, namesOf(system));
    const solve = ["solve", MANIFEST, "--nats", url];
    const refusals: [string[], Record<string, string>, RegExp][] = [
      [agentArguments(MANIFEST, ["D3"], url), login("stranger"), /refused the credentials/],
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
      expect(run.stderr).not.toMatch(SECRET);
    }
  });

  it("keeps an operator from hearing, asking or answering for another", async () => {
    const { url, keyOf } = await startExample("loopback.conf");
    const authenticator = nkeyAuthenticator(Buffer.from(readFileSync(keyOf("south"), "utf8").trim()));
    const { connection } = await rawClient(url, { authenticator });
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
  it("may be a password, which reaches the server whole", async () => {
    const password = "abc;hush #1 $x";
    const rig = await Rig.start(gridWithFeeder(), `authorization { user: me, password: "${password}" }`);
    const flags = ["--nats-user", "me", "--nats-password-file", join(folderWith({ p: `${password}\n` }), "p")];
    await rig.serveAll(1, flags);
    const solve = ["solve", MANIFEST, "--nats", rig.server.url];
    const cwd = partyFolder(rig.system, []);
    expect((await aladin(solve, { cwd, env: { NATS_USER: "me", NATS_PASSWORD: password } }).finished).code).toBe(0);
    await expect(enter({ url: rig.server.url, user: "me", password: "abc" })).rejects.toThrow(/refused the cred/);
  });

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
      await expectSolveAt(url, server.keyOf, ["--tls-ca", certFile]);
      await expect(enter({ url })).rejects.toThrow(/self.signed certificate\. Check .* --tls-ca/);
    });

    it("refuses a certificate for another host", async () => {
      const { certFile, keyFile, cert } = certificateFor("DNS:localhost");
      const { url } = await startExample("server.conf", { SERVER_CERT: certFile, SERVER_KEY: keyFile });
      await expect(enter({ url, tls: { ca: cert } })).rejects.toThrow(/does not match certificate/);
    });

    it("begins with the handshake if asked to", async () => {
      // nats-server does so itself only from 2.10.4 on. A TLS proxy in front of it looks the same to a client.
      const { certFile, cert, key } = certificateFor("IP:127.0.0.1");
      const { url: plain, keyOf } = await startExample("loopback.conf");
      const front = createServer({ cert, key }, (client) => {
        const server = connect(Number(new URL(plain).port), "127.0.0.1");
        server.once("data", (info) => {
          client.write(String(info).replace("{", '{"tls_required":true,'));
          client.pipe(server).pipe(client);
        });
        for (const socket of [client, server]) socket.on("error", () => undefined);
      });
      await once(front.listen(0, "127.0.0.1"), "listening");
      onTestFinished(() => void front.close());
      const url = `tls://127.0.0.1:${(front.address() as AddressInfo).port}`;
      await expectSolveAt(url, keyOf, ["--tls-first", "--tls-ca", certFile]);
      await expect(enter({ url, tls: { handshakeFirst: true } })).rejects.toThrow(/self.signed certificate/);
      await expect(enter({ url, tls: { ca: cert } })).rejects.toThrow(/whether the server needs --tls-first/);
      await expect(enter({ url: plain, tls: { handshakeFirst: true } })).rejects.toThrow(/Leave out --tls-first/);
    });

    it("is not blamed for a server that is full", async () => {
      const { certFile, keyFile, cert } = certificateFor("IP:127.0.0.1");
      const config = `max_connections: 1, tls { cert_file: "${certFile}", key_file: "${keyFile}" }`;
      const rig = await Rig.start(gridWithFeeder(), config);
      const nats = { url: rig.server.url, tls: { ca: cert } };
      const agent = await startAgent(rig.system, rig.system.regions, { nats });
      onTestFinished(() => agent.close());
      await expect(enter(nats)).rejects.toThrow(/^[^.]*\.0\.0\.1:\d+ turns clients away: maximum connections exceeded/);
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
