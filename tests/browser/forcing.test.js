// Forces on the running daemon, through the API.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Rig, TESTER, until } from "./rig.js";

const rig = await new Rig().start();
after(() => rig.close());

/** @param {string} signal @param {string} value */
const force = (signal, value, seconds = 3600) => rig.act("force", { signal, value, seconds });
const HARMLESS = "output.master_wanted";

/** In Maintenance mode the machine holds after each index. @param {(counts: any) => boolean} enough */
const produce = (enough) =>
  until(async () => {
    const detail = await rig.detail();
    if (detail.state === "Held") await rig.act("command", { command: "unhold" });
    return enough(detail.counts) && detail;
  });

test("a force needs Maintenance mode, and never puts a number on an output", async () => {
  assert.match((await force(HARMLESS, "on")).body.error, /not allowed in Production mode/);
  await rig.act("mode", { mode: "Maintenance" });
  const { outputs } = (await rig.ask(`${TESTER}/declarations`)).body;
  const number = outputs.find((/** @type {any} */ it) => it.kind === "quantity");
  assert.equal((await force(`output.${number.name}`, `1 ${number.unit}`)).status, 409);
  assert.equal((await force(HARMLESS, "on", 3601)).status, 409);
  assert.deepEqual((await rig.detail()).forces, []);
});

test("a force holds its signal, and runs out", async () => {
  await force(HARMLESS, "on", 40);
  assert.equal((await rig.detail()).outputs.master_wanted.value, 1);
  assert.match(rig.takt("ctl", "status").stdout, /forced +output.master_wanted = true/);
  assert.equal((await rig.detail((it) => !it.forces.length)).outputs.master_wanted.value, 0);
  await rig.event((it) => it.event === "force-ended" && it.signal === "master_wanted");
});

test("an interlock overrules a forced output, and says so", async () => {
  await force("input.in_position", "off");
  await force("output.lift", "on");
  const { inputs, outputs } = await rig.detail();
  assert.deepEqual([inputs.in_position.value, outputs.lift], [0, { value: 0, held_off: true }]);
  assert.match(rig.takt("ctl", "status").stdout, /waiting +An interlock holds off lift/);
});

test("a change of mode ends every force, and so does an abort", async () => {
  assert.deepEqual((await rig.act("mode", { mode: "Production" })).body.forces, []);
  await rig.act("mode", { mode: "Maintenance" });
  assert.equal((await force(HARMLESS, "on")).body.forces.length, 1);
  await rig.command({ abort: "Aborted", clear: "Stopped" });
  assert.deepEqual((await rig.detail()).forces, []);
});

test("an output that was forced while Aborted does not come on with the clear", async () => {
  await rig.command({ abort: "Aborted" });
  await force(HARMLESS, "on");
  await rig.command({ clear: "Stopped" });
  assert.equal((await rig.detail()).outputs.master_wanted.value, 0);
});

test("no part made under a force is OK, and parts are OK again after it", async () => {
  await rig.act("inject", { condition: "welds", value: "good" });
  await rig.command({ reset: "Idle", start: "Execute" });
  // No master's test counts under a force, so they go first.
  await produce((it) => it.ok > 0);
  assert.equal((await force("input.guard_closed", "on")).status, 200);
  const before = (await produce((it) => it.nok >= 1)).counts;
  assert.equal((await produce((it) => it.nok >= before.nok + 3)).counts.ok, before.ok);
  const [part] = (await rig.ask(`${TESTER}/parts`)).body;
  assert.deepEqual([part.verdict, part.reason, part.forced], ["NOK", "forced", true]);
  await rig.act("release", { signal: "input.guard_closed" });
  await produce((it) => it.ok > before.ok);
});
