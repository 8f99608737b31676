// A program at work: power through a ladder, live and recorded; a chart's steps; text; the watch table.

import assert from "node:assert/strict";
import { basename } from "node:path";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { inspect, visit } from "./browser.js";
import { Rig, ROOT, until } from "./rig.js";

/** @import { Page } from "playwright-core" */

const COUNTERS = `FUNCTION_BLOCK Doubler
VAR_INPUT given : INT; END_VAR
VAR_OUTPUT twice : INT; END_VAR
twice := given * 2; // <b>plain</b>
END_FUNCTION_BLOCK
PROGRAM main
VAR left, right : Doubler; END_VAR
left(given := 3);
right(given := 20);
END_PROGRAM
`;

/** A started machine, and its Program screen.
 * @param {import("node:test").TestContext} t @param {string} program */
async function running(t, program) {
  const rig = new Rig([]);
  t.after(() => rig.close());
  rig.write("counters.st", COUNTERS);
  const scan = "{ period: 20 ms, budget: 20 ms, overruns_to_fault: 1000, watchdog: 30 s, priority: 0 }";
  rig.write("site.yaml", `version: 1\nname: plc\nprogram: ${program}\nscan: ${scan}\n`);
  await rig.start(1);
  for (const command of ["reset", "start"]) assert.equal(rig.takt("ctl", command).status, 0);
  const page = await visit(`${rig.url}#screen=program`);
  t.after(() => page.close());
  return { rig, page };
}

/** Waits until power leaves just these contacts, and reaches just these coils, of the first rung.
 * @param {Page} page @param {string[]} expected */
function powered(page, expected) {
  const live = () =>
    page.evaluate(() =>
      [...document.querySelectorAll(".contact, .coil")]
        .slice(0, 5)
        .filter((it) => it.classList.contains("live"))
        .map((it) => `${it.classList[1]} ${it.textContent}`),
    );
  return until(async () => isDeepStrictEqual(await live(), expected));
}

const SEALED_IN = ["contact Motor", "contact Stop", "contact BoxFull", "coil Motor"];

test("power is followed through a rung as it seals in and drops out, live and scan by scan", async (t) => {
  const { rig, page } = await running(t, `${ROOT}runtime/iec/tests/projects/conveyor`);
  const liveWires = () => page.locator("polyline.wire.live").count();
  await page.locator(".contact .closed").first().waitFor();
  await powered(page, []);
  const atRest = await liveWires();
  rig.takt("ctl", "inject", "Start=true");
  await powered(page, ["contact Start", ...SEALED_IN]);
  rig.takt("ctl", "inject", "Start=false");
  await powered(page, SEALED_IN);
  assert.ok((await liveWires()) >= atRest + 3);
  await inspect(page, "ladder");
  rig.takt("ctl", "inject", "Stop=true");
  await powered(page, []);

  const recording = basename(rig.takt("ctl", "record").stdout.trim());
  const values = async (/** @type {number} */ scan) =>
    (await rig.ask(`/api/v1/machines/plc/variables?names=Start&recording=${recording}&scan=${scan}`)).body;
  let pressed = 1;
  for (const stride of [100, 10, 1]) {
    const hasBeenPressed = async (/** @type {number} */ scan) => {
      const { body } = await rig.ask(
        `/api/v1/machines/plc/variables?names=Motor+Stop&recording=${recording}&scan=${scan}`,
      );
      return body.variables.some((/** @type {any} */ it) => it.value);
    };
    while (!(await hasBeenPressed(pressed + stride))) pressed += stride;
  }
  assert.deepEqual(
    [(await values(pressed)).variables[0].value, (await values(pressed + 1)).variables[0].value],
    [false, true],
  );
  await page.getByLabel("Source").selectOption(recording);
  await page.getByLabel("Scan", { exact: true }).fill(String(pressed));
  await page.getByText(`Scan ${pressed} of`).waitFor();
  await powered(page, []);
  // The contact is read before the coil is written, so it seals in one scan later.
  await page.getByLabel("Next scan").click();
  await powered(page, ["contact Start", ...SEALED_IN.slice(1)]);
  await page.getByLabel("Next scan").click();
  await powered(page, ["contact Start", ...SEALED_IN]);
  await inspect(page, "ladder-recorded");

  await page.getByLabel("Source").selectOption("Live");
  rig.takt("ctl", "stop");
  await page.locator(".sheet.resting").waitFor();
  await inspect(page, "ladder-stopped");
});

test("a function chart shows its active step", async (t) => {
  const { rig, page } = await running(t, `${ROOT}runtime/iec/tests/projects/mixer`);
  const { body } = await rig.ask("/api/v1/machines/plc");
  const shown = await page.locator(".element.step.live text").first().textContent();
  assert.equal(shown?.toLowerCase(), body.steps[0].name.toLowerCase());
  await inspect(page, "chart");
});

test("text shows the values of each instance beside its lines, and the table finds them", async (t) => {
  const { rig, page } = await running(t, "counters.st");
  await page.getByLabel("Body").selectOption("Doubler");
  const line = page.locator(".listing li", { hasText: "// <b>plain</b>" });
  await line.getByText("twice 6").waitFor();
  await page.getByLabel("Instance").selectOption("main.right");
  await line.getByText("twice 40").waitFor();
  await inspect(page, "text");
  await page.getByLabel("Body").selectOption("All variables");
  await page.getByLabel("Find a variable").fill("RIGHT.tw");
  await until(async () => (await page.locator("tbody").allTextContents()).join() === "main.right.twice40INT");
  await inspect(page, "watch-table");

  for (const [rest, status] of Object.entries({
    "bodies/9": 404,
    "bodies/1/values?instance=main.centre": 422,
    "variables?recording=../../site.yaml": 404,
    "variables?limit=1001": 422,
    "variables?scan=1": 400,
  })) {
    assert.equal((await rig.ask(`/api/v1/machines/plc/${rest}`)).status, status, rest);
  }
});
