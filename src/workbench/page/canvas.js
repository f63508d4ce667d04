// The sheet that a scheme is drawn on: panning, zooming, and what the pointer does to parts, pins and wires.

import { byId, makeSvg } from "./dom.js";

/** @import { Area } from "./api.js" */

/**
 * What is under the pointer. A pin is its end; a wire is its net, and the ends that it leads to.
 * @typedef {{ part?: string, end?: string, field?: string, net?: number, ends?: string[] }} Target
 * @typedef {{
 *   canEdit: () => boolean,
 *   press: (target: Target, adds: boolean) => void,
 *   click: (target: Target, adds: boolean) => void,
 *   selectAll: (parts: string[], adds: boolean) => void,
 *   move: (steps: number[], isDone: boolean) => void,
 *   wire: (from: string, to: Target) => void,
 * }} Handlers
 */

/** The units of the drawing between two points of the grid. */
const PITCH = 20;
const [SMALLEST, LARGEST, LARGEST_FIT] = [0.15, 4, 1.4];

const canvas = byId("canvas");
export const drawing = byId("drawing");
const [band, marquee] = [makeSvg("path", "band"), makeSvg("path", "marquee")];
/** The place of the origin on the sheet, and the scale. */
let view = { x: 0, y: 0, scale: 1 };
/** A wire that has been begun by a click. @type {?{ end: string, from: number[] }} */
let pending = null;
let isSpaceDown = false;
/** @type {Handlers} */
let handlers;

/** @param {typeof view} next */
function setView(next) {
  view = next;
  const transform = `translate(${view.x} ${view.y}) scale(${view.scale})`;
  byId("world").setAttribute("transform", transform);
  byId("dots").setAttribute("patternTransform", transform);
  byId("zoom-fit").textContent = `${Math.round(100 * view.scale)}%`;
}

/** @param {{ clientX: number, clientY: number }} event */
function placeOf({ clientX, clientY }) {
  const { left, top } = canvas.getBoundingClientRect();
  return [(clientX - left - view.x) / view.scale, (clientY - top - view.y) / view.scale];
}

/**
 * The point of the grid under the pointer, if that is on the sheet; without a pointer, that in the middle.
 * @param {?{ clientX: number, clientY: number }} event
 */
export function gridPoint(event) {
  const { left, top, right, bottom } = canvas.getBoundingClientRect();
  const { clientX, clientY } = event ?? { clientX: (left + right) / 2, clientY: (top + bottom) / 2 };
  const isOnIt = left <= clientX && clientX <= right && top <= clientY && clientY <= bottom;
  return isOnIt ? placeOf({ clientX, clientY }).map((at) => Math.round(at / PITCH)) : null;
}

/** @param {number[]} by */
export const pan = ([x, y]) => setView({ ...view, x: view.x + x, y: view.y + y });

/**
 * @param {number} factor
 * @param {number[]} about a place on the sheet
 */
export function zoom(factor, [x, y] = [canvas.clientWidth / 2, canvas.clientHeight / 2]) {
  const scale = Math.min(Math.max(view.scale * factor, SMALLEST), LARGEST);
  setView({ scale, x: x - ((x - view.x) * scale) / view.scale, y: y - ((y - view.y) * scale) / view.scale });
}

/** @param {Area} area */
export function fit({ low, high }) {
  const room = [canvas.clientWidth, canvas.clientHeight];
  const fitting = Math.min(...room.map((size, axis) => (size - 48) / (high[axis] - low[axis])));
  const scale = high[0] - low[0] < 2 * PITCH ? 1 : Math.min(Math.max(fitting, SMALLEST), LARGEST_FIT);
  const [x, y] = room.map((size, axis) => Math.round((size - scale * (low[axis] + high[axis])) / 2));
  setView({ x, y, scale });
}

/** @returns {SVGGElement[]} */
export const partElements = () => [...drawing.querySelectorAll("g")].filter(({ dataset }) => dataset.part);

export function showsAllParts() {
  const { left, right, top, bottom } = canvas.getBoundingClientRect();
  const rooms = partElements().map((element) => element.getBoundingClientRect());
  return rooms.every((own) => own.left < right && left < own.right && own.top < bottom && top < own.bottom);
}

/**
 * Shows parts some steps away from their places.
 * @param {Set<string>} parts
 * @param {number[]} steps
 */
export function shift(parts, [x, y]) {
  for (const element of partElements()) {
    if (parts.has(element.dataset.part ?? ""))
      element.setAttribute("transform", `translate(${x * PITCH} ${y * PITCH})`);
  }
}

/**
 * @param {{ clientX: number, clientY: number }} event
 * @returns {Target}
 */
function targetOf({ clientX, clientY }) {
  const element = document.elementFromPoint(clientX, clientY);
  /** @param {string} name */
  const data = (name) => element?.closest(`#drawing [data-${name}]`)?.getAttribute(`data-${name}`) ?? undefined;
  const net = data("net");
  const wire = net ? { net: Number(net), ends: data("ends")?.split(" ") ?? [] } : {};
  return { part: data("part"), end: data("end"), field: data("field"), ...wire };
}

