// A daemon on simulated machines in a scratch folder, with a token for each role.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const TAKT = process.env.TAKT ?? join(ROOT, "target/debug/takt");
export const PATIENCE_MS = 60_000;
export const TESTER = "/api/v1/machines/nut-test-1";

/** Gives the first result of `probe` that is truthy. @template T @param {() => T | Promise<T>} probe */
export async function until(probe) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(50)) {
    const result = await probe();
    if (result) return /** @type {NonNullable<T>} */ (result);
  }
  throw new Error(`not reached: ${probe}`);
}

export class Rig {
  folder = mkdtempSync(join(tmpdir(), "takt-web-"));
  url = "";
  /** @type {import("node:child_process").ChildProcess | undefined} */
  daemon;

  /** @param {string[]} programs @param {string} [settings] The `http` section. */
  constructor(programs = ["torque-tester"], settings = "{}") {
    for (const program of programs) {
      const shipped = readFileSync(join(ROOT, "programs", program, "machine.yaml"), "utf8");
      // With patience for a loaded host.
      const patient = shipped.replace(
        /^(scan: \{ period: ([^,]+)).*/m,
        "$1, budget: $2, overruns_to_fault: 1000, watchdog: 30 s, priority: 0 }",
      );
      this.write(`${program}.yaml`, patient.replace("../../", ROOT));
    }
    this.write("site.yaml", `version: 1\nmachines: [${programs.map((it) => `${it}.yaml`)}]\nhttp: ${settings}\n`);
    const token = (/** @type {string} */ role) => this.takt("token", "add", `${role}-1`, "--role", role).stdout.trim();
    this.tokens = { viewer: token("viewer"), operator: token("operator"), engineer: token("engineer") };
  }

  /** @param {string} name */
  read = (name) => readFileSync(join(this.folder, name), "utf8");
  /** @param {string} name @param {string} content */
  write = (name, content) => writeFileSync(join(this.folder, name), content);

  /** @param {string[]} command */
  takt(...command) {
    return spawnSync(TAKT, command, { cwd: this.folder, encoding: "utf8", timeout: PATIENCE_MS });
  }

  /** On a free port, and on the same one after a stop. */
  async start(speed = 20) {
    const address = this.url ? new URL(this.url).host : "127.0.0.1:0";
    const options = `run site.yaml --sim --speed ${speed} --modbus 127.0.0.1:0 --http ${address}`;
    const daemon = (this.daemon = spawn(TAKT, options.split(" "), { cwd: this.folder }));
    let log = "";
    daemon.stderr.on("data", (chunk) => (log += chunk));
    this.url = await until(() => {
      assert.equal(daemon.exitCode, null, log);
      return log.match(/https?:\/\/[\d.:]+\//)?.[0];
    });
    await until(() => !this.takt("ctl", "status", "--json").stdout.includes('"connected":false'));
    return this;
  }

  async stop() {
    this.daemon?.kill("SIGCONT");
    if (this.daemon?.kill()) await once(this.daemon, "exit");
  }

  async close() {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }

  /** @param {string} path @param {https.RequestOptions & { token?: string, body?: object | string }} options */
  async open(path, { token, body, ...options } = {}) {
    const headers = { ...(token && { authorization: `Bearer ${token}` }), ...options.headers };
    const client = this.url.startsWith("https") ? https : http;
    const request = client.request(new URL(path, this.url), {
      method: body ? "POST" : "GET",
      agent: false,
      ...options,
      headers,
    });
    request.end(typeof body === "object" ? JSON.stringify(body) : body);
    return /** @type {http.IncomingMessage} */ ((await once(request, "response"))[0]);
  }

  /** @param {Parameters<Rig["open"]>} request @returns {Promise<{ status?: number, body: any }>} */
  async ask(...request) {
    const response = await this.open(...request);
    const body = await text(response);
    return {
      status: response.statusCode,
      body: response.headers["content-type"] === "application/json" ? JSON.parse(body) : body,
    };
  }

  /** As the engineer. @param {string} action @param {object} body */
  act = (action, body) => this.ask(`${TESTER}/${action}`, { token: this.tokens.engineer, body });

  /** Waits for a detail of the torque tester. @param {(detail: any) => unknown} reached */
  detail(reached = () => true) {
    return until(async () => {
      const { body } = await this.ask(TESTER);
      return reached(body) && body;
    });
  }

  /** Waits for an event in the journal. @param {(event: any) => unknown} wanted */
  event = (wanted) => until(async () => (await this.ask(`${TESTER}/events?limit=1000`)).body.find(wanted));

  /** Gives each command, and waits for the state that it leads to. @param {Record<string, string>} states */
  async command(states) {
    for (const [command, state] of Object.entries(states)) {
      const reply = await this.act("command", { command });
      assert.equal(reply.status, 200, reply.body.error);
      await this.detail((it) => it.state === state);
    }
  }
}
