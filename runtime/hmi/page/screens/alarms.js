// The alarms now, with what to do, and what the journal has on the time before.

/** @import { Alarm, Detail, JournalEvent } from "../api.js" */
import { h } from "../dom.js";
import { act, local, may, polled, redrawing } from "../store.js";
import { button, moment, problem, severity, table, words } from "../widgets.js";

/** The start of the events' kinds. */
const KINDS = { Alarms: "alarm", Commands: "request", Setups: "setup", Files: "files", Everything: "" };
const COMMON_KEYS = ["schema", "seq", "time", "machine", "event", "origin", "boot_id", "clock_synced"];
/** Each file's hash, which says nothing to a reader. */
const HASHES = ["files", "old_files"];

/** @param {Detail} detail */
export function alarms(detail) {
  const view = local("view", { kind: KINDS.Alarms });
  const history = polled("events", `events?kind=${view.kind}`);
  const kinds = Object.entries(KINDS).map(([label, kind]) =>
    button(
      label,
      redrawing(() => (view.kind = kind)),
      { "aria-pressed": String(view.kind === kind) },
    ),
  );
  const acknowledge = button("Acknowledge all", () => act("acknowledge"), {
    class: "primary",
    disabled: !may("operator") || detail.alarms.every((it) => it.acknowledged),
  });
  return [
    h(
      "section.card",
      { "aria-label": "Alarms" },
      h("div.row", {}, h("h2", {}, "Alarms"), acknowledge),
      detail.alarms.length ? detail.alarms.map(entry) : h("p.quiet", {}, "None."),
    ),
    h(
      "section.card",
      { "aria-label": "History" },
      h("div.row", {}, h("h2", {}, "History"), h("div.segments", {}, kinds)),
      problem(history.error),
      table(["Time", "Event", "Details", "By"], (history.value ?? []).map(row), "Nothing on record."),
    ),
  ];
}

/** An alarm's text gives the cause in its first sentence, and then what to do. @param {Alarm} alarm */
function entry(alarm) {
  const [cause, ...remedy] = alarm.text.split(/(?<=\.) /);
  return h(
    "article.entry",
    { class: `of-${severity(alarm)}` },
    h("span.tag", { class: severity(alarm) }, words(alarm.reaction)),
    h("div.caption", {}, h("b", {}, cause), h("span", {}, remedy.join(" ")), h("small.quiet", {}, alarm.name)),
    alarm.first_out && h("span.tag.running", {}, "First out"),
    h(
      "div.caption.end",
      {},
      h("b", {}, alarm.active ? "Active" : "Gone"),
      h("small", {}, alarm.acknowledged ? "Acknowledged" : "Not acknowledged"),
    ),
  );
}

/** @param {JournalEvent} event */
function row(event) {
  const hidden = [...COMMON_KEYS, ...HASHES];
  const own = Object.entries(event).filter(([key, value]) => !hidden.includes(key) && value !== null);
  const details = own.map(([key, value]) => {
    if (Array.isArray(value))
      return value
        .map((it) => (it.name ? `${it.name} ${it.old || "–"} → ${it.new ?? "–"}` : JSON.stringify(it)))
        .join(", ");
    if (typeof value === "object") return `${key}: ${JSON.stringify(value)}`;
    return ["alarm", "text", "request"].includes(key) ? value : `${key}: ${value}`;
  });
  return [
    moment(event.time),
    h("span.unbroken", {}, words(event.event)),
    details.join(" · "),
    String(event.origin ?? ""),
  ];
}
