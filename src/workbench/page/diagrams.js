// The T-s and p-h diagrams of the states of an answer.

import { latest } from "./api.js";
import { byId, download, hint, problemBox } from "./dom.js";

/** @import { Answer } from "./calculator.js" */

const body = byId("diagrams-body");

const ask = latest("diagrams", (reply) => {
  body.classList.remove("stale");
  download("diagrams-save", "states.svg", reply.problems ? undefined : reply.file);
  if (reply.problems) body.replaceChildren(...reply.problems.map((problem) => problemBox(problem)));
  else body.innerHTML = reply.picture;
});

/** @param {?Answer} shown */
export function showDiagrams(shown) {
  body.classList.toggle("stale", shown !== null);
  ask(shown?.sheet ?? null);
  if (shown) return;
  body.replaceChildren(hint("Once the states of a fluid are known, they are shown here against its saturation dome."));
  download("diagrams-save", "", undefined);
}
