// jnats loads classes by name, so these run on the shaded jar.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { it } from "node:test";
import * as jwt from "@nats-io/jwt";
import { freePort, Program } from "../support/process.js";

export function secureConnections(network) {
  async function startNats(test, settings, program = "nats-server") {
    const [file, port] = [join(network.front.data, "nats.conf"), await freePort()];
    writeFileSync(file, `listen: 127.0.0.1:${port}\n${settings}`);
    const nats = await Program.start("Server is ready", program, ["--config", file]);
    test.after(() => nats.stop());
    return port;
  }

  async function logsAfterReload(settings, text) {
    const from = network.front.program.log.length;
    await network.front.reload(settings);
    await network.front.program.prints(text, from);
  }

  it("signs in with a credentials file", async (test) => {
    const [operator, account, user] = [jwt.createOperator(), jwt.createAccount(), jwt.createUser()];
    const limits = { conn: -1, subs: -1, data: -1, payload: -1, wildcards: true };
    const accountJwt = await jwt.encodeAccount("game", account, { limits }, { signer: operator });
    const port = await startNats(
      test,
      `operator: ${await jwt.encodeOperator("operator", operator)}
       resolver: MEMORY
       resolver_preload: { ${account.getPublicKey()}: ${accountJwt} }`,
    );
    writeFileSync(
      join(network.front.data, "user.creds"),
      jwt.fmtCreds(await jwt.encodeUser("proxy", user, account), user),
    );
    const url = `nats://127.0.0.1:${port}`;
    await logsAfterReload({ url }, "Authorization Violation");
    await logsAfterReload({ url, "credentials-file": "user.creds" }, `Connected to NATS at ${url}`);
  });

  it("checks the certificate and the name of a server with TLS", async (test) => {
    const [key, certificate] = ["key.pem", "certificate.pem"].map((name) => join(network.front.data, name));
    const subject = ["-subj", "/CN=nats", "-addext", "subjectAltName=DNS:localhost"];
    const files = ["-keyout", key, "-out", certificate];
    execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...subject, ...files], { stdio: "pipe" });
    const port = await startNats(test, `tls { cert_file: "${certificate}", key_file: "${key}" }`);
    const trusting = (host) => ({ url: `tls://${host}:${port}`, "tls-ca-file": "certificate.pem" });
    await logsAfterReload({ url: `tls://localhost:${port}` }, "unable to find valid certification path");
    await logsAfterReload(trusting("127.0.0.1"), "No subject alternative names matching");
    await logsAfterReload(trusting("localhost"), "Connected to NATS");

    const first = `tls { cert_file: "${certificate}", key_file: "${key}", handshake_first: true }`;
    const url = `nats://localhost:${await startNats(test, first, process.env.NEWER_NATS_SERVER)}`;
    await logsAfterReload({ url, "tls-ca-file": "certificate.pem", "tls-first": true }, `Connected to NATS at ${url}`);
  });

  it("says why a password was refused, and never logs it", async () => {
    await logsAfterReload({ url: network.settings.url.replace("secret", "hunter2") }, "Authorization Violation");
    assert.doesNotMatch(network.front.program.log, /hunter2|secret-staff/);
  });
}
