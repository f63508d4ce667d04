// The form of a class: what is typed is given, and the rest fills in.

import { latest } from "./api.js";
import { byId, hint, make, problemBox, segments, sentence } from "./dom.js";

/** @import { Choice, Field, Outcome, Sheet } from "./api.js" */

/**
 * What the plan and the plot are about: the names of the results, and of the numbers among results and givens.
 * @typedef {{ sheet: Sheet, results: string[], xs: string[], ys: string[], solution: number, solutions: number }} Answer
 * @typedef {{ typed: Map<string, string>, units: Map<string, string> }} Entries
 */

/**
 * What was typed for each class stays while the page is open.
 * @type {Map<string, Entries>}
 */
const memory = new Map();
/** @type {Entries} */
let entries = { typed: new Map(), units: new Map() };
/** @type {Choice} */
let choice = { library: null, class: "" };
/** @type {{ field: Field, row: HTMLElement, input: HTMLInputElement }[]} */
let rows = [];
/** @type {Outcome} */
let outcome = { solutions: [] };
let solution = 0;
let wantsFocus = false;
/** @type {(answer: ?Answer) => void} */
let onAnswer = () => {};

/** @returns {Sheet} */
function sheet() {
  const fields = rows.map(({ field }) => field);
  /** @type {(name: string, text: ?string | undefined) => [string, string][]} */
  const pair = (name, text) => (text?.trim() ? [[name, text]] : []);
  const units = fields.flatMap(({ name, unit }) => pair(name, unit && (entries.units.get(name)?.trim() || unit)));
  return {
    ...choice,
    givens: fields.flatMap(({ name }) => pair(name, entries.typed.get(name))),
    units: Object.fromEntries(units),
  };
}

function fill() {
  const values = new Map(Object.entries(outcome.solutions[solution] ?? {}));
  for (const { field, row, input } of rows) {
    const isGiven = entries.typed.has(field.name);
    const result = values.get(field.name);
    const isWrong = outcome.fields?.includes(field.name) ?? false;
    row.classList.toggle("given", isGiven);
    row.classList.toggle(
      "own-unit",
      /^\s*[-+\d.,]+\s*[\p{L}°[]/u.test(entries.typed.get(field.name)?.replace(/e[-+]?\d+/i, "") ?? ""),
    );
    row.classList.toggle("result", !isGiven && result !== undefined);
    row.classList.toggle("initial", !isGiven && result === undefined && field.initial !== "");
    row.classList.toggle("wrong", isWrong);
    input.ariaInvalid = String(isWrong);
    input.ariaDescription = isGiven ? "given" : result === undefined ? "" : "result";
    input.title = isGiven && result ? `= ${result}` : "";
    if (!isGiven) {
      input.value = result ?? "";
      // So that typing on replaces a result, and never adds to it.
      if (input === document.activeElement) input.select();
    }
  }
  const numbers = rows
    .map(({ field }) => field)
    .filter(({ isNumber }) => isNumber)
    .map(({ name }) => name);
  const answer = {
    sheet: sheet(),
    results: [...values.keys()],
    xs: numbers.filter((name) => entries.typed.has(name) && !values.has(name)),
    ys: numbers.filter((name) => values.has(name)),
    solution,
    solutions: outcome.solutions.length,
  };
  onAnswer(values.size ? answer : null);
}

function verdict() {
  const { failure, blanks = [], lack, notes = [] } = outcome;
  if (failure) return failure.map((problem) => problemBox(problem));
  const isEmpty = !entries.typed.size && !outcome.solutions.length;
  const start = isEmpty ? "Type the values that you know, with or without units. The rest fill in." : "";
  const missing = blanks.length ? (lack ?? "The blank fields need more values.") : "";
  return [start || missing, ...notes.map((note) => `${sentence(note)}.`)].filter(Boolean).map(hint);
}

const ask = latest("solve", (reply) => {
  outcome = reply.problems ? { solutions: [], failure: reply.problems } : reply;
  const count = outcome.solutions.length;
  solution = solution < count ? solution : 0;
  const labels = outcome.solutions.map((_, at) => String(at + 1));
  const buttons = segments(labels, solution, (position) => {
    solution = position;
    fill();
  });
  byId("solutions").replaceChildren(...(count > 1 ? [`These values fit ${count} solutions:\u00a0`, ...buttons] : []));
  byId("verdict").replaceChildren(...verdict());
  for (const law of byId("laws").querySelectorAll("li")) {
    law.classList.toggle("wrong", outcome.laws?.includes(law.title) ?? false);
  }
  byId("fields").classList.remove("stale");
  fill();
});

function solve() {
  byId("fields").classList.add("stale");
  ask(sheet());
}

/**
 * @param {Field} field
 * @param {number} position
 * @param {Field[]} fields
 */
function fieldRow(field, position, fields) {
  const { name, unit, comment } = field;
  const id = `field-${position}`;
  const input = make("input", { id, name, value: entries.typed.get(name) ?? "", placeholder: field.initial });
  const label = make("label", { htmlFor: id }, name);
  const holder = make("div", { className: "value" }, input);
  const row = make("div", { className: field.isVirtual ? "field virtual" : "field" }, label, holder);
  Object.assign(input, { autocomplete: "off", spellcheck: false });
  input.onclick = () => row.classList.contains("result") && input.select();
  input.onkeydown = (event) => {
    if (event.key === "Enter") rows.at((position + 1) % rows.length)?.input.focus();
  };
  input.oninput = () => {
    if (input.value) entries.typed.set(name, input.value);
    else entries.typed.delete(name);
    row.classList.remove("result");
    solve();
  };
  if (unit) {
    const list = make("datalist", { id: `${id}-units` }, ...field.units.map((value) => make("option", { value })));
    const value = entries.units.get(name) ?? unit;
    const chooser = make("input", {
      className: "unit",
      value,
      placeholder: unit,
      ariaLabel: `Unit of ${name}`,
      spellcheck: false,
    });
    chooser.setAttribute("list", list.id);
    chooser.oninput = () => {
      entries.units.set(name, chooser.value);
      solve();
    };
    row.append(chooser, list);
  }
  if (comment && comment !== fields[position + 1]?.comment) row.append(make("small", {}, comment));
  return { field, row, input };
}

const askForm = latest("form", (reply) => {
  const form = reply.problems ? { comment: null, fields: [], moreFields: 0, laws: [] } : reply;
  const more = form.moreFields ? ` ${form.moreFields} further components are not shown.` : "";
  rows = form.fields.map(fieldRow);
  byId("class-name").textContent = choice.class;
  byId("class-comment").replaceChildren(...hint((form.comment ?? "") + more).childNodes);
  byId("fields").replaceChildren(...rows.map(({ row }) => row));
  byId("laws").replaceChildren(...form.laws.map(({ id, text }) => make("li", { title: id }, text)));
  byId("law-list").hidden = !form.laws.length;
  if (wantsFocus) rows[0]?.input.focus();
  solve();
});

/**
 * @param {?Choice} chosen
 * @param {boolean} focuses
 */
export function openClass(chosen, focuses) {
  if (!chosen) return;
  const key = `${chosen.library}.${chosen.class}`;
  [choice, wantsFocus] = [chosen, focuses];
  entries = memory.get(key) ?? { typed: new Map(), units: new Map() };
  memory.set(key, entries);
  ask(null);
  askForm(chosen);
}

/** @param {(answer: ?Answer) => void} answered */
export function startCalculator(answered) {
  onAnswer = answered;
  byId("clear").onclick = () => {
    entries.typed.clear();
    rows[0]?.input.focus();
    solve();
  };
}
