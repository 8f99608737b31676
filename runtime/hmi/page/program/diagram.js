// A ladder, a block diagram or a function chart. Power is a thick line as well as a colour.

/** @import { BodyValues, Drawing, Shape, Wire } from "../api.js" */
import { h } from "../dom.js";
import { shape } from "./shapes.js";

/** Round the shapes, for the names and values that stand beside them. */
const MARGIN = { left: 50, right: 110, top: 34, bottom: 40 };
/** Text that is smaller cannot be read on a panel. */
const LEAST_FITTED_ZOOM = 0.8;
const MOST_FITTED_ZOOM = 1.4;
const NAME_GAP = 6;

/** For each contact and coil, the distance to the nearest one in its row. @param {Shape[]} shapes */
function roomForNames(shapes) {
  const named = shapes.filter((it) => it.kind === "contact" || it.kind === "coil");
  named.sort((one, other) => one.corner.y - other.corner.y || one.corner.x - other.corner.x);
  const distance = (/** @type {Shape} */ { corner }, /** @type {Shape | undefined} */ other) =>
    other?.corner.y === corner.y ? Math.max(Math.abs(other.corner.x - corner.x) - NAME_GAP, NAME_GAP) : Infinity;
  return new Map(
    named.map((it, index) => [it, Math.min(distance(it, named[index - 1]), distance(it, named[index + 1]))]),
  );
}

/**
 * @param {Drawing} drawing @param {BodyValues} values
 * @param {number | null} chosenZoom Without one, it fits the width as far as it stays legible.
 * @param {(instance: string) => ((event: Event) => unknown) | undefined} opener Opens a block's own body.
 */
export function diagram(drawing, values, chosenZoom, opener) {
  const corners = [...drawing.shapes.map((it) => it.corner), ...drawing.wires.flatMap((it) => it.points)];
  const least = (/** @type {"x" | "y"} */ axis) => corners.reduce((low, it) => Math.min(low, it[axis]), Infinity);
  const [left, top] = [least("x") - MARGIN.left, least("y") - MARGIN.top];
  const [width, height] = [drawing.size.x + MARGIN.right - left, drawing.size.y + MARGIN.bottom - top];
  const room = (document.querySelector("main")?.clientWidth ?? width) - 48;
  const zoom = chosenZoom ?? Math.min(Math.max(room / width, LEAST_FITTED_ZOOM), MOST_FITTED_ZOOM);
  const rooms = roomForNames(drawing.shapes);
  const isLive = (/** @type {Wire} */ wire) => wire.always_live || values.get(wire.state ?? "")?.value === true;
  // Branches share stretches of wire, so those with power are drawn over those without.
  const layer = (/** @type {boolean} */ live) =>
    drawing.wires
      .filter((wire) => isLive(wire) === live)
      .map((wire) =>
        h("polyline.wire", { class: live && "live", points: wire.points.map(({ x, y }) => `${x},${y}`).join(" ") }),
      );
  const view = h(
    "svg.body",
    { viewBox: `${left} ${top} ${width} ${height}`, width: width * zoom, height: height * zoom },
    drawing.networks.map(({ number, y }) => h("text.network", { x: left + 6, y: y + 10 }, number)),
    h("g", {}, layer(false)),
    h("g", {}, layer(true)),
    drawing.shapes.map((each) => shape(each, values, rooms.get(each) ?? Infinity, opener)),
  );
  return { view, zoom };
}
