// Structured Text or IL, with the values of each line's variables beside it.

/** @import { BodyValues, Line } from "../api.js" */
import { h } from "../dom.js";
import { valueTag } from "./table.js";

/** @param {Line[]} lines @param {BodyValues} values */
export function listing(lines, values) {
  const operand = (/** @type {string} */ name) => {
    const shown = values.get(name);
    return shown && h("span.operand", {}, `${name} `, valueTag(shown));
  };
  const rows = lines.map(({ number, text, variables }) =>
    h("li", {}, h("span.quiet", {}, number), h("code", {}, text), h("span.operands", {}, variables.map(operand))),
  );
  return h("ol.listing", {}, rows);
}
