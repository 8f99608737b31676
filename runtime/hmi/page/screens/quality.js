// What the records add up to, and the records themselves.

/** @import { Capability, Detail, Part, Report } from "../api.js" */
import { chart } from "../chart.js";
import { explain, send } from "../daemon.js";
import { h } from "../dom.js";
import { local, path, polled, redrawing, store } from "../store.js";
import {
  bar,
  button,
  card,
  figure,
  input,
  moment,
  percent,
  problem,
  select,
  stat,
  table,
  verdictTag,
  words,
} from "../widgets.js";

/** @type {Record<string, number>} */
const HOURS = { "Last hour": 1, "Last 8 hours": 8, "Last 24 hours": 24, "Last 7 days": 168 };

/** @param {Detail} detail */
export function quality(detail) {
  const view = local("view", { period: "Last 8 hours", serial: "", series: "" });
  const minute = Math.floor(Date.now() / 60_000) - 60 * HOURS[view.period];
  const from = `from=${new Date(60_000 * minute).toISOString()}`;
  const reported = polled("report", `report?${from}`, { everyMs: 5000 });
  /** @type {Report | null} */
  const report = reported.value;
  const serial = view.serial.trim().replace(/^#/, "");
  const valid = /^\d{0,19}$/.test(serial);
  const parts = polled("parts", `parts?limit=25&${serial && valid ? `serial=${serial}` : from}`);
  const rows = valid ? (parts.value ?? []).map(row) : [];
  const factors = /** @type {const} */ (["availability", "performance", "quality"]);
  return [
    h(
      "section.card.row.toolbar",
      { "aria-label": "OEE" },
      h(
        "div.stats.grows",
        {},
        stat("OEE", percent(report?.oee?.oee)),
        factors.map((it) => stat(words(it), percent(report?.oee?.[it]))),
      ),
      select("Period", Object.keys(HOURS), view.period, (it) => (view.period = it)),
      problem(reported.error),
      (report?.parts ? (report.oee?.remarks ?? []) : []).map((it) => h("p.quiet", {}, it)),
    ),
    controlChart(report?.measurements ?? [], detail, view),
    card("", "NOK reasons", report && pareto(report)),
    h(
      "section.card.toolbar",
      { "aria-label": "Parts" },
      h(
        "div.row",
        {},
        h("h2", {}, "Parts"),
        input("Serial", view.serial, (it) => (view.serial = it), {
          placeholder: "Find a serial",
          inputmode: "numeric",
          class: "short",
        }),
        button(
          "Download CSV",
          redrawing(() => download(from)),
        ),
      ),
      problem(parts.error),
      table(
        ["Serial", "Time", "Verdict", "Went to", "Readings", "Recipe", "Batch"],
        rows,
        serial ? "No part has this serial." : "No parts in this period.",
      ),
    ),
  ];
}

const SIDES = { ok: "OK side", nok: "NOK side", unknown: "Not seen" };

/** Where a part went, marked unless that is certain and fits its verdict. @param {Part} part */
function fate({ fate: { side, doubt, quarantined }, verdict }) {
  if (doubt) return h("span.tag.fault", {}, `${quarantined ? "Quarantined" : "In doubt"}: ${words(doubt)}`);
  if (!side) return "–";
  return h(side === verdict.toLowerCase() ? "span.unbroken" : "span.tag.fault", {}, SIDES[side]);
}

/** @param {Part} part */
function row(part) {
  const readings = Object.entries(part.measurements).map(
    ([name, reading]) => `${name} ${figure(reading.text ?? reading.value, reading.unit)}`,
  );
  const verdict = h("span.row", {}, verdictTag(part.verdict), part.reason && words(part.reason));
  return [
    h("b", {}, part.serial),
    moment(part.time),
    verdict,
    fate(part),
    readings.join(" · "),
    h("span.unbroken", {}, part.recipe),
    part.batch,
  ];
}

/** @param {Report} report */
function pareto({ pareto: causes, parts }) {
  if (!causes.length) return h("p.quiet", {}, `None in ${parts} parts.`);
  return causes.map(({ reason, count, share }) =>
    h(
      "div.gauge",
      {},
      h("span", {}, words(reason)),
      bar(count / causes[0].count),
      h("span", {}, count),
      h("span.quiet", {}, percent(share)),
    ),
  );
}

/** @param {Capability[]} all @param {Detail} detail @param {{ series: string }} view */
function controlChart(all, detail, view) {
  const several = new Set(all.map((it) => it.recipe_hash)).size > 1;
  const label = (/** @type {Capability} */ it) =>
    words(it.name) + (several ? `, ${it.recipe} ${it.recipe_hash.slice(0, 4)}` : "");
  const series =
    all.find((it) => label(it) === view.series) ??
    all.find((it) => it.recipe_hash === detail.recipe_hash) ??
    all.at(-1);
  if (!series) return card("", "Control chart", h("p.quiet", {}, "No readings in this period."));
  const { points, min, max, lcl, ucl, mean, cpk, unit } = series;
  const outside = (/** @type {number} */ y) =>
    [min, lcl].some((it) => it !== null && y < it) || [max, ucl].some((it) => it !== null && y > it);
  const rules = [
    { label: "Max", y: max, limit: true },
    { label: "UCL", y: ucl },
    { label: "Mean", y: mean },
    { label: "LCL", y: lcl },
    { label: "Min", y: min, limit: true },
  ];
  return h(
    "section.card",
    { "aria-label": "Control chart" },
    h(
      "div.row",
      {},
      h("h2", {}, "Control chart"),
      select("Measurement", all.map(label), label(series), (it) => (view.series = it)),
    ),
    chart(
      points.map(({ value }, index) => ({ x: index / Math.max(points.length - 1, 1), y: value, odd: outside(value) })),
      {
        rules,
        dotted: true,
        ends: [`Last ${points.length} readings${unit && `, in ${unit}`}`, `Cpk ${cpk?.toFixed(2) ?? "–"}`],
      },
    ),
  );
}

/** A plain link could not carry the token. @param {string} query */
async function download(query) {
  try {
    const region = (0.5).toLocaleString().includes(",") ? "de" : "en";
    const file = await (await send(path(`parts.csv?${query}&spreadsheet=${region}`), undefined, null)).blob();
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: `${store.machine}-parts.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    store.notice = `No download: ${explain(error)}`;
  }
}
