// A result against a given, or an array against its index: with a readout under the pointer, and zoom.

import { latest } from "./api.js";
import { byId, download, hint, inputById, make, makeSvg, offer, problemBox } from "./dom.js";
import { keep, kept } from "./kept.js";

/** @import { Plot } from "./api.js" */
/** @import { Answer } from "./calculator.js" */

/** A shorter drag, in the units of the picture, is a click; one that is less high zooms only across. */
const DRAG = 12;
const CLOCK = "now()";
const ZOOM = [":from", ":to", ":heights"];

/** @type {?Answer} */
let answer = null;
/** @type {?Plot} */
let plot = null;
/** Where a drag began. @type {?number[]} */
let anchor = null;
/** The place across that the readout is at. */
let across = Number.NaN;
const body = byId("plot-body");
const ends = [inputById("plot-from"), inputById("plot-to")];
const readout = make("output", { id: "readout" });
const [rule, dot, box] = [makeSvg("path", "rule"), makeSvg("circle", "dot"), makeSvg("path", "box")];

/**
 * What to plot of an answer: as it was chosen, where that still can be.
 * @param {Answer} shown
 */
export function plotChoice({ xs, ys, arrays, results, changing }) {
  const profiles = arrays.filter((name) => results.includes(name));
  const wholes = [...new Set([...changing, ...profiles, ...(xs.length ? ys : [])])];
  const y = wholes.find((name) => name === kept(":y")) ?? wholes[0];
  const others = arrays.includes(y) ? ["", ...arrays.filter((name) => name !== y)] : ys.includes(y) ? xs : [];
  const againsts = [...(changing.includes(y) ? [CLOCK] : []), ...others];
  const x = againsts.find((name) => name === kept(":x")) ?? againsts[0];
  const heights = kept(":heights").split(",").map(Number);
  const isZoomed = x === kept(":x");
  const request = {
    x,
    y,
    range: [":from", ":to"].map((key) => (isZoomed ? kept(key) : "")),
    heights: isZoomed && y === kept(":y") && heights.length === 2 && heights.every(Number.isFinite) ? heights : null,
  };
  return y === undefined ? null : { request, wholes, againsts };
}

/**
 * From values to places, or back.
 * @param {number[]} point
 * @param {number[][]} from
 * @param {number[][]} to
 */
const mapped = (point, [a, b], [c, d]) =>
  point.map((at, axis) => c[axis] + ((at - a[axis]) / (b[axis] - a[axis])) * (d[axis] - c[axis]));

/** @param {MouseEvent} event */
function placeOf({ clientX, clientY }) {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(body.querySelector("svg")?.getScreenCTM()?.inverse());
  const [[left, bottom], [right, top]] = plot?.frame.places ?? [[], []];
  return [Math.min(Math.max(x, left), right), Math.min(Math.max(y, top), bottom)];
}

/** The points of all lines, with their places. @param {Plot} shown */
const pointsOf = ({ lines, frame }) =>
  lines.flatMap(({ name, points }) =>
    points.flatMap(([x, y]) =>
      x === null || y === null ? [] : [{ name, value: [x, y], at: mapped([x, y], frame.values, frame.places) }],
    ),
  );

/** Reads the computed point that is nearest to a place. @param {number[]} place */
function read([x, y]) {
  /** @param {{ at: number[] }} point */
  const distance = ({ at }) => 1000 * Math.abs(at[0] - x) + Math.abs(at[1] - y);
  const [nearest] = plot ? pointsOf(plot).sort((a, b) => distance(a) - distance(b)) : [];
  if (!plot || !nearest) return;
  const [[, bottom], [, top]] = plot.frame.places;
  const digits = Math.min(answer?.sheet.digits ?? 6, 12);
  const texts = plot.axes.map(({ name, unit }, axis) =>
    `${name} = ${Number(nearest.value[axis].toPrecision(digits))} ${unit ?? ""}`.trim(),
  );
  readout.replaceChildren(
    ...[...(plot.lines.length > 1 ? [nearest.name] : []), ...texts].map((text) => make("span", {}, text)),
  );
  across = nearest.at[0];
  rule.setAttribute("d", `M${across} ${top}V${bottom}`);
  for (const [name, value] of Object.entries({ cx: across, cy: nearest.at[1], r: 4 }))
    dot.setAttribute(name, String(value));
  body.querySelector("svg")?.append(rule, dot);
  const [room, mark] = [body, dot].map((element) => element.getBoundingClientRect());
  const left = mark.x - room.x + (mark.x - room.x > room.width / 2 ? -readout.offsetWidth - 10 : 18);
  readout.style.translate = `${left}px ${Math.max(4, mark.y - room.y - readout.offsetHeight - 4)}px`;
}

function stopReading() {
  readout.replaceChildren();
  for (const mark of [rule, dot]) mark.remove();
}

/** A time has its unit, since a plain number is in seconds. @param {number | string} end */
const withUnit = (end) => (kept(":x") === CLOCK ? `${end} ${plot?.axes[0].unit ?? ""}`.trim() : String(end));

/**
 * Shows what lies between two places. The ends are round numbers.
 * @param {number[]} a
 * @param {number[]} b
 * @param {boolean} isBox whether their heights count too
 */
