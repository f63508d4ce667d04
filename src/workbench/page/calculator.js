// The form of a class: what is typed is given, and the rest fills in.

import { latest } from "./api.js";
import { byId, hint, inputById, keepingFocus, make, offer, problemBox, prose, segments, sentence } from "./dom.js";
import { fieldRow, focusNext, grouped, holder, showRow, withoutRates } from "./fields.js";
import { keep, kept, keptOf } from "./kept.js";

/** @import { Choice, Droppable, Field, Form, Outcome, Reply, Sheet, Verdict } from "./api.js" */
/** @import { Row } from "./fields.js" */

/**
 * What plans, plots and cases are about: the names of the results, of the numbers among givens and results, and of the
 * arrays that are known; and of what may change in time.
 * @typedef {{ sheet: Sheet, results: string[], xs: string[], ys: string[], arrays: string[],
 *   changing: string[] }} Answer
 */

/** With more fields, parts start folded. */
const FEW_FIELDS = 24;
const NO_FORM = { comment: null, fields: [], moreFields: 0, laws: [], isTimed: false, states: [], hasFluids: false };

/** @type {Choice} */
let choice = { library: null, class: "" };
/** @type {Form} */
let form = NO_FORM;
/** @type {Field[]} */
let elements = [];
/** @type {Row[]} */
let rows = [];
/** @type {Map<string, boolean>} */
let folds = new Map();
/** @type {Outcome} */
let outcome = { solutions: [] };
let wantsFocus = false;
/** @type {(answer: ?Answer) => void} */
let onAnswer = () => {};
let onChange = () => {};

