// A shift's work at the torque tester, in the browser. Each test goes on from the one before.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { inspect, visit } from "./browser.js";
import { Rig, TESTER, until } from "./rig.js";

const rig = await new Rig().start();
after(() => rig.close());
const page = await visit(`${rig.url}#token=${rig.tokens.engineer}`);
const MARKUP = "=<img src=x onerror=alert(1)>";

/** @param {string} name */
const key = (name, on = page) => on.getByRole("button", { name, exact: true });
/** @param {string} name */
const region = (name) => page.getByRole("region", { name, exact: true });
/** @param {string} name */
const state = (name) => page.getByRole("status").getByText(name, { exact: true }).waitFor();
/** @param {string} name */
async function go(name) {
  await page.locator("nav").getByRole("link", { name }).click();
  await page.locator("nav [aria-current]", { hasText: name }).waitFor();
}

test("the link signs in, and only legal commands start the machine", async () => {
  await page.getByText("engineer-1 · engineer").waitFor();
  assert.doesNotMatch(page.url(), /token/);
  await region("Waiting for").getByText("Waiting for Reset.").waitFor();
  assert.deepEqual(await region("Commands").locator("button:enabled").allTextContents(), ["Reset", "Abort"]);
  await key("Reset").click();
  await key("Start").click();
  await state("Execute");
  await page.locator(".lamp.ok").waitFor();
});

test("markup in a batch name stays text, on the page and in the download", async () => {
  await page.getByLabel("Next batch").fill(MARKUP);
  await key("Set batch").click();
  await region("Job").getByText(MARKUP).waitFor();
  await go("Quality");
  await region("Parts").getByText(MARKUP).first().waitFor();
  assert.equal(await page.locator("main img").count(), 0);
  const [download] = await Promise.all([page.waitForEvent("download"), key("Download CSV").click()]);
  assert.ok(readFileSync(await download.path(), "utf8").includes(`'${MARKUP}`));
});

test("the OEE and the chart are shown, and a part is found by its serial", async () => {
  await region("OEE")
    .locator(".stat", { hasText: /^OEE\d+\.\d %$/ })
    .waitFor();
  await region("Control chart").locator(".plot i").first().waitFor();
  await page.getByLabel("Serial").fill("1");
  await until(async () => String(await region("Parts").locator("td:first-child").allTextContents()) === "1");
});

test("the diagram shows the step that waits, and what for", async () => {
  await go("Faults");
  await page.getByRole("switch", { name: "Welder stopped" }).click();
  await go("Sequence");
  await region("Why is it waiting?").getByText("Waiting for the welder to place a part.").waitFor();
  await page.locator("[aria-current=step]", { hasText: "Await part" }).waitFor();
  await rig.act("inject", { condition: "welder_stopped", value: "false" });
});

test("an injected fault aborts, is acknowledged, and the machine recovers", async () => {
  await go("Faults");
  await page.getByRole("switch", { name: "Guard open" }).click();
  await state("Aborted");
  await page.locator("footer").getByText("The guard is open.").click();
  await region("Alarms")
    .locator("article", { hasText: /Close it, then clear and reset.*First out.*Not acknowledged/ })
    .waitFor();
  await region("History").getByText("guard-open").first().waitFor();
  await inspect(page, "alarm-raised");
  await key("Acknowledge all").click();
  await region("Alarms")
    .locator("article", { hasText: /guard-open.*ActiveAcknowledged/ })
    .waitFor();
  await go("Machine");
  await key("Clear").click();
  await page.getByRole("alert").getByText("guard-open is active").waitFor();
  await inspect(page, "command-refused");
  await go("Faults");
  await page.getByRole("switch", { name: "Guard open" }).click();
  await go("Machine");
  for (const command of ["Clear", "Reset", "Start"]) await key(command).click();
  const before = (await rig.detail()).counts.ok;
  await rig.detail((it) => it.counts.ok > before);
});

test("a recipe edit is refused with its reason, and a sound one is applied", async () => {
  await go("Recipes");
  await region("Checks").getByText("No check refuses this recipe.").waitFor();
  const torque = page.getByLabel("Proof torque");
  await torque.fill("140");
  await region("Checks")
    .getByText(/^Proof_torque: /)
    .waitFor();
  await torque.fill("140 N·m");
  await region("Checks")
    .getByText(/overloads the tool holder.*119 %.*allows up to/)
    .waitFor();
  assert.ok(await key("Apply").isDisabled());
  await inspect(page, "recipe-refused");
  await torque.fill("4,2 kgf·m");
  await key("Apply").click();
  await rig.detail((it) => it.setpoints.proof_torque === "41.18793 N·m");
  await rig.event((it) => it.origin === "web engineer-1 127.0.0.1" && it.changes?.[0].name === "proof_torque");
});

test("a force shows on every screen, until the mode changes", async () => {
  await go("Machine");
  await key("Complete").click();
  await state("Complete");
  await key("Stop").click();
  await key("Maintenance").click();
  await go("I/O");
  await page.getByRole("button", { name: /^master_wanted/ }).click();
  await key("Force").click();
  await region("Forces").getByText("output.master_wanted = true").waitFor();
  await inspect(page, "forced");
  for (const screen of await page.locator("nav a").allTextContents()) {
    await go(screen);
    await page.locator("footer").getByText("1 forced").waitFor();
  }
  await go("Machine");
  await key("Manual").click();
  await page.getByText("1 forced").waitFor({ state: "detached" });
});

test("a jog lasts while its button is held", async () => {
  await go("I/O");
  await page.getByRole("button", { name: /^divert_ok/ }).click();
  await key("Hold to jog").hover();
  await page.mouse.down();
  await rig.detail((it) => it.outputs.divert_ok.value);
  await page.mouse.up();
  await rig.detail((it) => !it.outputs.divert_ok.value);
});

test("without a token nothing can be written, until one is entered", async () => {
  const guest = await visit(rig.url);
  await guest.getByRole("region", { name: "Commands" }).waitFor();
  assert.equal(await guest.locator("main button:enabled").count(), 0);
  const write = (/** @type {string} */ url) =>
    fetch(url, { method: "POST", body: '{"command":"abort"}' }).then((it) => it.status);
  assert.equal(await guest.evaluate(write, `${TESTER}/command`), 401);
  assert.equal((await rig.detail()).state, "Stopped");
  await key("Sign in", guest).click();
  for (const token of ["wrong", rig.tokens.operator]) {
    await guest.getByLabel("Token").fill(token);
    await key("Use token", guest).click();
    await guest.getByText(token === "wrong" ? "The token is not known" : "operator-1 · operator").waitFor();
    if (token === "wrong") await inspect(guest, "sign-in");
  }
  await guest.close();
});

test("a daemon that falls silent greys the page", async () => {
  await go("Machine");
  rig.daemon?.kill("SIGSTOP");
  await page.getByRole("alert").getByText("Connection lost").waitFor();
  assert.equal(await page.locator("main.stale[inert]").count(), 1);
  await inspect(page, "lost");
  rig.daemon?.kill("SIGCONT");
  await page.locator("main:not(.stale)").waitFor();
});

test("after a restart the page comes back, with the new declarations", async () => {
  await go("Recipes");
  await rig.stop();
  await page.locator("main.stale").waitFor();
  rig.write("torque-tester.yaml", rig.read("torque-tester.yaml").replace("plate-m12", "flange-m12"));
  await rig.start();
  await page.getByLabel("Recipe", { exact: true }).selectOption("flange-m12");
  await key("Change over").click();
  await rig.detail((it) => it.recipe === "flange-m12");
});
