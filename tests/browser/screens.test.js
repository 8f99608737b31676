// Every screen at both sizes, on the demo and on a site of several machines.

import { spawn } from "node:child_process";
import { test } from "node:test";
import { inspect, visit } from "./browser.js";
import { Rig, TAKT, until } from "./rig.js";

/** Each with something that shows only once it has its data. */
const SCREENS = {
  overview: ".lamp",
  machine: ".gauge.total",
  sequence: ".diagram",
  program: "tbody tr",
  alarms: "[aria-label=History]",
  recipes: ".check",
  io: ".plot",
  quality: "tbody tr",
  timing: ".gauge",
  faults: ".toggle",
};

test("the demo prints a link that signs in, and every screen fits", async (t) => {
  const demo = spawn(TAKT, ["demo", "--speed", "50"]);
  t.after(() => demo.kill());
  let printed = "";
  demo.stdout.on("data", (chunk) => (printed += chunk));
  await until(() => printed.includes("part    3"));
  const page = await visit(String(printed.match(/http:\S+/)));
  await page.getByText("demo · engineer").waitFor();
  for (const [screen, ready] of Object.entries(SCREENS)) {
    await page.locator(`nav a[href*=${screen}\\&]`).click();
    await page.locator(`main.${screen} ${ready}`).first().waitFor();
    await inspect(page, screen);
  }
  await page.close();
});

test("the overview leads to each machine of a site", async (t) => {
  const programs = ["torque-tester", "friction-welder", "lock-endurance", "line-loader", "bale-loader"];
  const rig = await new Rig(programs).start(1.1);
  t.after(() => rig.close());
  const page = await visit(rig.url);
  for (const [index, program] of programs.entries()) {
    await page.locator("main a", { hasText: program }).waitFor();
    if (index === 0) await inspect(page, "site");
    await page.locator("main a", { hasText: program }).click();
    await page.locator(SCREENS.machine).waitFor();
    await inspect(page, program);
    await page.getByRole("link", { name: "Sequence" }).click();
    await page.locator("main.sequence .packml").waitFor();
    await inspect(page, `${program}-sequence`);
    await page.getByRole("link", { name: "Overview" }).click();
  }
});
