// The elements of a diagram, each drawn from its own top left corner.

/** @import { BodyValues, Marks, Pin, Shape } from "../api.js" */
/** @import { Child } from "../dom.js" */
import { h } from "../dom.js";
import { textOf } from "./table.js";

const LINE_HEIGHT = 14;
const LETTER_WIDTH = 6.6;
const WIDE_LETTER = 8;
const LETTERS = { rising: "P", falling: "N", set: "S", reset: "R" };

/** @typedef {(shape: Shape, values: BodyValues, room: number) => (Child | Child[])[]} Draw */

/** @param {string} classes @param {number} x @param {number} y @param {Child} content */
const label = (classes, x, y, content) => h(`text${classes}`, { x, y }, content);
const box = (/** @type {Shape} */ { size }, classes = "") => h(`rect${classes}`, { width: size.x, height: size.y });
const path = (/** @type {string} */ d, classes = "") => h(`path${classes}`, { d });

/** @param {BodyValues} values @param {string | null} name */
const isOn = (values, name) => values.get(name ?? "")?.value === true;

/** A value that is not a BOOL: those show as power. @param {BodyValues} values @param {string | null} name */
function figure(values, name) {
  const shown = values.get(name ?? "");
  return shown && typeof shown.value !== "boolean" ? shorten(textOf(shown), 18) : null;
}

/** @param {string} text @param {number} letters */
const shorten = (text, letters) => (text.length > letters ? `${text.slice(0, Math.max(letters - 1, 1))}…` : text);

/** As many lines as a box holds, with the whole text for a pointer that rests on it.
 * @param {string} text @param {{ x: number, y: number, width: number, height: number }} room */
function paragraph(text, { x, y, width, height }) {
  const letters = Math.max(Math.floor(width / LETTER_WIDTH), 4);
  const wrap = (/** @type {string} */ line) =>
    line.match(new RegExp(`.{1,${letters}}(\\s|$)|.{1,${letters}}`, "g")) ?? [""];
  const lines = text.trim().split("\n").flatMap(wrap);
  const shown = lines.slice(0, Math.max(Math.floor(height / LINE_HEIGHT), 1));
  if (shown.length < lines.length) shown.push(shorten(`${shown.pop()?.trimEnd()} …`, letters));
  const top = y + (height - shown.length * LINE_HEIGHT) / 2 + LINE_HEIGHT / 2;
  return h(
    "g",
    {},
    h("title", {}, text),
    shown.map((line, row) => label("", x, top + row * LINE_HEIGHT, line)),
  );
}

/** Above a contact or a coil, and narrowed where it would run into its neighbour's.
 * @param {Shape} shape @param {number} room */
function name({ size, text }, room) {
  const isTight = text.length * WIDE_LETTER > room && text.length * LETTER_WIDTH > room * 0.8;
  const squeeze = isTight ? { textLength: room, lengthAdjust: "spacingAndGlyphs" } : {};
  return h("text.centred", { x: size.x / 2, y: -9, ...squeeze }, text);
}

/** What stands between a contact's bars or in a coil. @param {Shape} shape */
function sign({ size, negated, edge, storage }) {
  const letter = storage ?? edge;
  return [
    negated && path(`M${size.x * 0.28} ${size.y}L${size.x * 0.72} 0`, ".slash"),
    letter && label(".centred.sign", size.x / 2, size.y / 2, LETTERS[letter]),
  ];
}

/** A circle or a letter just outside a box, on the `side` -1 or 1.
 * @param {Marks | null} marks @param {number} x @param {number} y @param {number} side */
function pinMarks(marks, x, y, side) {
  const letter = marks?.storage ?? marks?.edge;
  return [
    marks?.negated && h("circle", { cx: x + 4 * side, cy: y, r: 3.5 }),
    letter && label(".centred.sign", x + 9 * side, y + 8, LETTERS[letter]),
  ];
}

/** @type {Draw} */
function contact(shape, values, room) {
  const { x: width, y: height } = shape.size;
  const value = values.get(shape.value ?? "")?.value;
  const isClosed = shape.edge ? isOn(values, shape.state) : value === !shape.negated;
  return [
    h("rect.gap", { class: isClosed && "closed", x: 3, width: Math.max(width - 6, 0), height }),
    path(`M1.5 0V${height}M${width - 1.5} 0V${height}`, ".bars"),
    sign(shape),
    name(shape, room),
  ];
}

/** @type {Draw} */
function coil(shape, values, room) {
  const { x: width, y: height } = shape.size;
  const [inset, bow] = [width * 0.25, `${height * 0.65} ${height * 0.65} 0 0`];
  return [
    h("ellipse.gap", {
      class: isOn(values, shape.value) && "closed",
      cx: width / 2,
      cy: height / 2,
      rx: Math.max(width / 2 - 3, 1),
      ry: height / 2,
    }),
    path(`M${inset} 0A${bow} 0 ${inset} ${height}M${width - inset} 0A${bow} 1 ${width - inset} ${height}`, ".bars"),
    sign(shape),
    name(shape, room),
  ];
}