function zoom(a, b, isBox) {
  if (!plot) return;
  const { places, values } = plot.frame;
  const corners = [a, b].map((place) => mapped(place, places, values));
  const [range, heights] = [0, 1].map((axis) => {
    const [low, high] = corners.map((corner) => corner[axis]).sort((p, q) => p - q);
    const step = 10 ** (Math.floor(Math.log10(high - low)) - 2);
    return [low, high].map((end) => Number((Math.round(end / step) * step).toPrecision(12)));
  });
  if (!(range[0] < range[1])) return;
  for (const [at, text] of [...range.map(withUnit), isBox ? heights.join(",") : ""].entries())
    keep(ZOOM[at], String(text));
  showPlot(answer);
}

/**
 * @param {number} middle
 * @param {number} factor
 */
function zoomAbout(middle, factor) {
  const [a, b] = (plot?.frame.places ?? []).map(([x, y]) => [middle + (x - middle) * factor, y]);
  if (a && !body.classList.contains("stale")) zoom(a, b, false);
}

function unzoom() {
  for (const key of ZOOM) keep(key, "");
  showPlot(answer);
}

const ask = latest("plot", (reply) => {
  body.classList.remove("stale");
  plot = reply.problems ? null : reply;
  download("plot-save", "plot.svg", plot?.file);
  if (reply.problems) return body.replaceChildren(...reply.problems.map((problem) => problemBox(problem)));
  body.innerHTML = reply.picture;
  const ring = reply.ringed ? "The ring marks the values in the form. " : "";
  const band = reply.bands.some((own) => own.length) ? "The band is one standard uncertainty. " : "";
  stopReading();
  body.append(readout, hint(reply.note ?? `${ring}${band}Drag or scroll to zoom.`));
  for (const [at, end] of ends.entries()) end.placeholder = withUnit(reply.range[at]);
});

/** @param {?Answer} shown */
export function showPlot(shown) {
  answer = shown;
  const choice = shown && plotChoice(shown);
  if (!shown || !choice) {
    plot = null;
    ask(null);
    body.classList.remove("stale");
    body.replaceChildren(hint("Once there are results, any of them can be plotted against any given."));
    return download("plot-save", "", undefined);
  }
  const { x, y, range, heights } = choice.request;
  offer("plot-y", choice.wholes);
  offer("plot-x", choice.againsts, (name) => (name === CLOCK ? "time" : name || "its index"));
  [inputById("plot-x").value, inputById("plot-y").value] = [x, y];
  const state = { ":x": x, ":y": y, ":from": range[0], ":to": range[1], ":heights": heights?.join(",") ?? "" };
  for (const [key, value] of Object.entries(state)) keep(key, value);
  for (const [at, end] of ends.entries()) if (end.value !== range[at]) end.value = range[at];
  byId("plot-reset").hidden = !ZOOM.some(kept);
  body.classList.add("stale");
  ask({ ...shown.sheet, ...choice.request });
}

byId("plot-x").oninput = () => {
  keep(":x", inputById("plot-x").value);
  unzoom();
};
byId("plot-y").oninput = () => {
  keep(":y", inputById("plot-y").value);
  keep(":heights", "");
  showPlot(answer);
};
for (const [at, end] of ends.entries()) {
  end.oninput = () => {
    keep(ZOOM[at], end.value);
    showPlot(answer);
  };
}
byId("plot-reset").onclick = body.ondblclick = unzoom;
body.addEventListener("pointerdown", (event) => {
  anchor = plot && event.button === 0 ? placeOf(event) : null;
  if (anchor) body.setPointerCapture(event.pointerId);
});
body.addEventListener("pointermove", (event) => {
  if (!plot) return;
  const [x, y] = placeOf(event);
  if (!anchor) return read([x, y]);
  const [top, bottom] =
    Math.abs(y - anchor[1]) < 2 * DRAG ? plot.frame.places.map((place) => place[1]) : [y, anchor[1]];
  box.setAttribute("d", `M${anchor[0]} ${top}H${x}V${bottom}H${anchor[0]}z`);
  stopReading();
  body.querySelector("svg")?.append(box);
});
/** @param {PointerEvent} event */
const release = (event) => {
  const [from, to] = [anchor, placeOf(event)];
  anchor = null;
  box.remove();
  if (from && event.type === "pointerup" && Math.abs(to[0] - from[0]) >= DRAG)
    zoom(from, to, Math.abs(to[1] - from[1]) >= 2 * DRAG);
};
body.onpointerup = body.onpointercancel = release;
body.onpointerleave = body.onblur = stopReading;
body.addEventListener("wheel", (event) => {
  if (!plot || !(event.target instanceof SVGElement)) return;
  event.preventDefault();
  zoomAbout(placeOf(event)[0], event.deltaY > 0 ? 1.25 : 0.8);
});
body.addEventListener("keydown", ({ key }) => {
  const places = plot ? [...new Set(pointsOf(plot).map(({ at }) => at[0]))].sort((a, b) => a - b) : [];
  const at = places.includes(across) ? places.indexOf(across) : places.length >> 1;
  const [step, factor] = [{ ArrowLeft: -1, ArrowRight: 1 }[key], { "+": 0.5, "=": 0.5, "-": 2 }[key]];
  if (step) read([places[at + step] ?? places[at], 0]);
  else if (factor) zoomAbout(places[at], factor);
  else if (key === "0") unzoom();
});
