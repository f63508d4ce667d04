// A table of cases: the calculation again, with other values for some of its givens.

import { latest } from "./api.js";
import { byId, download, hint, make, problemBox, prose, sentence } from "./dom.js";
import { keep, kept } from "./kept.js";

/** @import { CaseTable } from "./api.js" */
/** @import { Answer } from "./calculator.js" */
/** @typedef {{ inputs: string[], results: string[], rows: string[][] }} Cases */

const FIRST_RESULTS = 4;

/** @type {?Answer} */
let answer = null;
/** @type {Cases} */
let cases = { inputs: [], results: [], rows: [] };
const body = byId("cases-body");
const adder = /** @type {HTMLSelectElement} */ (byId("cases-add"));
const table = make("table");
const problems = make("div");

/**
 * The cases in the address: lines for the inputs, for the results and for each row, with `;` between cells.
 * @param {Answer} shown
 * @returns {Cases}
 */
export function keptCases({ xs, results }) {
  const [inputs, outputs = [], ...rows] = kept(":cases")
    .split("|")
    .map((line) => line.split(";"));
  if (!kept(":cases")) return { inputs: xs.slice(0, 1), results: results.slice(0, FIRST_RESULTS), rows: [] };
  return { inputs: inputs.filter(Boolean), results: outputs.filter((name) => results.includes(name)), rows };
}

function changed() {
  while (cases.rows.at(-1)?.every((cell) => !cell)) cases.rows.pop();
  const lines = [cases.inputs, cases.results, ...cases.rows];
  keep(":cases", lines.map((line) => line.map((cell) => cell.replace(/[;|]/g, " ")).join(";")).join("|"));
  showCases(answer);
}

/**
 * @param {number} row
 * @param {number} column
 * @param {string} text
 */
function put(row, column, text) {
  while (cases.rows.length <= row) cases.rows.push(cases.inputs.map(() => ""));
  if (column < cases.inputs.length) cases.rows[row][column] = text.trim();
}

/**
 * @param {number} row
 * @param {number} column
 */
function cell(row, column) {
  const input = make("input", { ariaLabel: `${cases.inputs[column]} of case ${row + 1}`, autocomplete: "off" });
  // A range is written out only once it is whole.
  input.oninput = input.onchange = ({ type }) => {
    if (input.value.includes("..") !== (type === "change")) return;
    put(row, column, input.value);
    changed();
  };
  input.onkeydown = ({ key }) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[key];
    const next = step && table.tBodies[0].rows[row + step]?.querySelectorAll("input")[column];
    if (next) next.focus();
    else if (key === "Enter") input.blur();
  };
  input.onpaste = (event) => {
    const lines = (event.clipboardData?.getData("text") ?? "").trimEnd().split(/\r?\n/);
    if (lines.length === 1 && !lines[0].includes("\t")) return;
    event.preventDefault();
    for (const [down, line] of lines.entries()) {
      for (const [right, text] of line.split("\t").entries()) put(row + down, column + right, text);
    }
    input.blur();
    changed();
  };
  return make("td", { className: "typed" }, input);
}

/** There is always one more row to type into. */
function showTyped() {
  const names = [...cases.inputs, ...cases.results];
  if (table.dataset.columns !== `${cases.inputs} ${cases.results}`) {
    table.dataset.columns = `${cases.inputs} ${cases.results}`;
    const titles = names.map((name, column) => {
      const onclick = () => {
        const isInput = column < cases.inputs.length;
        for (const line of isInput ? [cases.inputs, ...cases.rows] : []) line.splice(column, 1);
        cases.results = cases.results.filter((other) => isInput || other !== name);
        changed();
      };
      const remove = make("button", { className: "quiet", ariaLabel: `Remove the column ${name}`, onclick }, "×");
      return make("th", {}, remove, make("code", {}, name), make("small"));
    });
    table.replaceChildren(make("thead", {}, make("tr", {}, ...titles, make("th"))), make("tbody"));
  }
  const { rows } = table.tBodies[0];
  while (rows.length > cases.rows.length + 1) rows[rows.length - 1].remove();
  while (rows.length <= cases.rows.length) {
    const cells = names.map((_, column) => (column < cases.inputs.length ? cell(rows.length, column) : make("td")));
    table.tBodies[0].append(make("tr", {}, ...cells, make("td", { className: "remark" })));
  }
  for (const [at, row] of [...rows].entries()) {
    for (const [column, input] of [...row.querySelectorAll("input")].entries()) {
      if (input !== document.activeElement) input.value = cases.rows[at]?.[column] ?? "";
    }
  }
}

