// What stands around every screen: the rail, the header, and the strip of alarms and forces.

/** @import { Declarations, Detail } from "./api.js" */
/** @import { Child } from "./dom.js" */
import { h } from "./dom.js";
import { alarms } from "./screens/alarms.js";
import { faults } from "./screens/faults.js";
import { io } from "./screens/io.js";
import { machine } from "./screens/machine.js";
import { overview } from "./screens/overview.js";
import { program } from "./screens/program.js";
import { quality } from "./screens/quality.js";
import { recipes } from "./screens/recipes.js";
import { sequence } from "./screens/sequence.js";
import { timing } from "./screens/timing.js";
import { redrawing, store } from "./store.js";
import { alarmCount, button, icon, link, select, sentence, severity, stateTag } from "./widgets.js";

/** Each with its title and its icon's outline.
 * @type {Record<string, [string, (detail: Detail, declared: Declarations) => Child[], string]>} */
const SCREENS = {
  overview: ["Overview", overview, "M3 3h6v6H3zM11 3h6v6h-6zM3 11h6v6H3zM11 11h6v6h-6z"],
  machine: ["Machine", machine, "M2.5 17V8l5 3V8l5 3V3h5v14z"],
  sequence: ["Sequence", sequence, "M6 2.5h8v5H6zM6 12.5h8v5H6zM10 7.5v5M7.5 10h5"],
  program: ["Program", program, "M2.5 3v14M17.5 3v14M2.5 10h5M7.5 6.5v7M12.5 6.5v7M12.5 10h5"],
  alarms: ["Alarms", alarms, "M3 14.5h14L15 12V8A5 5 0 0 0 5 8v4zM8 17.5h4"],
  recipes: ["Recipes", recipes, "M3 5h14M3 10h14M3 15h14M7 3v4M13 8v4M8 13v4"],
  io: ["I/O", io, "M3 6.5h13M13 3l3.5 3.5L13 10M17 13.5H4M7 10l-3.5 3.5L7 17"],
  quality: ["Quality", quality, "M3 3v14h14M7 14V6M11 14V9M15 14v-2"],
  timing: ["Timing", timing, "M10 4.5a6.5 6.5 0 1 0 .01 0M10 8v3l2 2M8 2h4"],
  faults: ["Faults", faults, "M11 2 4 11h5l-1 7 8-10h-5z"],
};

/** @param {(token: string) => void} signIn @returns {Child[]} */
export function frame(signIn) {
  const asksToken = store.signingIn || Boolean(store.barred);
  const stale = { class: !store.live && "stale", inert: !store.live || asksToken };
  return [
    rail(),
    header(signIn),
    h("main", { ...stale, class: `${store.screen} ${stale.class || ""}`, key: store.screen + store.machine }, screen()),
    store.live ? strip() : lostStrip(),
    store.notice &&
      h(
        "div.notice",
        { role: "alert" },
        h("span", {}, store.notice),
        button(
          "Close",
          redrawing(() => (store.notice = "")),
        ),
      ),
    asksToken && tokenForm(signIn),
  ];
}

function screen() {
  const [detail, declared] = [store.history.at(-1)?.detail, store.declarations];
  const agree = declared && (declared.revision === detail?.revision || declared.revision === 0);
  const [, draw] = Object.hasOwn(SCREENS, store.screen) ? SCREENS[store.screen] : SCREENS.machine;
  return detail && agree ? draw(detail, declared) : [];
}

function rail() {
  const simulated = store.machines.some((it) => it.simulated);
  const entries = Object.entries(SCREENS).filter(([name]) => simulated || name !== "faults");
  return h(
    "nav",
    {},
    h("div.brand", {}, h("img", { src: "icon.svg", alt: "" }), "Takt"),
    entries.map(([name, [title, , outline]]) =>
      h("a", { href: link(name), "aria-current": name === store.screen && "page" }, icon(outline), title),
    ),
  );
}

/** @param {(token: string) => void} signIn */
function header(signIn) {
  const status = store.machines.find((it) => it.name === store.machine);
  const names = store.machines.map((it) => it.name);
  const { name, role } = store.session;
  const ofMachine = store.screen !== "overview" && status;
  return h(
    "header",
    {},
    ofMachine && names.length > 1
      ? select("Machine", names, store.machine, (it) => location.assign(link(store.screen, it)))
      : h("h1", {}, ofMachine ? store.machine : "All machines"),
    ofMachine &&
      store.live && [stateTag(status), h("span.tag", { class: status.mode !== "Production" && "manual" }, status.mode)],
    status?.simulated && h("span.tag.dashed", {}, "Simulated"),
    h("span.who", {}, name ? `${name} · ${role}` : "View only"),
    name
      ? button(
          "Sign out",
          redrawing(() => signIn("")),
        )
      : button(
          "Sign in",
          redrawing(() => (store.signingIn = true)),
        ),
  );
}

/** Always there and always as high, so that an alarm never moves a button. */
function strip() {
  const all = store.machines.flatMap((status) => status.alarms.map((alarm) => ({ status, alarm })));
  const worst = all.find((it) => severity(it.alarm) === "fault") ?? all.find((it) => it.alarm.name !== "forced");
  const forced = store.machines.filter((it) => it.forces.length);
  const [count, where] = [forced.flatMap((it) => it.forces).length, forced[0]?.name];
  const prefix = (/** @type {string} */ name) => (store.machines.length > 1 ? `${name}: ` : "");
  return h(
    "footer",
    {},
    worst
      ? h(
          "a.alarm",
          { class: severity(worst.alarm), href: link("alarms", worst.status.name) },
          h("b", {}, alarmCount(all.length)),
          h("span", {}, prefix(worst.status.name) + worst.alarm.text),
        )
      : h("span.alarm", {}, count ? "No other alarms" : "No alarms"),
    count > 0 && h("a.forced", { href: link("io", where) }, `${prefix(where)}${count} forced`),
    h("span.pulse", {}, `Live ${store.lastFrame?.toLocaleTimeString("en-GB")}`),
  );
}

function lostStrip() {
  const since = store.lastFrame?.toLocaleTimeString("en-GB");
  if (!since || store.barred) return h("footer", {}, h("span.alarm", {}, "Not connected"));
  return h(
    "footer.lost",
    { role: "alert" },
    h("span.alarm.fault", {}, h("b", {}, "Connection lost"), `Values are from ${since}. The machine may be running.`),
  );
}

/** @param {(token: string) => void} signIn */
function tokenForm(signIn) {
  const onsubmit = redrawing((event) => {
    event.preventDefault();
    signIn(event.target.token.value);
  });
  const cancel = redrawing(() => (store.barred ? signIn("") : (store.signingIn = false)));
  return h(
    "div.veil",
    {},
    h(
      "form.card",
      { onsubmit, role: "dialog", "aria-label": "Sign in" },
      h("h1", {}, "Sign in"),
      store.barred && h("p.problem", {}, sentence(store.barred)),
      h(
        "p.quiet",
        {},
        "Enter a token from ",
        h("code", {}, "takt token add"),
        ". The journal records your changes under its name.",
      ),
      h("input", { name: "token", type: "password", "aria-label": "Token", required: true }),
      h("div.row.end", {}, button("Cancel", cancel), h("button.primary", {}, "Use token")),
    ),
  );
}