/** @type {Draw} */
function block(shape, values) {
  const { corner, size } = shape;
  const pin = (/** @type {Pin} */ { name, at, marks, value }, /** @type {number} */ side) => {
    const [x, y] = [side < 0 ? 0 : size.x, at.y - corner.y];
    return h(
      "g",
      {},
      label(side < 0 ? ".pin" : ".pin.end", x - 4 * side, y, name),
      pinMarks(marks, x, y, side),
      side > 0 && path(`M${x} ${y}h6`, isOn(values, value) ? ".wire.live" : ".wire"),
      side > 0 && label(".figure", x + 5, y - 8, figure(values, value)),
    );
  };
  const isCode = /[;\n]/.test(shape.text);
  return [
    box(shape),
    isCode
      ? paragraph(shape.text, { x: 30, y: 4, width: size.x - 64, height: size.y - 8 })
      : label(".centred.type", size.x / 2, 11, shape.text),
    label(".centred", size.x / 2, -9, shape.instance),
    shape.inputs.map((each) => pin(each, -1)),
    shape.outputs.map((each) => pin(each, 1)),
  ];
}

/** @type {Draw} */
function variable(shape, values) {
  const { x: width, y: height } = shape.size;
  return [
    box(shape, isOn(values, shape.value) ? ".closed" : ""),
    label(".centred", width / 2, height / 2, shape.text),
    label(".centred.figure", width / 2, -7, figure(values, shape.value)),
    pinMarks(shape.input, 0, height / 2, -1),
    pinMarks(shape.output, width, height / 2, 1),
  ];
}

/** @type {Draw} */
function step(shape, values) {
  const { x: width, y: height } = shape.size;
  return [
    box(shape),
    shape.initial && h("rect", { x: 3, y: 3, width: width - 6, height: height - 6 }),
    label(".centred", width / 2, height / 2, shape.text),
    label(".figure", width / 2 + 6, -8, isOn(values, shape.state) && figure(values, shape.value)),
  ];
}

/** @type {Draw} */
function transition({ size, text, variables }, values) {
  const operands = variables.flatMap((name) => {
    const shown = values.get(name);
    return shown ? [variables.length > 1 || name !== text.trim() ? `${name} = ${textOf(shown)}` : textOf(shown)] : [];
  });
  const condition = text.replace(/\s+/g, " ");
  return [
    path(`M0 ${size.y / 2}h${size.x}`, ".bars"),
    h("title", {}, text),
    label("", size.x + 6, size.y / 2 - (operands.length ? 5 : 0), shorten(condition, 120)),
    label(".figure", size.x + 6, size.y / 2 + 8, shorten(operands.join(", "), Math.max(condition.length + 16, 30))),
  ];
}

/** @type {Draw} */
function actions({ size, rows }, values) {
  const height = size.y / rows.length;
  const left = 8 + WIDE_LETTER * Math.max(...rows.map((row) => row.qualifier.length));
  return rows.map(({ qualifier, text, state }, row) =>
    h(
      "g.action",
      { class: isOn(values, state) && "live" },
      h("rect", { y: row * height, width: size.x, height }),
      path(`M${left} ${row * height}v${height}`),
      label("", 5, (row + 0.5) * height, qualifier),
      paragraph(text, { x: left + 4, y: row * height, width: size.x - left - 6, height }),
    ),
  );
}

/** A named end of a wire. @param {string} before @param {string} after @returns {Draw} */
const tag = (before, after) => (shape) => [
  box(shape),
  label(".centred", shape.size.x / 2, shape.size.y / 2, `${before}${shape.text}${after}`),
];

/** @type {Record<string, Draw>} */
const SHAPES = {
  left_rail: ({ size }) => [path(`M${size.x - 1.5} 0v${size.y}`, ".rail.live")],
  right_rail: ({ size }) => [path(`M1.5 0v${size.y}`, ".rail")],
  contact,
  coil,
  block,
  variable,
  connector: tag("", " ›"),
  continuation: tag("› ", ""),
  jump: tag("» ", ""),
  label: tag("", ":"),
  return: tag("RETURN", ""),
  comment: (shape) => [
    box(shape),
    paragraph(shape.text, { x: 6, y: 2, width: shape.size.x - 10, height: shape.size.y - 4 }),
  ],
  step,
  transition,
  branch: ({ size, parallel }) => [
    parallel ? path(`M0 0h${size.x}M0 ${Math.max(size.y, 3)}h${size.x}`) : path(`M0 ${size.y / 2}h${size.x}`),
  ],
  step_jump: ({ size, text }) => [
    path(`M0 0h${size.x}L${size.x / 2} ${size.y}z`, ".arrow"),
    label("", size.x + 4, size.y / 2, text),
  ],
  actions,
};

/**
 * @param {Shape} shape @param {BodyValues} values @param {number} room The width that its name may take.
 * @param {(instance: string) => ((event: Event) => unknown) | undefined} opener
 */
export function shape(shape, values, room, opener) {
  const onclick = shape.instance ? opener(shape.instance) : undefined;
  return h(
    `g.element.${shape.kind}`,
    {
      class: [isOn(values, shape.state) && "live", onclick && "opens"].filter(Boolean).join(" "),
      transform: `translate(${shape.corner.x} ${shape.corner.y})`,
      onclick,
    },
    ...SHAPES[shape.kind](shape, values, room),
  );
}
