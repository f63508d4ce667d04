// The list of classes to choose from.

import { byId, hint, inputById, make } from "./dom.js";

/** @import { Choice, Package } from "./api.js" */

/** @type {Package[]} */
let packages = [];
/** @type {?Choice} */
let chosen = null;
/** @type {(choice: ?Choice, byUser: boolean) => void} */
let onChoice = () => {};

function draw() {
  const words = inputById("search").value.toLowerCase().split(" ");
  const groups = packages.flatMap(({ title, library, classes }) => {
    const fitting = classes.filter(({ name, summary }) =>
      words.every((word) => `${title} ${name} ${summary}`.toLowerCase().includes(word)),
    );
    const buttons = fitting.map(({ name, summary }) => {
      const ariaCurrent = String(chosen?.library === library && chosen.class === name);
      return make("button", { title: summary, ariaCurrent, onclick: () => choose({ library, class: name }) }, name);
    });
    const open = words.some(Boolean) || chosen?.library === library;
    return buttons.length ? [make("details", { open }, make("summary", {}, title), ...buttons)] : [];
  });
  byId("packages").replaceChildren(...(groups.length ? groups : [hint("No class fits.")]));
}

/** @param {Choice} choice */
function choose(choice) {
  chosen = choice;
  history.replaceState(null, "", `#${encodeURIComponent(`${choice.library ?? ""}.${choice.class}`)}`);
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
  const named = all.find(
    (choice) => location.hash === `#${encodeURIComponent(`${choice.library ?? ""}.${choice.class}`)}`,
  );
  const isBroken = chosen?.library === null && !listed[0].classes.length;
  chosen = isBroken ? chosen : (named ?? all.find((choice) => choice.class === first) ?? all[0] ?? null);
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