/** @param {string} name */
const head = (name) => withoutRates(name).split(/[.[]/)[0];
const solution = () => (Number(kept(":solution")) <= outcome.solutions.length ? Number(kept(":solution")) || 1 : 1) - 1;

/** What was typed for a component that the class no longer has is left out. @returns {Sheet} */
export function sheet() {
  const heads = new Set(form.fields.map(({ name }) => head(name)));
  /** @param {[string, string][]} pairs */
  const present = (pairs) => pairs.filter(([name]) => heads.has(head(name)));
  /** @param {string} key */
  const objective = (key) => (heads.has(head(kept(key))) ? kept(key) : null);
  return {
    ...choice,
    givens: present(keptOf("")),
    guesses: present(keptOf("guess:")),
    units: Object.fromEntries(present(keptOf("unit:"))),
    degrees: true,
    steady: form.isTimed && !!kept(":steady"),
    minimize: objective(":minimize"),
    maximize: objective(":maximize"),
    digits: Math.abs(Number.parseInt(kept(":digits"), 10)) || 6,
    solution: Math.max(0, (Number.parseInt(kept(":solution"), 10) || 1) - 1),
  };
}

/** The units that a field in this one can have. @param {?string} unit */
export const unitsLike = (unit) => form.fields.find((field) => field.unit === unit)?.units ?? [];

/** @param {string} name */
function budget(name) {
  const shares = outcome.budgets?.[name] ?? [];
  return shares.map(([given, share]) => `${given} ${(100 * share).toFixed(1)}%`).join(", ");
}

function fill() {
  const values = new Map(Object.entries(outcome.solutions[solution()] ?? {}));
  for (const row of rows) {
    const { name } = row.field;
    showRow(row, { typed: kept(name) || null, result: values.get(name), isWrong: !!outcome.fields?.includes(name) });
    if (values.has(name) && budget(name)) row.input.title = `Shares of its variance: ${budget(name)}`;
  }
  const fields = rows.map(({ field }) => field);
  /** @param {Field} field */
  const isSet = ({ name, initial }) => !values.has(name) && (kept(name) || initial) !== "" && kept(name) !== "nil";
  const numbers = fields.filter(({ isNumber }) => isNumber);
  const xs = numbers.filter(isSet).sort((a, b) => Number(!kept(a.name)) - Number(!kept(b.name)));
  const ys = numbers.filter(({ name }) => values.has(name)).sort((a, b) => Number(a.isVirtual) - Number(b.isVirtual));
  const arrays = fields.filter((field) => field.kind === "array" && (values.has(field.name) || isSet(field)));
  const moving = fields.filter((field) => (field.isNumber || field.kind === "array") && !isSet(field));
  const isRun = form.isTimed && !sheet().steady;
  const changing = isRun ? [...new Set([...form.states, ...moving.map(({ name }) => name)])] : [];
  /** @param {Field[]} some */
  const names = (some) => some.map(({ name }) => name);
  const answer = { results: [...values.keys()], xs: names(xs), ys: names(ys), arrays: names(arrays), changing };
  onAnswer(
    values.size || (changing.length && sheet().givens.length && !outcome.failure)
      ? { ...answer, sheet: solvedSheet() }
      : null,
  );
}

/**
 * Why there is no answer, beginning with the givens that could be dropped; or what is missing, and notes.
 * @param {Verdict} verdict
 * @param {(given: Droppable) => void} drop
 */
export function explained({ failure, droppable = [], isComplete, lack, notes = [] }, drop) {
  if (!failure) {
    const missing = isComplete ? [] : [lack ?? "The blank values need more givens."];
    return [...missing, ...notes.map((note) => `${sentence(note)}.`)].map(hint);
  }
  if (!droppable.length) return failure.map((problem) => problemBox(problem));
  const buttons = droppable.map((given) => {
    const instead = given.instead ? [make("span", {}, ` would be ${given.instead}`)] : [];
    const properties = { title: `Drop ${given.name}`, onclick: () => drop(given) };
    return make("button", properties, make("code", {}, `${given.name} = ${given.value}`), ...instead);
  });
  const lead = droppable.length > 1 ? "The givens conflict. Drop any one of these:" : "The laws rule out this given:";
  const [{ message, notes: reasons, help }] = failure;
  const details = [...reasons, ...(help ? [help] : [])].map((note) => make("p", {}, ...prose(note)));
  const why = make("details", {}, make("summary", {}, ...prose(sentence(message))), ...details);
  return [make("div", { className: "problem" }, lead, make("div", { className: "droppable" }, ...buttons), why)];
}

/** @param {Droppable} given */
function drop({ name, field, hasDefault }) {
  if (kept(name)) keep(name, hasDefault ? "nil" : "");
  else keep(field, "nil");
  onChange();
}

function showVerdict() {
  const isEmpty = !sheet().givens.length && !outcome.solutions.length && !outcome.failure;
  const start = [hint("Type the values that you know, with or without units. The rest fill in.")];
  byId("verdict").replaceChildren(...(isEmpty ? start : explained(outcome, drop)));
  const labels = outcome.solutions.map((_, at) => String(at + 1));
  const buttons = segments(labels, solution(), (position) => {
    keep(":solution", position ? String(position + 1) : "");
    fill();
  });
  const lead = `These values fit ${labels.length} solutions:\u00a0`;
  byId("solutions").replaceChildren(...(labels.length > 1 ? [lead, ...buttons] : []));
  for (const law of byId("laws").querySelectorAll("li")) {
    law.classList.toggle("wrong", outcome.laws?.includes(law.title) ?? false);
  }
}

/** @param {Field} field */
function formRow(field) {
  const row = fieldRow(field, onChange);
  const { element, input } = row;
  input.value = kept(field.name);
  input.onkeydown = (event) => (event.key === "Enter" ? focusNext(byId("fields"), input) : undefined);
  input.oninput = () => {
    keep(field.name, input.value);
    element.classList.remove("result");
    onChange();
  };
  input.onblur = () => kept(field.name) === "nil" && fill();
  if (field.isNumber || field.kind === "array") {
    const key = `guess:${field.name}`;
    const guess = make("input", { className: "guess", value: kept(key), placeholder: "guess", autocomplete: "off" });
    guess.ariaLabel = `Guess for ${field.name}`;
    guess.oninput = () => {
      keep(key, guess.value);
      onChange();
    };
    element.append(guess);
  }
  return row;
}

/** A given without a field, such as an element beyond the end, gets a row so that it can be taken back. */
function showRows() {
  const listed = [...form.fields, ...elements];
  const { givens, guesses } = sheet();
  const strays = [...new Set([...givens, ...guesses].map(([name]) => name))]
    .filter((name) => listed.every((field) => field.name !== name))
    .map((name) => {
      const plain = { kind: "single", isNumber: true, isVirtual: false, units: [], initial: "", comment: null };
      return /** @type {Field} */ ({ ...plain, name, unit: null, dimension: null });
    });
  const fields = [...listed, ...strays];
  if (fields.length === rows.length && fields.every(({ name }, at) => name === rows[at].field.name)) return;
  const old = new Map(rows.map((row) => [row.field.name, row]));
  rows = fields.map((field) => old.get(field.name) ?? formRow(field));
  /** @type {(group: string, isPart: boolean) => boolean} */
  const isOpen = (group, isPart) =>
    givens.some(([name]) => name.startsWith(`${group}.`) || name.startsWith(`${group}[`)) ||
    (isPart &&
      !group.includes("[") &&
      (form.fields.length <= FEW_FIELDS || group === head(form.fields[0].name)) &&
      !holder(holder(group)));
  keepingFocus(() => byId("fields").replaceChildren(...grouped(rows, "", folds, isOpen)));
}

/** @param {Reply<"solve">} reply */
function showOutcome(reply) {
  outcome = reply.problems ? { solutions: [], failure: reply.problems } : reply;
  elements = outcome.elements ?? elements;
  showRows();
  showVerdict();
  byId("fields").classList.remove("stale");
  fill();
}

/** The search for all solutions takes far longer than that for one, so it follows. */
const askForAll = latest("solve", (reply) => {
  if (!reply.problems && reply.solutions.length && (reply.solutions.length > 1 || outcome.notes?.length))
    showOutcome(reply);
});

const ask = latest("solve", (reply) => {
  showOutcome(reply);
  if (outcome.mayHaveOthers) askForAll(sheet());
});

export function solve() {
  byId("fields").classList.add("stale");
  askForAll(null);
  if (choice.class) ask({ ...sheet(), solutions: 1 });
}

/** The sheet, with the number of its solutions if the form knows that. */
export const solvedSheet = () => ({ ...sheet(), solutions: outcome.solutions.length });

function showOptions() {
  const sense = ["minimize", "maximize"].find((own) => kept(`:${own}`)) ?? "";
  offer(
    "objective",
    form.fields.filter(({ isNumber }) => isNumber).map(({ name }) => name),
  );
  inputById("sense").value = sense;
  if (sense) inputById("objective").value = kept(`:${sense}`);
  byId("objective").hidden = !sense;
  inputById("steady").checked = sheet().steady;
  byId("steady-option").hidden = !form.isTimed;
  inputById("digits").value = String(sheet().digits);
  inputById("guessing").checked = sheet().guesses.length > 0;
  byId("fields").classList.toggle("guessing", inputById("guessing").checked);
}

const askForm = latest("form", (reply) => {
  [form, elements, rows] = [reply.problems ? NO_FORM : reply, [], []];
  const more = form.moreFields ? ` ${form.moreFields} further components are not shown.` : "";
  byId("class-name").textContent = choice.class;
  byId("class-comment").replaceChildren(...prose((form.comment ?? "") + more));
  byId("fields").replaceChildren();
  byId("laws").replaceChildren(...form.laws.map(({ id, text }) => make("li", { title: id }, text)));
  byId("diagrams-tab").hidden = !form.hasFluids;
  byId("law-list").hidden = !form.laws.length;
  showRows();
  showOptions();
  if (wantsFocus) rows[0]?.input.focus();
  onChange();
});

/**
 * @param {?Choice} chosen
 * @param {boolean} focuses
 */
export function openClass(chosen, focuses) {
  if (!chosen) return;
  if (chosen.class !== choice.class) [folds, form] = [new Map(), NO_FORM];
  [choice, wantsFocus] = [chosen, focuses];
  ask(null);
  askForAll(null);
  askForm(chosen);
}

/**
 * @param {() => void} changed is called when the sheet has changed, and is to have it solved
 * @param {(answer: ?Answer) => void} answered
 */
export function startCalculator(changed, answered) {
  [onChange, onAnswer] = [changed, answered];
  const forgetGuesses = () => {
    for (const [name] of keptOf("guess:")) keep(`guess:${name}`, "");
    for (const guess of byId("fields").querySelectorAll("input.guess")) Object.assign(guess, { value: "" });
  };
  byId("clear").onclick = () => {
    for (const key of [...keptOf("").map(([name]) => name), ":solution", ":minimize", ":maximize"]) keep(key, "");
    forgetGuesses();
    showOptions();
    rows[0]?.input.focus();
    changed();
  };
  byId("sense").onchange = byId("objective").onchange = () => {
    const sense = inputById("sense").value;
    for (const own of ["minimize", "maximize"]) keep(`:${own}`, own === sense ? inputById("objective").value : "");
    byId("objective").hidden = !sense;
    changed();
  };
  byId("steady").onchange = () => {
    keep(":steady", inputById("steady").checked ? "1" : "");
    changed();
  };
  byId("digits").onchange = () => {
    keep(":digits", inputById("digits").value);
    changed();
  };
  byId("guessing").onchange = () => {
    if (!byId("fields").classList.toggle("guessing", inputById("guessing").checked)) forgetGuesses();
    changed();
  };
}
