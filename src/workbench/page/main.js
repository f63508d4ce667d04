// Joins the parts of the page.

import { openClass, sheet, solve, startCalculator } from "./calculator.js";
import { showCases } from "./cases.js";
import { choose, listClasses, startClasses, titleOf } from "./classes.js";
import { showDiagrams } from "./diagrams.js";
import { askForClass } from "./dialogs.js";
import { byId, inputById, make, tabs } from "./dom.js";
import { showSource, startEditor, visit } from "./editor.js";
import { keep, kept, readAddress } from "./kept.js";
import { showPalette } from "./palette.js";
import { showPlan } from "./plan.js";
import { showPlot } from "./plot.js";
import { showReport } from "./report.js";
import { forgetScheme, showScheme, startScheme } from "./scheme.js";
import { startStage } from "./stage.js";

/** @import { Listing, Place } from "./api.js" */
/** @import { Answer } from "./calculator.js" */

/** @type {Record<string, (answer: ?Answer) => void>} */
const SIDES = { plan: showPlan, plot: showPlot, cases: showCases, diagrams: showDiagrams };

/** @type {?Answer} */
let answer = null;
/** @type {?Listing} */
let listing = null;
let [view, side] = ["", "plan"];

/** @param {string} name */
const tab = (name) => /** @type {?HTMLElement} */ (byId("views").querySelector(`[data-tab="${CSS.escape(name)}"]`));

function showAnswer() {
  if (side === "diagrams" && byId("diagrams-tab").hidden && answer) openSide("plan");
  else if (view === "report") showReport(answer);
  else if (view === "calculate") SIDES[side](answer);
}

/** The list of classes beside the scheme has those of the source, and the one that is open. */
function showSchemeView() {
  if (!listing) return;
  const { library, class: name } = sheet();
  const own = listing.packages.filter((group) => group.library === null).flatMap(({ classes }) => classes);
  const options = own.map((one) => make("option", { value: one.name }, one.name));
  byId("scheme-class").replaceChildren(...options, ...(library ? [make("option", { value: "" }, name)] : []));
  inputById("scheme-class").value = library ? "" : name;
  showPalette(listing.packages, library ? "" : name);
  showScheme();
}

const update = () => (view === "scheme" ? showSchemeView() : solve());

function showText() {
  const isSplit = view === "scheme" && byId("split").ariaPressed === "true";
  byId("edit").hidden = view !== "edit" && !isSplit;
  byId("edit").classList.toggle("split", isSplit);
}

const openView = tabs("views", (name) => {
  view = name;
  keep(":view", name);
  showText();
  update();
});
const openSide = tabs("sides", (name) => {
  side = name;
  keep(":side", name === "plan" ? "" : name);
  showAnswer();
});

/** @param {Place} place */
function goTo(place) {
  if (!listing?.files.includes(place.file)) return;
  if (byId("edit").hidden) openView("edit");
  visit(place);
}

/** The view in the address; or else what the source is most likely for. @param {Listing} fresh */
function openFirst({ diagnostics, draws, hasMain, packages, schemes }) {
  const isProgram = draws || (hasMain && !packages[0].classes.length);
  const usual = isProgram ? "run" : schemes.length ? "scheme" : "calculate";
  const likely = diagnostics.some(({ isWarning }) => !isWarning) ? "edit" : usual;
  openSide(Object.hasOwn(SIDES, kept(":side")) ? kept(":side") : "plan");
  openView(tab(kept(":view"))?.hidden === false ? kept(":view") : likely);
}

/** @param {Listing} fresh */
function showListing(fresh) {
  const [hasErrors, isFirst] = [fresh.diagnostics.some(({ isWarning }) => !isWarning), !listing];
  const [edit, run] = [tab("edit"), tab("run")];
  if (edit) edit.hidden = !fresh.files.length;
  if (run) run.hidden = !fresh.hasMain && (run.hidden || isFirst || !hasErrors);
  listing = fresh;
  forgetScheme();
  byId("source-name").textContent = titleOf(fresh.source ?? "");
  Object.assign(byId("new"), { hidden: false, textContent: fresh.canEdit ? "New class" : "New model" });
  for (const id of ["save", "saved", "split"]) byId(id).hidden = !fresh.canEdit;
  document.title = fresh.source ? `${fresh.source} – nut` : "nut";
  if (isFirst) openFirst(fresh);
  listClasses(fresh.packages, fresh.schemes.at(-1) ?? fresh.first);
  showSource(fresh);
}

byId("theme").onclick = () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
};
byId("new").onclick = byId("scheme-new").onclick = () => {
  if (!listing) return;
  askForClass(listing, (name) => {
    choose({ library: null, class: name });
    if (view !== "edit") openView("scheme");
  });
};
byId("split").onclick = () => {
  byId("split").ariaPressed = String(byId("split").ariaPressed !== "true");
  showText();
  byId("zoom-fit").click();
};
byId("scheme-class").onchange = () => choose({ library: null, class: inputById("scheme-class").value });
addEventListener("hashchange", () => {
  readAddress();
  const known = listing;
  listing = null;
  if (known) showListing(known);
});
startCalculator(update, (fresh) => {
  answer = fresh;
  showAnswer();
});
startClasses(openClass);
startScheme();
startStage(goTo);
await startEditor(showListing, goTo);
