// The watch table.

/** @import { Shown, Variable } from "../api.js" */
import { h } from "../dom.js";
import { table } from "../widgets.js";

/** A running time ends at its milliseconds: the rest is the scan's jitter. @param {Shown} shown */
export const textOf = ({ text }) => text?.replace(/^(T#.*\d(?:ms|[dhms]))(\d+us)?(\d+ns)?$/, "$1") ?? "unknown";

/** @param {Shown} shown */
export const valueTag = (shown) =>
  h("b.value", { class: shown.value === true ? "on" : shown.text === null && "quiet" }, textOf(shown));

/** @param {Variable[]} variables */
export function watchTable(variables) {
  const row = (/** @type {Variable} */ variable) => [
    h("div.caption", {}, h("code", {}, variable.path), variable.doc && h("small.quiet", {}, variable.doc)),
    valueTag(variable),
    variable.type,
    variable.address,
  ];
  return table(["Variable", "Value", "Type", "Address"], variables.map(row), "No variable matches.");
}
