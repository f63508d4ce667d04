// The row of one value, and rows in groups that fold. The form and the scheme's inspector both have them.

import { make } from "./dom.js";
import { keep, kept } from "./kept.js";

/** @import { Field } from "./api.js" */

/**
 * @typedef {{ field: Field, element: HTMLElement, input: HTMLInputElement }} Row
 * @typedef {{ typed: ?string, result: ?string | undefined, isWrong: boolean }} RowState
 */

let count = 0;

/** @param {string} name `a.b` for `der(a.b)` */
export const withoutRates = (name) => name.replace(/der\(|\)/g, "");

/**
 * What a name lies in: `a.b` for `a.b.c` and for `a.b[2]`.
 * @param {string} name
 */
export const holder = (name) => withoutRates(name).match(/^(.*)(\.[^.[]*|\[[^[]*\])$/)?.[1] ?? "";

/**
 * @param {Field} field
 * @param {() => void} changedUnit
 * @returns {Row}
 */
export function fieldRow(field, changedUnit) {
  const { name, unit } = field;
  const id = `field-${count++}`;
  const input = make("input", { id, name, placeholder: field.initial, autocomplete: "off", spellcheck: false });
  const label = make("label", { htmlFor: id, title: name }, name.replace(/[^(]*\./, ""));
  const className = field.isVirtual ? "field virtual" : "field";
  const element = make("div", { className }, label, make("div", { className: "value" }, input));
  input.ariaLabel = name;
  input.onclick = () => element.classList.contains("result") && input.select();
  if (unit) {
    const list = make("datalist", { id: `${id}-units` }, ...field.units.map((value) => make("option", { value })));
    const chooser = make("input", { className: "unit", ariaLabel: `Unit of ${name}`, spellcheck: false });
    chooser.value = kept(`unit:${name}`) || unit;
    chooser.placeholder = unit;
    chooser.setAttribute("list", list.id);
    chooser.oninput = () => {
      keep(`unit:${name}`, chooser.value.trim() === unit ? "" : chooser.value.trim());
      changedUnit();
    };
    // An element has the unit of its array.
    if (!/\]$|\.(re|im)$/.test(name)) element.append(chooser, list);
  }
  return { field, element, input };
}

/**
 * @param {Row} row
 * @param {RowState} state
 */
export function showRow({ field, element, input }, { typed, result, isWrong }) {
  const isFreed = typed?.trim() === "nil";
  const [isGiven, isResult] = [typed !== null, (typed === null || isFreed) && typeof result === "string"];
  element.classList.toggle("given", isGiven && !isResult);
  element.classList.toggle("result", isResult);
  element.classList.toggle("freed", isFreed);
  element.classList.toggle(
    "own-unit",
    /^\s*[-+\d.,±/ ]+\s*(?!j\b)[\p{L}°]/u.test(typed?.replace(/e[-+]?\d+/gi, "") ?? ""),
  );
  element.classList.toggle("initial", !isGiven && !isResult && field.initial !== "");
  element.classList.toggle("wrong", isWrong);
  input.ariaInvalid = String(isWrong);
  input.ariaDescription = isResult ? "result" : isGiven ? "given" : "";
  input.title = result && (isGiven || result.length > 24) ? `= ${result}` : "";
  const text = (isResult ? result : typed) ?? "";
  const isFocused = input === document.activeElement;
  if (input.value !== text && !(isFocused && isFreed && input.value === typed)) input.value = text;
  // So that typing on replaces a result, and never adds to it.
  if (isFocused && isResult && input.value === result) input.select();
  for (
    let group = element.closest("details");
    isWrong && group;
    group = group.parentElement?.closest("details") ?? null
  )
    group.open = true;
}

/**
 * Rows in groups, one for each part, array or complex number that they lie in.
 * @param {Row[]} rows
 * @param {string} top the name of what they all lie in
 * @param {Map<string, boolean>} folds which groups the user has opened or closed
 * @param {(group: string, isPart: boolean) => boolean} isOpen for the others
 */
export function grouped(rows, top, folds, isOpen) {
  const root = make("div");
  const groups = new Map([[top, /** @type {HTMLElement} */ (root)]]);
  const byName = new Map(rows.map((row) => [row.field.name, row]));
  /** @type {(name: string) => HTMLElement} */
  const group = (name) => {
    const known = groups.get(name) ?? (name.length <= top.length ? root : null);
    if (known) return known;
    const whole = byName.get(name);
    const isPart = !whole || whole.field.kind === "parts";
    const pieces = whole?.field.kind === "complex" ? "real and imaginary parts" : "elements";
    const summary = make("summary", {}, isPart ? name.slice(name.lastIndexOf(".") + 1) : pieces);
    const details = make("details", { className: isPart ? "group" : "group pieces" }, summary);
    details.open = folds.get(name) ?? isOpen(name, isPart);
    summary.onclick = () => folds.set(name, !details.open);
    if (whole && !isPart && whole.element.parentElement) whole.element.after(details);
    else group(holder(name)).append(details);
    groups.set(name, details);
    return details;
  };
  for (const { element } of rows) element.remove();
  for (const [at, { field, element }] of rows.entries()) {
    if (field.kind !== "parts") group(holder(field.name)).append(element);
    element.querySelector("small")?.remove();
    if (field.comment && field.comment !== rows[at + 1]?.field.comment)
      element.append(make("small", {}, field.comment));
  }
  return [...root.children];
}

/**
 * Goes to the next value that is not folded away.
 * @param {HTMLElement} container
 * @param {HTMLInputElement} input
 */
export function focusNext(container, input) {
  const inputs = [...container.querySelectorAll(".value input")].filter(
    (other) => !other.closest("details:not([open])"),
  );
  const next = inputs.at((inputs.indexOf(input) + 1) % inputs.length);
  if (next instanceof HTMLInputElement) next.focus();
}
