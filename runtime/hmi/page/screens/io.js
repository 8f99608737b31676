// Signals and links: live values, a trend, forcing and jogging.

/** @import { Declarations, Detail, Field, Signal } from "../api.js" */
import { chart } from "../chart.js";
import { h } from "../dom.js";
import { act, local, may, redrawing, store, TREND_MS } from "../store.js";
import { button, caption, card, editor, figure, select, table, words } from "../widgets.js";

/** @typedef {{ side: "input" | "output", field: Field }} Choice */

/** @type {Record<string, number>} */
const FORCE_SECONDS = { "1 min": 60, "10 min": 600, "1 h": 3600 };
/** Well within the daemon's lease on a jog. */
const JOG_RENEWAL_MS = 150;
/** A longer gap between frames breaks the trend's line. */
const GAP_MS = 1500;

const tagOf = (/** @type {Choice} */ it) => `${it.side}.${it.field.name}`;
/** @param {Detail} detail @param {Choice} choice @returns {Signal} */
const read = (detail, { side, field }) => detail[`${side}s`][field.name] ?? { value: null };

/** @param {Detail} detail @param {Declarations} declared */
export function io(detail, declared) {
  const [inputs, outputs] = /** @type {const} */ (["input", "output"]).map((side) =>
    declared[`${side}s`].map((field) => ({ side, field })),
  );
  const view = local("view", { chosen: /** @type {Choice | undefined} */ (inputs[0] ?? outputs[0]) });
  const row = (/** @type {Choice} */ choice) =>
    h(
      "button.signal",
      {
        "aria-pressed": String(view.chosen && tagOf(view.chosen) === tagOf(choice)),
        onclick: redrawing(() => (view.chosen = choice)),
      },
      h("span.grows", {}, choice.field.name),
      marks(detail, choice),
      value(choice.field, read(detail, choice)),
    );
  const links = detail.devices.map(({ name, at, quality, silent_s: silent }) => [
    h("b", {}, name),
    at,
    quality === "good" ? "Answers" : h("span.tag.fault", {}, `Silent ${Math.round(silent)} s`),
  ]);
  return [
    h("div.pane.signals", {}, card("", "Inputs", inputs.map(row)), card("", "Outputs", outputs.map(row))),
    h(
      "div.pane.column",
      {},
      view.chosen &&
        h(
          "section.card",
          { key: tagOf(view.chosen), "aria-label": "Signal" },
          caption(view.chosen.field),
          view.chosen.field.kind !== "text" && trend(view.chosen),
          controls(detail, view.chosen),
        ),
      detail.forces.length > 0 && card("", "Forces", detail.forces.map(force)),
      card("", "Links", table(["Device", "At", "Link"], links, "No devices.")),
    ),
  ];
}

/** @param {Detail} detail @param {Choice} choice */
function marks(detail, choice) {
  const { quality = "good", held_off: heldOff } = read(detail, choice);
  const unused = quality === "unknown" && choice.field.optional;
  return [
    detail.forces.some((it) => it.signal === tagOf(choice)) && h("span.tag.manual", {}, "Forced"),
    heldOff && h("span.tag.warning", {}, "Held off"),
    quality !== "good" && h("span.tag", { class: unused ? "dashed" : "fault" }, unused ? "Not read" : words(quality)),
  ];
}

/** @param {Field} field @param {Signal} signal */
function value(field, { value, quality = "good" }) {
  if (quality !== "good") return h("b.quiet", {}, "–");
  if (field.kind === "bool") return h("b.bit", { class: value ? "on" : "" }, value ? "On" : "Off");
  return h("b", {}, field.options.find((it) => it.number === value)?.name ?? figure(value, field.unit));
}

/** @param {Choice} choice */
function trend(choice) {
  const now = store.history.at(-1)?.time ?? 0;
  const points = store.history.map(({ time, detail }, index) => {
    const { value, quality = "good" } = read(detail, choice);
    const follows = time - (store.history[index - 1]?.time ?? time) < GAP_MS;
    const isDrawn = quality === "good" && follows && value !== null;
    return { x: 1 - (now - time) / TREND_MS, y: isDrawn ? Number(value) : null };
  });
  return chart(points, {
    ends: [`${TREND_MS / 1000} s ago`, choice.field.unit, "now"],
    stepped: choice.field.kind === "bool",
  });
}

/** @param {Detail} detail @param {Choice} choice */
function controls(detail, choice) {
  const { side, field } = choice;
  if (detail.mode === "Manual" && field.jog) {
    return h(
      "button.primary.jog",
      { disabled: !may("operator"), onpointerdown: (event) => jog(event, field.name) },
      "Hold to jog",
    );
  }
  if (side === "output" && field.kind !== "bool") return h("small.quiet", {}, "Only a bool output can be forced.");
  if (detail.mode !== "Maintenance") {
    return h("small.quiet", {}, `Forcing needs Maintenance mode${field.jog ? ", and jogging Manual mode" : ""}.`);
  }
  const usual =
    field.kind === "bool" ? "true" : (field.options[0]?.name ?? figure(read(detail, choice).value ?? 0, field.unit));
  const form = local(tagOf(choice), { value: usual, lasts: "10 min" });
  const send = () => act("force", { signal: tagOf(choice), value: form.value, seconds: FORCE_SECONDS[form.lasts] });
  return h(
    "div.row",
    {},
    editor(field, form.value, (text) => (form.value = text), { "aria-label": "Forced value", class: "grows" }),
    select("For how long", Object.keys(FORCE_SECONDS), form.lasts, (it) => (form.lasts = it)),
    button("Force", send, { class: "primary", disabled: !may("engineer") }),
  );
}

/** @param {Detail["forces"][number]} force */
function force({ signal, value, remaining_s: left }) {
  return h(
    "div.row",
    {},
    h("div.caption", {}, h("b", {}, `${signal} = ${value}`), h("small.quiet", {}, `Ends in ${left} s`)),
    button("Release", () => act("release", { signal }), { disabled: !may("operator") }),
  );
}

/** Renews the lease for as long as the finger stays on the button. @param {PointerEvent} event @param {string} output */
async function jog(event, output) {
  const [key, machine, released] = [
    /** @type {HTMLButtonElement} */ (event.currentTarget),
    store.machine,
    new AbortController(),
  ];
  if (event.button !== 0 || key.disabled) return;
  const { signal } = released;
  // Touch would otherwise go on reporting to the button after the finger has slid off it.
  if (key.hasPointerCapture(event.pointerId)) key.releasePointerCapture(event.pointerId);
  for (const end of ["pointerup", "pointercancel", "blur"]) addEventListener(end, () => released.abort(), { signal });
  key.addEventListener("pointerleave", () => released.abort(), { signal });
  let moving = true;
  while (moving && !signal.aborted && key.isConnected && store.live) {
    moving = await act("jog", { output, on: true }, machine);
    await new Promise((resume) => setTimeout(resume, JOG_RENEWAL_MS));
  }
  released.abort();
  if (moving) await act("jog", { output, on: false }, machine);
}
