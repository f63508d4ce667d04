// The list of classes to choose from.

import { byId, hint, inputById, make } from "./dom.js";
import { isInAddress, keepFor } from "./kept.js";

/** @import { Choice, Package } from "./api.js" */

/** @type {Package[]} */
let packages = [];
/** @type {?Choice} */
let chosen = null;
/** @type {(choice: ?Choice, byUser: boolean) => void} */
let onChoice = () => {};

/**
 * The classes of a package that have all the words of a search.
 * @param {Package} group
 * @param {string} search
 */
export function fitting({ title, classes }, search) {
  const words = search.toLowerCase().split(" ");
  return classes.filter(({ name, summary }) =>
    words.every((word) => `${title} ${name} ${summary}`.toLowerCase().includes(word)),
  );
}

/** @param {string} source */
export const titleOf = (source) => (/^\.\/?$/.test(source) ? "this folder" : source);

function draw() {
  const search = inputById("search").value;
  const groups = packages.flatMap((group) => {
    const { title, library } = group;
    const buttons = fitting(group, search).map(({ name, summary }) => {
      const ariaCurrent = String(chosen?.library === library && chosen.class === name);
      return make("button", { title: summary, ariaCurrent, onclick: () => choose({ library, class: name }) }, name);
    });
    const open = !!search.trim() || chosen?.library === library;
    return buttons.length ? [make("details", { open }, make("summary", {}, titleOf(title)), ...buttons)] : [];
  });
  byId("packages").replaceChildren(...(groups.length ? groups : [hint("No class fits.")]));
}

/** @param {Choice} choice */
export function choose(choice) {
  chosen = choice;
  keepFor(choice);
  byId("choose").ariaExpanded = "false";
  draw();
  onChoice(choice, true);
}

/**
 * Keeps the chosen class if it is still there, and else takes the one in the address, or `first`.
 * @param {Package[]} listed
 * @param {?string} first
 */
export function listClasses(listed, first) {
  packages = listed;
  const all = listed.flatMap(({ library, classes }) => classes.map(({ name }) => ({ library, class: name })));
  const named = all.find(isInAddress);
  const isBroken = chosen?.library === null && !listed[0].classes.length;
  chosen = isBroken ? chosen : (named ?? all.find((choice) => choice.class === first) ?? all[0] ?? null);
  // A source with errors has no classes, and the address must outlast that.
  if (chosen && listed[0].classes.length) keepFor(chosen);
  draw();
  onChoice(chosen, false);
}

/** @param {(choice: ?Choice, byUser: boolean) => void} chose */
export function startClasses(chose) {
  onChoice = chose;
  byId("search").oninput = draw;
  byId("search").onkeydown = (event) => {
    if (event.key === "Enter") byId("packages").querySelector("button")?.click();
  };
  byId("choose").onclick = () => {
    byId("choose").ariaExpanded = String(byId("choose").ariaExpanded !== "true");
    byId("search").focus();
  };
}
