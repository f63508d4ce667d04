// The classes that can be put into a scheme: by dragging, by a click, or by Enter in the search.

import { call } from "./api.js";
import { fitting, titleOf } from "./classes.js";
import { byId, hint, inputById, make } from "./dom.js";
import { currentFile, textOf } from "./editor.js";

/** @import { Choice, Package } from "./api.js" */

/** @type {Package[]} */
let packages = [];
/** @type {Record<string, Record<string, string>>} */
let icons = {};
/** The class of the scheme, which cannot be a part of itself. */
let own = "";
/** @type {Map<string, boolean>} */
const folds = new Map();
/** @type {(choice: Choice, event: ?PointerEvent) => void} */
let onDrop = () => {};

/** @param {Choice} choice */
function icon(choice) {
  const element = make("span", { className: "icon" });
  const symbols = icons[choice.library ?? ""] ?? {};
  if (Object.hasOwn(symbols, choice.class)) element.innerHTML = symbols[choice.class];
  return element;
}

/**
 * @param {Choice} choice
 * @param {string} summary
 */
function entry(choice, summary) {
  const button = make(
    "button",
    { title: summary, ariaLabel: choice.class },
    icon(choice),
    make("span", {}, choice.class),
  );
  const ghost = make("div", { id: "ghost" }, icon(choice));
  /** @type {?PointerEvent} */
  let press = null;
  let isDragged = false;
  button.onpointerdown = (event) => {
    [press, isDragged] = [event, false];
    button.setPointerCapture(event.pointerId);
  };
  button.onpointermove = ({ clientX, clientY }) => {
    isDragged ||= !!press && Math.hypot(clientX - press.clientX, clientY - press.clientY) > 5;
    if (!press || !isDragged) return;
    ghost.style.translate = `${clientX}px ${clientY}px`;
    document.body.append(ghost);
  };
  button.onpointerup = button.onpointercancel = (event) => {
    press = null;
    ghost.remove();
    if (isDragged && event.type === "pointerup") onDrop(choice, event);
  };
  button.onclick = ({ detail }) => (isDragged && detail ? undefined : onDrop(choice, null));
  return button;
}

function draw() {
  const named = [...textOf(currentFile()).matchAll(/\buse\s+(\w+)/g)].map(([, name]) => name);
  const used = named.length ? named : ["circuits"];
  const search = inputById("palette-search").value.trim().toLowerCase();
  const groups = packages.flatMap((group) => {
    const { title, library } = group;
    const symbols = icons[library ?? ""] ?? {};
    /** @type {(one: { name: string }) => number} */
    const rank = ({ name }) => (name.toLowerCase() === search ? 0 : 2) + (Object.hasOwn(symbols, name) ? 0 : 1);
    const classes = fitting(group, search).filter(({ name }) => library !== null || name !== own);
    classes.sort((a, b) => rank(a) - rank(b));
    const buttons = classes.map(({ name, summary }) => entry({ library, class: name }, summary));
    const isUsed = library === null || used.includes(library);
    const open = !!search || (folds.get(title) ?? isUsed);
    const details = make(
      "details",
      { open },
      make("summary", { onclick: () => folds.set(title, !details.open) }, titleOf(title)),
    );
    details.append(make("div", {}, ...buttons));
    if (!classes.length) return [];
    // A search puts the best match first, and otherwise the packages in use lead.
    const [fit, distance] = [rank(classes[0]), library === null ? 0 : isUsed ? 1 : 2];
    return [{ details, rank: search ? 3 * fit + distance : 4 * distance + fit }];
  });
  const sorted = groups.sort((a, b) => a.rank - b.rank).map(({ details }) => details);
  byId("palette").replaceChildren(...(sorted.length ? sorted : [hint("No class fits.")]));
}

let shown = "";

/**
 * @param {Package[]} listed
 * @param {string} scheme
 */
export async function showPalette(listed, scheme) {
  const wanted = JSON.stringify([listed, scheme]);
  if (wanted === shown) return;
  [packages, own, shown] = [listed, scheme, wanted];
  const reply = await call("icons", {});
  if (!reply.problems) icons = reply.icons;
  draw();
}

/** @param {(choice: Choice, event: ?PointerEvent) => void} dropped gets no event where no place was chosen */
export function startPalette(dropped) {
  onDrop = dropped;
  byId("palette-search").oninput = draw;
  byId("palette-search").onkeydown = (event) => {
    if (event.key === "Enter") byId("palette").querySelector("button")?.click();
  };
}
