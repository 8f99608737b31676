// Who may do what through the API, and what it does with bad input.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { after, test } from "node:test";
import { Rig, TESTER, until } from "./rig.js";

const rig = await new Rig(undefined, "{ hosts: [takt.localhost], max_connections: 8 }").start(5);
const { viewer, operator, engineer } = rig.tokens;
after(() => rig.close());

/** @param {Parameters<Rig["ask"]>} request */
const status = async (...request) => (await rig.ask(...request)).status;

test("each write needs its role, and the journal says who made it", async () => {
  /** @type {[string, object, string][]} */
  const writes = [
    ["command", { command: "abort" }, operator],
    ["acknowledge", {}, operator],
    ["mode", { mode: "maintenance" }, operator],
    ["jog", { output: "lift", on: false }, operator],
    ["press", { button: "rack-quarantined" }, operator],
    ["recipe", { recipe: "bracket-m10" }, operator],
    ["batch", { batch: "B7" }, operator],
    ["setpoints", { values: { proof_torque: "60 N·m" } }, engineer],
    ["force", { signal: "input.lift_up", value: "on" }, engineer],
    ["release", { signal: "input.lift_up" }, operator],
    ["inject", { condition: "defect_rate", value: "5 %" }, engineer],
  ];
  // The audit trail's own entries have an origin too.
  const journalled = async () =>
    (await rig.ask(`${TESTER}/events`)).body
      .filter((/** @type {any} */ it) => !/refus|^token|^files/.test(it.event))
      .flatMap((/** @type {any} */ it) => it.origin ?? []);
  for (const [done, [action, body, token]] of writes.entries()) {
    const write = (/** @type {string | undefined} */ token) => status(`${TESTER}/${action}`, { token, body });
    const lesser = token === engineer ? operator : viewer;
    assert.deepEqual(
      [await write(undefined), await write("takt_0"), await write(lesser), await write(token)],
      [401, 401, 403, 200],
      action,
    );
    await until(async () => (await journalled()).length === done + 1);
    assert.equal((await journalled())[0], `web ${token === engineer ? "engineer" : "operator"}-1 127.0.0.1`);
  }
});

test("a token is stored as a hash, and its removal ends its stream", async () => {
  const token = rig.takt("token", "add", "agency", "--role", "operator").stdout.trim();
  assert.ok(!rig.read("state/tokens.json").includes(token.slice(5)));
  assert.match(rig.takt("token", "add", "agency", "--role", "viewer").stderr, /has a token already/);
  assert.match(rig.takt("token", "list").stdout, /agency +operator/);
  const stream = await rig.open("/api/v1/stream", { token });
  assert.match(String(await once(stream, "data")), /^data: \{"machines":\[\{"name":"nut-test-1"/);
  rig.takt("token", "remove", "agency");
  await until(() => stream.complete);
  assert.equal(await status("/api/v1/session", { token }), 401);
});

test("a host name that is not listed, and another site's origin, are refused", async () => {
  const asked = (/** @type {Record<string, string>} */ headers) =>
    status(`${TESTER}/acknowledge`, { token: operator, body: {}, headers });
  assert.equal(await asked({ host: "other.localhost" }), 403);
  assert.equal(await asked({ host: "takt.localhost:80", origin: "http://takt.localhost:80" }), 200);
  assert.equal(await asked({ origin: "http://127.0.0.1:1" }), 403);
  assert.equal(await asked({ origin: "null" }), 403);
});

test("bad input is refused with its cause", async () => {
  /** @type {[string, object | string | undefined, number, RegExp][]} */
  const cases = [
    ["/command", "{", 400, /line 1/],
    ["/command", { comand: "start" }, 400, /unknown field `comand`/],
    ["/command", { command: "strat" }, 422, /start/],
    ["/command", { command: "unhold" }, 409, /not allowed in state/],
    ["/batch", { batch: "x".repeat(33) }, 422, /at most 32 bytes/],
    ["/batch", { batch: "x".repeat(66_000) }, 413, /at most 65536 bytes/],
    ["/setpoints", { values: { proof_torque: "4 bar" } }, 422, /proof_torque/],
    ["/setpoints", { values: { proof_torque: "140 N·m" } }, 422, /overloads the tool holder/],
    ["/parts?limit=1001", undefined, 400, /at most 1000/],
    ["/report?from=monday", undefined, 400, /RFC 3339/],
    ["0", undefined, 404, /unknown machine/],
  ];
  for (const [rest, body, code, cause] of cases) {
    const reply = await rig.ask(TESTER + rest, { token: engineer, body });
    assert.equal(reply.status, code, rest);
    assert.match(reply.body.error, cause);
  }
});

test("idle connections past the limit are closed, and lock nobody out", async () => {
  const sockets = Array.from({ length: 20 }, () => connect(Number(new URL(rig.url).port), "127.0.0.1").resume());
  await until(() => sockets.filter((it) => it.closed).length >= 12);
  assert.equal(sockets.filter((it) => it.closed).length, 12);
  assert.deepEqual(await rig.ask("/healthz"), { status: 200, body: { healthy: true } });
  sockets.forEach((it) => it.destroy());
});

test("the metrics follow the machine", async () => {
  const { state } = await rig.detail();
  const lines = (await rig.ask("/metrics")).body.trimEnd().split("\n");
  for (const line of lines)
    assert.match(line, /^(# (HELP|TYPE) takt_\w+ .+|takt_\w+\{machine="nut-test-1"(,\w+="[^"]+")?\} [\d.]+)$/);
  assert.deepEqual(
    lines.filter((/** @type {string} */ it) => /^takt_state.* 1$/.test(it)),
    [`takt_state{machine="nut-test-1",state="${state}"} 1`],
  );
  assert.ok(lines.includes('takt_device_up{machine="nut-test-1",device="rack"} 1'));
});

test("with TLS and no anonymous readers, reading needs both", async (t) => {
  const closed = new Rig(undefined, "{ anonymous: [], tls: { certificate: cert.pem, key: key.pem } }");
  t.after(() => closed.close());
  const refused = closed.takt("run", "site.yaml", "--sim", "--modbus", "127.0.0.1:0", "--http", "127.0.0.1:0");
  assert.match(refused.stderr, /TLS of the web page: cert.pem: No such file/);
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=takt -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", `${request} -keyout key.pem -out cert.pem`.split(" "), {
    cwd: closed.folder,
    stdio: "ignore",
  });
  await closed.start(1);
  assert.match(closed.url, /^https:/);
  const ca = closed.read("cert.pem");
  for (const path of [TESTER, "/api/v1/stream", `${TESTER}/parts.csv`, "/metrics"]) {
    assert.equal((await closed.ask(path, { ca })).status, 401);
  }
  assert.equal((await closed.ask(TESTER, { ca, token: closed.tokens.viewer })).body.state, "Stopped");
});
