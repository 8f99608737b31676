// The program at work: its bodies with power flow and values, or a watch table; live, or scan by
// scan from a flight recording.

/** @import { Body, BodyValues, Drawing, Reading } from "../api.js" */
import { h } from "../dom.js";
import { diagram } from "../program/diagram.js";
import { listing } from "../program/listing.js";
import { watchTable } from "../program/table.js";
import { local, polled, redrawing } from "../store.js";
import { button, input, problem, select } from "../widgets.js";

const TABLE = "All variables";
const LIVE = "Live";
const LIVE_MS = 150;
const ZOOM_STEP = 1.25;
const PAGE_ROWS = 100;

/** @typedef {{ title: string, instance: string, zoom: number | null, contains: string, skip: number }} View */
/** @typedef {{ recording: string, scan: number | null }} Source */

const titleOf = (/** @type {Body} */ body) => (body.part ? `${body.pou}.${body.part}` : body.pou);

export function program() {
  /** @type {Body[] | null} */
  const bodies = polled("bodies", "bodies", { everyMs: Infinity }).value;
  if (!bodies) return [];
  const titles = [...bodies.map(titleOf), TABLE];
  /** @type {View} */
  const view = local("view", { title: titles[0], instance: "", zoom: null, contains: "", skip: 0 });
  /** @type {Source} */
  const source = local("source", { recording: LIVE, scan: null });
  const body = bodies[titles.indexOf(view.title)];
  const open = (/** @type {string} */ title, instance = "") => Object.assign(view, { title, instance, zoom: null });
  const { reading, error, controls, content } = body ? ofBody(body, bodies, view, source, open) : ofTable(view, source);
  const recordings = polled("recordings", "recordings", { everyMs: 5000 }).value ?? [];
  const pick = (/** @type {string} */ recording) => Object.assign(source, { recording, scan: null });
  const isAtRest = body && reading && reading.state !== "Execute";
  return [
    h(
      "div.row",
      {},
      select("Body", titles, view.title, open, { class: "grows" }),
      controls,
      select("Source", [LIVE, ...recordings], source.recording, pick, { class: "source" }),
    ),
    source.recording !== LIVE && reading && stepper(source, reading),
    problem(error),
    isAtRest &&
      h(
        "p.rest",
        {},
        h("span.tag.warning", {}, reading.state),
        "Outside Execute, only a program marked always runs. The others show what they left.",
      ),
    h(
      "section.card.sheet",
      { key: view.title, class: (error || isAtRest) && "resting" },
      h("div.pane.scrolls", {}, content),
    ),
  ];
}

/** The reading for `rest` with the source's part of the query. Another's values are never given.
 * @param {string} rest @param {Record<string, string>} query @param {Source} source */
function read(rest, query, { recording, scan }) {
  const what = `${rest}?${new URLSearchParams(recording === LIVE ? query : { ...query, recording })}`;
  const everyMs = recording === LIVE ? LIVE_MS : Infinity;
  // The scan before stays in view while the next is replayed, so that stepping does not flicker.
  const reply = polled(`reading ${what}`, scan === null ? what : `${what}&scan=${scan}`, { everyMs });
  return { reading: reply.value, error: reply.error };
}

/** @param {Body} body @param {Body[]} bodies @param {View} view @param {Source} source
 * @param {(title: string, instance: string) => unknown} open */
function ofBody(body, bodies, view, source, open) {
  const instance = view.instance || body.instances[0];
  /** @type {Drawing | null} */
  const drawing = polled(`drawing ${body.body}`, `bodies/${body.body}`, { everyMs: Infinity }).value;
  const { reading, error } = read(`bodies/${body.body}/values`, instance ? { instance } : {}, source);
  /** @type {BodyValues} */
  const values = new Map(Object.entries(reading?.values ?? {}));
  const opener = (/** @type {string} */ name) => {
    const path = `${instance}.${name}`.toUpperCase();
    const is = (/** @type {string} */ other) => other.toUpperCase() === path;
    const inner = bodies.find((it) => it.instances.some(is));
    return inner && redrawing(() => open(titleOf(inner), String(inner.instances.find(is))));
  };
  const drawn = drawing?.shapes.length ? diagram(drawing, values, view.zoom, opener) : null;
  const zoom = (/** @type {number} */ factor) =>
    redrawing(() => (view.zoom = Math.min(Math.max((drawn?.zoom ?? 1) * factor, 0.2), 4)));
  const controls = [
    body.instances.length > 1 &&
      select("Instance", body.instances, instance, (it) => (view.instance = it), { class: "grows" }),
    drawn && button("−", zoom(1 / ZOOM_STEP), { "aria-label": "Zoom out", class: "square" }),
    drawn && button("+", zoom(ZOOM_STEP), { "aria-label": "Zoom in", class: "square" }),
  ];
  return { reading, error, controls, content: drawn?.view ?? (drawing && listing(drawing.lines, values)) };
}

/** @param {View} view @param {Source} source */
function ofTable(view, source) {
  const query = { contains: view.contains, skip: String(view.skip), limit: String(PAGE_ROWS) };
  const { reading, error } = read("variables", query, source);
  const turn = (/** @type {number} */ rows) => redrawing(() => (view.skip += rows));
  const controls = [
    input("Find a variable", view.contains, (contains) => Object.assign(view, { contains, skip: 0 }), {
      placeholder: "Name, address or comment",
    }),
    button("◀", turn(-PAGE_ROWS), { "aria-label": "Previous page", class: "square", disabled: !view.skip }),
    button("▶", turn(PAGE_ROWS), { "aria-label": "Next page", class: "square", disabled: !reading?.more }),
  ];
  return { reading, error, controls, content: reading && watchTable(reading.variables) };
}

/** @param {Source} source @param {Reading} reading */
function stepper(source, reading) {
  const [wanted, scans] = [source.scan ?? reading.scan, reading.scans ?? 1];
  const step = (/** @type {number} */ by) => redrawing(() => (source.scan = wanted + by));
  return h(
    "div.row.stepper",
    {},
    h("span.tag.manual", {}, "Recorded"),
    button("◀", step(-1), { "aria-label": "Previous scan", class: "square", disabled: wanted <= 1 }),
    h("input", {
      "aria-label": "Scan",
      type: "range",
      min: 1,
      max: scans,
      value: wanted,
      oninput: redrawing((event) => (source.scan = Number(event.target.value))),
    }),
    button("▶", step(1), { "aria-label": "Next scan", class: "square", disabled: wanted >= scans }),
    h("span.unbroken", { role: "timer" }, `Scan ${reading.scan} of ${scans}, at ${reading.time_s.toFixed(3)} s`),
  );
}
