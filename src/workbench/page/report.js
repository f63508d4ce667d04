// The report of the answer, to print or to download.

import { latest } from "./api.js";
import { keptCases } from "./cases.js";
import { byId, download, hint, inputById, problemBox } from "./dom.js";
import { keep, kept } from "./kept.js";
import { plotChoice } from "./plot.js";

/** @import { Answer } from "./calculator.js" */

/** @type {?Answer} */
let answer = null;
const body = byId("report-body");
const [title, withPlot, withCases] = ["title", "plot", "cases"].map((name) => inputById(`report-${name}`));

/** @param {string} [file] */
function offerFile(file) {
  body.classList.remove("stale");
  download("report-save", `${answer?.sheet.class}.html`, file);
  inputById("report-print").disabled = !file;
}

const ask = latest("report", (reply) => {
  offerFile(reply.problems ? undefined : reply.file);
  if (reply.problems) body.replaceChildren(...reply.problems.map((problem) => problemBox(problem)));
  else body.innerHTML = reply.article;
});

/** It has the plot once that has been looked at, and the cases once there are any. @param {?Answer} shown */
export function showReport(shown) {
  answer = shown;
  const [plot, cases] = [shown && plotChoice(shown)?.request, shown && keptCases(shown)];
  Object.assign(title, { value: kept(":title"), placeholder: shown?.sheet.class ?? "" });
  Object.assign(withPlot, { disabled: !plot, checked: !!plot && !!kept(":y") && !kept(":no-plot") });
  Object.assign(withCases, { disabled: !cases?.rows.length, checked: !!cases?.rows.length && !kept(":no-cases") });
  const parts = { title: title.value, plot: withPlot.checked ? plot : null, cases: withCases.checked ? cases : null };
  body.classList.add("stale");
  ask(shown && { ...shown.sheet, ...parts });
  if (shown) return;
  body.replaceChildren(hint("Once the calculation has results, its report is shown here."));
  offerFile();
}

/** @param {Event} event */
function chose({ target }) {
  keep(":title", title.value);
  if (target === withPlot) keep(":y", (answer && plotChoice(answer)?.request.y) ?? "");
  if (target === withPlot) keep(":no-plot", withPlot.checked ? "" : "1");
  if (target === withCases) keep(":no-cases", withCases.checked ? "" : "1");
  showReport(answer);
}

for (const control of [title, withPlot, withCases]) control.oninput = chose;
byId("report-print").onclick = () => print();
