// A result against a given.

import { latest } from "./api.js";
import { byId, download, hint, inputById, offer, problemBox } from "./dom.js";

/** @import { Answer } from "./calculator.js" */

/** @type {?Answer} */
let answer = null;
/** The class and the given that the typed range is for. */
let ranged = "";
const body = byId("plot-body");
const ends = [inputById("plot-from"), inputById("plot-to")];

const ask = latest("plot", (reply) => {
  body.classList.remove("stale");
  download("plot-save", "plot.svg", reply.problems ? undefined : reply.file);
  if (reply.problems) return body.replaceChildren(...reply.problems.map((problem) => problemBox(problem)));
  body.innerHTML = reply.picture;
  body.append(
    hint(
      reply.note ??
        `${reply.ringed ? "The ring marks the values in the form. " : ""}The other givens stay as they are.`,
    ),
  );
  for (const [at, end] of ends.entries()) end.placeholder = reply.range[at];
});

/** @param {?Answer} shown */
export function showPlot(shown) {
  answer = shown;
  if (!shown?.xs.length || !shown.ys.length) {
    ask(null);
    body.classList.remove("stale");
    body.replaceChildren(hint("Once there are results, any of them can be plotted against any given."));
    return download("plot-save", "", undefined);
  }
  const [x, y] = [offer("plot-x", shown.xs), offer("plot-y", shown.ys)];
  if (ranged !== `${shown.sheet.class} ${x}`) for (const end of ends) end.value = "";
  ranged = `${shown.sheet.class} ${x}`;
  body.classList.add("stale");
  ask({
    ...shown.sheet,
    x,
    y,
    range: ends.map((end) => end.value),
    solution: shown.solution,
    solutions: shown.solutions,
  });
}

for (const control of [byId("plot-x"), byId("plot-y"), ...ends]) control.oninput = () => showPlot(answer);
