// The watch table.

/** @import { Shown, Variable } from "../api.js" */
import { h } from "../dom.js";
import { table } from "../widgets.js";

/** @param {Shown} shown */
export const valueTag = ({ value, text }) =>
  h("b.value", { class: value === true ? "on" : text === null && "quiet" }, text ?? "unknown");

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