/** A spreadsheet is not to take a text for a formula. @param {CaseTable} reply */
function csv({ columns, rows }) {
  /** @param {?string} text */
  const quoted = (text) => {
    const safe = /^[-+=@\t]/.test(text ?? "") && Number.isNaN(Number(text)) ? `'${text}` : (text ?? "");
    return /[",\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const lines = rows.map(({ typed, values, failure }) => [...columns.map((_, at) => values[at] ?? typed[at]), failure]);
  const titles = [...columns.map(([name, unit]) => (unit ? `${name} [${unit}]` : name)), "error"];
  return [titles, ...lines].map((line) => `${line.map(quoted).join(",")}\n`).join("");
}

const ask = latest("cases", (reply) => {
  body.classList.remove("stale");
  problems.replaceChildren(...(reply.problems ?? []).map((problem) => problemBox(problem)));
  download("cases-save", "cases.csv", reply.problems || !reply.rows.length ? undefined : csv(reply));
  if (!reply.problems && cases.rows.flat().some((text) => text.includes(".."))) {
    cases.rows = reply.rows.map(({ typed }) => typed);
    if (document.activeElement instanceof HTMLElement && table.contains(document.activeElement))
      document.activeElement.blur();
    return changed();
  }
  const { columns = [], rows = [] } = reply.problems ? {} : reply;
  for (const [at, unit] of [...table.querySelectorAll("th small")].entries()) unit.textContent = columns[at]?.[1] ?? "";
  for (const [at, { cells }] of [...table.tBodies[0].rows].entries()) {
    const { values = [], failure = null, note = null } = rows[at] ?? {};
    for (const [column, own] of [...cells].slice(0, -1).entries()) {
      const input = own.querySelector("input");
      if (input) input.placeholder = values[column] ?? "";
      else own.textContent = values[column] ?? "";
    }
    cells[cells.length - 1].replaceChildren(...prose(sentence(failure ?? note ?? "")));
    cells[cells.length - 1].classList.toggle("wrong", failure !== null);
  }
});

/** @param {?Answer} shown */
export function showCases(shown) {
  answer = shown;
  adder.disabled = !shown;
  if (!shown) {
    ask(null);
    body.classList.remove("stale");
    body.replaceChildren(hint("Once there are results, they can be tabulated for other values of the givens."));
    return download("cases-save", "", undefined);
  }
  cases = keptCases(shown);
  /** @type {(label: string, names: string[]) => HTMLElement} */
  const group = (label, names) => {
    const others = names.filter((name) => ![...cases.inputs, ...cases.results].includes(name));
    return make("optgroup", { label }, ...others.map((name) => make("option", { value: `${label} ${name}` }, name)));
  };
  const givens = new Set([...shown.sheet.givens.map(([name]) => name), ...shown.xs]);
  adder.replaceChildren(
    make("option", { value: "" }, "Add a column"),
    group("Vary", [...givens]),
    group("Show", shown.results),
  );
  const help = hint(
    "Type values, paste them from a spreadsheet, or type a range such as `10..50:5`. A blank cell keeps the value of the form.",
  );
  if (!table.isConnected) body.replaceChildren(table, problems, help);
  showTyped();
  body.classList.add("stale");
  ask({ ...shown.sheet, ...cases });
}

adder.onchange = () => {
  const [kind, name] = adder.value.split(" ");
  (kind === "Vary" ? cases.inputs : cases.results).push(name);
  for (const row of cases.rows) row.push(...cases.inputs.slice(row.length).map(() => ""));
  changed();
};
