// The pieces that screens share.

/** @import { Alarm, Field, Status } from "./api.js" */
/** @import { Attribute, Child } from "./dom.js" */
import { h } from "./dom.js";
import { redrawing, store } from "./store.js";

/** @param {string} screen */
export const link = (screen, machine = store.machine) => `#${new URLSearchParams({ screen, machine })}`;

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** `lift-timeout` as `Lift timeout`. @param {string} name */
export const words = (name) => sentence(name.replace(/[-_]/g, " ").replace(/\bn?ok\b/g, (it) => it.toUpperCase()));

/** To four digits, or all of the whole ones. @param {number | string | null | undefined} value */
export function figure(value, unit = "") {
  if (value === null || value === undefined) return "–";
  if (typeof value === "string") return value;
  return `${Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4))} ${unit}`.trim();
}

/** @param {number | null | undefined} share */
export const percent = (share) => (Number.isFinite(share) ? `${(100 * Number(share)).toFixed(1)} %` : "–");

/** @param {number | null} time */
export const seconds = (time) => (time ? `${time.toFixed(time < 10 ? 2 : 1)} s` : "–");

/** In the browser's time zone. @param {string} time */
export const moment = (time) => h("time", {}, new Date(time).toLocaleString("sv-SE"));

/** @param {string} outline */
export const icon = (outline) =>
  h("svg.icon", { viewBox: "0 0 20 20", "aria-hidden": true }, h("path", { d: outline }));

/** @param {string} selector Its classes, after `section`. @param {string} title @param {(Child | Child[])[]} body */
export const card = (selector, title, ...body) =>
  h(`section.card${selector}`, { "aria-label": title }, h("h2", {}, title), ...body);

/** @param {string} label @param {(event: Event) => unknown} onclick @param {Record<string, Attribute>} more */
export const button = (label, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, label);

/** @param {string} label @param {Child} value @param {Child} [note] */
export const stat = (label, value, note, level = "") =>
  h(
    "div.stat",
    {},
    h("span.quiet", {}, label),
    h("b", {}, value),
    note && h("small", { class: level || "quiet" }, note),
  );

/**
 * @param {string} label @param {string[]} options @param {string} value
 * @param {(value: string) => unknown} pick @param {Record<string, Attribute>} more
 */
export const select = (label, options, value, pick, more = {}) =>
  h(
    "select",
    { "aria-label": label, value, onchange: redrawing((event) => pick(event.target.value)), ...more },
    options.map((option) => h("option", { value: option }, option)),
  );

/** @param {string} label @param {string} value @param {(value: string) => unknown} type @param {Record<string, Attribute>} more */
export const input = (label, value, type, more = {}) =>
  h("input", { "aria-label": label, value, oninput: redrawing((event) => type(event.target.value)), ...more });

/** Takes a field's value as a file would give it.
 * @param {Field} field @param {string} value @param {(value: string) => unknown} change @param {Record<string, Attribute>} more */
export function editor(field, value, change, more = {}) {
  const options = field.kind === "bool" ? ["false", "true"] : field.options.map((it) => it.name);
  const label = words(field.name);
  return options.length ? select(label, options, value, change, more) : input(label, value, change, more);
}

/** @param {Field} field */
export const caption = (field) => h("div.caption", {}, h("b", {}, words(field.name)), h("small.quiet", {}, field.text));

/** @param {number} share How much of it is filled. @param {number} [limit] Where its mark stands. */
export function bar(share, level = "", limit) {
  const at = (/** @type {number} */ it) => `${(100 * Math.min(Math.max(it, 0), 1)).toFixed(1)}%`;
  return h(
    "div.bar",
    {},
    h("i", { class: level, style: `width:${at(share)}` }),
    limit !== undefined && h("u", { style: `left:${at(limit)}` }),
  );
}

/** @param {string[]} heads @param {Child[][]} rows @param {string} empty What stands in place of no rows. */
export function table(heads, rows, empty) {
  if (!rows.length) return h("p.quiet", {}, empty);
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      heads.map((it) => h("th", {}, it)),
    ),
  );
  const body = rows.map((cells) =>
    h(
      "tr",
      {},
      cells.map((it) => h("td", {}, it)),
    ),
  );
  return h("div.scrolls", {}, h("table", {}, head, h("tbody", {}, body)));
}

/** @param {string} error */
export const problem = (error) => error && h("p.problem", {}, sentence(error));

/** @param {number} count */
export const alarmCount = (count) => `${count} ${count === 1 ? "alarm" : "alarms"}`;

/** @param {Alarm} alarm */
export const severity = (alarm) => (["warn", "suspend"].includes(alarm.reaction) ? "warning" : "fault");

/** @param {Status} status */
export function stateTag({ state }) {
  const level = /^Abort/.test(state) ? "fault" : /^(Hold|Held|Suspend)/.test(state) ? "warning" : "";
  return h("span.tag.state", { class: state === "Execute" ? "running" : level, role: "status" }, state);
}

/** @param {string | null} verdict */
export const verdictTag = (verdict) => h("span.tag", { class: verdict === "NOK" && "fault" }, verdict ?? "In work");

/** The last part's verdict, to be read from across the aisle. @param {Status} status */
export function lamp({ last_verdict: verdict, last_reason: reason }) {
  const outline = { OK: "M3 10.5l4.5 4.5L17 5", NOK: "M4 4l12 12M16 4 4 16" }[verdict ?? ""];
  return h(
    "div.lamp",
    { class: verdict?.toLowerCase() },
    h("b", {}, outline && icon(outline), verdict ?? "–"),
    h("span", {}, reason ? words(reason) : verdict ? "Last part" : "No part yet"),
  );
}

/** @param {Status} status */
export function counts({ counts: { ok, nok }, cycle_s: cycle, takt_s: takt }) {
  const over = takt !== null && cycle > takt;
  return h(
    "div.stats",
    {},
    stat("OK", ok),
    stat("NOK", nok),
    stat("Yield", percent(ok / (ok + nok))),
    stat(
      "Cycle",
      seconds(cycle),
      takt !== null && `${over ? "over takt" : "takt"} ${seconds(takt)}`,
      over ? "late" : "",
    ),
  );
}

/** @param {Status} status */
export function waiting(status) {
  const level = (/** @type {string} */ kind) => ({ alarm: "fault", device: "fault", interlock: "warning" })[kind];
  const waits = status.waiting.map(({ kind, text }) =>
    h("li", {}, h("span.tag", { class: level(kind) }, words(kind)), h("span", {}, text)),
  );
  return h("ul.waits", {}, waits.length ? waits : h("li.quiet", {}, "Nothing."));
}