/**
 * Calls back as the pointer moves, and once more when it is let go.
 * @param {PointerEvent} start
 * @param {(event: PointerEvent, isDone: boolean) => void} dragged
 * @param {() => void} clicked if it has not moved
 */
function follow(start, dragged, clicked = () => {}) {
  const listening = new AbortController();
  let hasMoved = false;
  /** @param {PointerEvent} event */
  const listener = (event) => {
    const isDone = event.type !== "pointermove";
    hasMoved ||= Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > 4;
    if (isDone) listening.abort();
    if (hasMoved) dragged(event.type === "pointercancel" ? start : event, isDone);
    else if (event.type === "pointerup") clicked();
  };
  for (const type of /** @type {const} */ (["pointermove", "pointerup", "pointercancel"])) {
    addEventListener(type, listener, { signal: listening.signal });
  }
}

/**
 * @param {number[]} from
 * @param {PointerEvent} event
 */
function stretch(from, event) {
  band.setAttribute("d", `M${from.join(" ")}L${placeOf(event).join(" ")}`);
  byId("world").append(band);
  canvas.classList.add("wiring");
}

/** Gives up a wire that has been begun, and says whether there was one. */
export function cancelWire() {
  const was = pending !== null;
  pending = null;
  band.remove();
  canvas.classList.remove("wiring");
  return was;
}

/**
 * Draws a wire from a pin, or from a handle beside the sheet.
 * @param {string} end
 * @param {PointerEvent} start
 * @param {() => void} [clicked] without it, a click leaves the wire to be ended by another
 */
export function dragWire(end, start, clicked) {
  const from = placeOf(start).map((at) => Math.round(at / PITCH) * PITCH);
  /** @type {(event: PointerEvent, isDone: boolean) => void} */
  const dragged = (event, isDone) => {
    if (!isDone) return stretch(from, event);
    cancelWire();
    handlers.wire(end, targetOf(event));
  };
  const wait = () => {
    pending = { end, from };
  };
  follow(start, dragged, clicked ?? wait);
}

/** @param {PointerEvent} start */
function dragMarquee(start) {
  const [a, b] = placeOf(start);
  /** @type {(event: PointerEvent, isDone: boolean) => void} */
  const dragged = (event, isDone) => {
    const [x, y] = placeOf(event);
    marquee.setAttribute("d", `M${a} ${b}H${x}V${y}H${a}z`);
    byId("world").append(marquee);
    if (!isDone) return;
    const { left, right, top, bottom } = marquee.getBoundingClientRect();
    const inside = partElements().filter((element) => {
      const own = element.querySelector(".reach")?.getBoundingClientRect();
      return own && own.left < right && left < own.right && own.top < bottom && top < own.bottom;
    });
    marquee.remove();
    handlers.selectAll(
      inside.map(({ dataset }) => dataset.part ?? ""),
      start.shiftKey,
    );
  };
  follow(start, dragged, () => handlers.click({}, start.shiftKey));
}

/** @param {PointerEvent} start */
function press(start) {
  const [target, adds, begun] = [targetOf(start), start.shiftKey || start.ctrlKey || start.metaKey, pending];
  const isOnNothing = !target.part && target.net === undefined;
  start.preventDefault();
  canvas.focus();
  if (start.button !== 0 || isSpaceDown || (isOnNothing && start.pointerType === "touch")) {
    const { x, y } = view;
    return follow(start, (event) =>
      setView({ ...view, x: x + event.clientX - start.clientX, y: y + event.clientY - start.clientY }),
    );
  }
  if (cancelWire() && begun) return handlers.wire(begun.end, target);
  if (target.end && handlers.canEdit()) return dragWire(target.end, start);
  if (isOnNothing && !target.field) return dragMarquee(start);
  handlers.press(target, adds);
  const from = placeOf(start);
  /** @type {(event: PointerEvent, isDone: boolean) => void} */
  const dragged = (event, isDone) => {
    const steps = placeOf(event).map((at, axis) => Math.round((at - from[axis]) / PITCH));
    if (target.part && handlers.canEdit()) handlers.move(steps, isDone);
  };
  follow(start, dragged, () => handlers.click(target, adds));
}

/** @param {Handlers} own */
export function startCanvas(own) {
  handlers = own;
  canvas.onpointerdown = press;
  canvas.onpointermove = (event) => pending && stretch(pending.from, event);
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onwheel = (event) => {
    event.preventDefault();
    const { left, top } = canvas.getBoundingClientRect();
    // A touchpad scrolls sideways too, and pinches with Ctrl.
    if (!event.ctrlKey && (event.shiftKey || event.deltaX)) return pan([-event.deltaX, -event.deltaY]);
    const turned = Math.min(Math.max(event.deltaY * (event.ctrlKey || event.deltaMode ? 8 : 1), -120), 120);
    zoom(Math.exp(-turned / 600), [event.clientX - left, event.clientY - top]);
  };
  for (const type of /** @type {const} */ (["keydown", "keyup"])) {
    addEventListener(type, ({ key }) => {
      if (key === " ") isSpaceDown = type === "keydown" && canvas.contains(document.activeElement);
    });
  }
}
