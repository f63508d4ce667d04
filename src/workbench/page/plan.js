// The plan of the answer: as steps, as a graph, and as a program in each language.

import { latest } from "./api.js";
import { byId, coloured, download, hint, make, offer, problemBox, segments } from "./dom.js";

/** @import { Answer } from "./calculator.js" */

const FORMS = [
  { label: "Steps", target: null, extension: "txt" },
  { label: "Graph", target: "dot", extension: "svg" },
  { label: "Python", target: "python", extension: "py" },
  { label: "C", target: "c", extension: "c" },
  { label: "Rust", target: "rust", extension: "rs" },
  { label: "NUT", target: "nut", extension: "nut" },
];
let form = FORMS[0];
/** @type {?Answer} */
let answer = null;
const body = byId("plan-body");

/**
 * A step, with the law that it came from below it.
 * @param {string} line
 */
function step(line) {
  const [, code, law] = line.match(/^((?:[^%']|'[^']*')*?)\s*(?:% (.*))?$/) ?? [line, line];
  const note =
    law && law !== code.trim().replace(":=", "=").replace(/;$/, "")
      ? [make("span", { className: "comment" }, law)]
      : [];
  return make("span", { className: /^\s*check /.test(code) ? "step check" : "step" }, ...coloured(code), ...note);
}

const ask = latest("plan", (reply) => {
  body.classList.remove("stale");
  download("plan-save", `plan.${form.extension}`, reply.problems ? undefined : (reply.program ?? reply.file));
  if (reply.problems) body.replaceChildren(...reply.problems.map((problem) => problemBox(problem)));
  else if (reply.picture) body.innerHTML = reply.picture;
  else if (form.target) body.replaceChildren(make("pre", {}, reply.program ?? ""));
  else
    body.replaceChildren(
      make(
        "pre",
        {},
        ...(reply.program ?? "")
          .replace(/^(%.*\n)+(?=.)/, "")
          .trimEnd()
          .split("\n")
          .slice(0, 5000)
          .map(step),
      ),
    );
});

/** @param {?Answer} shown */
export function showPlan(shown) {
  answer = shown;
  const goal = offer("goal", ["", ...(shown?.results ?? [])], (name) => name || "all results") || null;
  body.classList.toggle("stale", shown !== null);
  ask(shown && { ...shown.sheet, goal, target: form.target });
  if (!shown) {
    body.replaceChildren(hint("Once there are results, the steps that led to them are shown here."));
    download("plan-save", "", undefined);
  }
}

byId("goal").onchange = () => showPlan(answer);
byId("targets").append(
  ...segments(
    FORMS.map(({ label }) => label),
    0,
    (position) => {
      form = FORMS[position];
      showPlan(answer);
    },
  ),
);
