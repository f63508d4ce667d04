// Joins the parts of the page.

import { openClass, startCalculator } from "./calculator.js";
import { listClasses, startClasses } from "./classes.js";
import { byId, tabs } from "./dom.js";
import { showSource, startEditor, visit } from "./editor.js";
import { showPlan } from "./plan.js";
import { showPlot } from "./plot.js";
import { startStage } from "./stage.js";

/** @import { Listing, Place } from "./api.js" */
/** @import { Answer } from "./calculator.js" */

/** @type {?Answer} */
let answer = null;
/** @type {?Listing} */
let listing = null;

const showSide = () => (byId("plot").hidden ? showPlan : showPlot)(answer);
const openView = tabs("views", () => {});
tabs("sides", showSide)("plan");
openView("calculate");

/** @param {Place} place */
function goTo(place) {
  if (!listing?.files.includes(place.file)) return;
  openView("edit");
  visit(place);
}

/** @param {Listing} fresh */
function showListing(fresh) {
  const hasErrors = fresh.diagnostics.some(({ isWarning }) => !isWarning);
  const [, edit, run] = byId("views").querySelectorAll("button");
  edit.hidden = !fresh.files.length;
  run.hidden = !fresh.hasMain && (run.hidden || !listing || !hasErrors);
  if (!listing) openView(hasErrors ? "edit" : fresh.hasMain && !fresh.packages[0].classes.length ? "run" : "calculate");
  listing = fresh;
  byId("source-name").textContent = fresh.source;
  document.title = fresh.source ? `${fresh.source} – nut` : "nut";
  listClasses(fresh.packages, fresh.first);
  showSource(fresh);
}

byId("theme").onclick = () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
};
startCalculator((fresh) => {
  answer = fresh;
  showSide();
});
startClasses(openClass);
startStage(goTo);
await startEditor(showListing, goTo);
