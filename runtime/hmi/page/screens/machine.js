// The operator's screen: result, commands, stations, and the cycle against the takt.

/** @import { Declarations, Detail } from "../api.js" */
import { h } from "../dom.js";
import { act, local, may, redrawing } from "../store.js";
import { bar, button, card, counts, input, lamp, seconds, stat, verdictTag, waiting, words } from "../widgets.js";

const COMMANDS = ["reset", "start", "hold", "unhold", "stop", "clear", "complete", "suspend", "unsuspend", "abort"];
const ONWARD = ["clear", "reset", "start", "unhold", "unsuspend"];
const MODES = ["Production", "Maintenance", "Manual"];

/** @param {Detail} detail @param {Declarations} declared */
export function machine(detail, declared) {
  const retained = Object.entries(detail.retained).map(([name, value]) => stat(words(name), value));
  return [
    detail.doubts.length > 0 && card(".doubts", "Parts in doubt", doubts(detail)),
    h("section.card.result", { "aria-label": "Result" }, lamp(detail), counts(detail)),
    h("section.card", { "aria-label": "Commands" }, commands(detail)),
    h(
      "div.column",
      {},
      card(".steady", "Waiting for", waiting(detail)),
      detail.stations.length > 0 && card("", "Stations", stations(detail)),
      card("", "Job", job(detail, declared)),
    ),
    card("", "Last cycle, by step", cycle(detail)),
    retained.length > 0 && card(".toolbar", "Retained values", h("div.stats.small", {}, retained)),
  ];
}

/** @param {Detail} detail */
function commands(detail) {
  const keys = COMMANDS.map((command) =>
    button(words(command), () => act("command", { command }), {
      disabled: !may("operator") || !detail.commands.includes(command),
      class: ONWARD.includes(command) ? "primary" : command === "abort" && "abort",
    }),
  );
  return h("div.keys", {}, keys);
}

/** The mark is lifted by a second tap, which holds only for the doubts that the first one saw. @param {Detail} detail */
function doubts({ doubts: standing, quarantine_button: lifting }) {
  const asked = local("quarantine", { about: "" });
  const list = standing.map(({ text }) => text).join(", ");
  const disabled = !may("operator");
  const ask = (/** @type {string} */ about) => redrawing(() => (asked.about = about));
  const lift = redrawing(async () => {
    asked.about = "";
    await act("press", { button: lifting });
  });
  const keys =
    asked.about === list
      ? [button("Yes, they are out", lift, { disabled, class: "primary" }), button("Cancel", ask(""))]
      : [button("Quarantine…", ask(list), { disabled })];
  return [
    h("p", {}, `Take these off the OK side, and see that the chutes are clear: ${list}.`),
    lifting !== null && h("div.row.wraps", {}, keys),
  ];
}

/** @param {Detail} detail */
function stations(detail) {
  const boxes = detail.stations.map(({ name, serial, verdict, reason }) =>
    h(
      "li",
      { class: serial === null && "empty", title: reason },
      h("small.quiet", {}, words(name)),
      h(
        "div.row",
        {},
        serial === null ? h("span.quiet", {}, "Empty") : [h("b", {}, `#${serial}`), verdictTag(verdict)],
      ),
    ),
  );
  return h("ol.stations", {}, boxes);
}

/** @param {Detail} detail @param {Declarations} declared */
function job(detail, declared) {
  const typed = local("batch", { text: /** @type {string | null} */ (null) });
  const disabled = !may("operator");
  const onsubmit = redrawing(async (event) => {
    event.preventDefault();
    if (await act("batch", { batch: typed.text })) typed.text = null;
  });
  const modes = MODES.map((mode) =>
    button(mode, () => act("mode", { mode }), {
      "aria-pressed": String(mode === detail.mode),
      disabled: disabled || !detail.mode_may_change,
    }),
  );
  const others = declared.buttons.filter(({ name }) => name !== detail.quarantine_button);
  const own = others.map(({ name, text }) =>
    button(words(name), () => act("press", { button: name }), { disabled, title: text }),
  );
  return [
    h("div.stats.small", {}, stat("Recipe", detail.recipe), stat("Batch", detail.batch || "–")),
    detail.master_due !== null && h("p", {}, `The ${detail.master_due} master is due.`),
    detail.changeover_pending && h("p", {}, "A change waits for the gap between parts."),
    h(
      "form.row",
      { onsubmit },
      input("Next batch", typed.text ?? "", (text) => (typed.text = text), { disabled, placeholder: "Next batch" }),
      h("button", { disabled: disabled || typed.text === null }, "Set batch"),
    ),
    h("div.segments", { role: "group", "aria-label": "Mode" }, modes),
    own.length > 0 && h("div.row.wraps", {}, own),
  ];
}

/** @param {Detail} detail */
function cycle({ cycle: steps, cycle_s: whole, takt_s: takt, steps: active }) {
  const shown = steps.filter((step) => step.budget_s !== null || step.time_s !== null);
  const scale = 1.05 * Math.max(whole, takt ?? 0, ...shown.map((step) => step.budget_s ?? 0), 0.001);
  /** @param {string} name @param {number | null} time @param {number | null} limit @param {string | false} kind */
  const row = (name, time, limit, kind) => {
    const over = limit !== null && (time ?? 0) > limit;
    return h(
      "div.gauge",
      { class: kind },
      h("span", {}, name),
      bar((time ?? 0) / scale, over ? "warning" : "", limit === null ? undefined : limit / scale),
      h("span", { class: over && "late" }, seconds(time)),
      h("span.quiet", {}, limit === null ? "" : `${over ? "over" : "of"} ${seconds(limit)}`),
    );
  };
  const isActive = (/** @type {string} */ name) => active.some((it) => it.name === name);
  return [
    row("Whole cycle", whole, takt, "total"),
    ...shown.map((step) => row(words(step.name), step.time_s, step.budget_s, isActive(step.name) && "active")),
  ];
}
