// Building the page. Text only ever goes into text nodes.

/** @import { Place, Problem } from "./api.js" */

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {"path" | "circle"} tag
 * @param {string} className
 */
export function makeSvg(tag, className) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.classList.add(className);
  return element;
}

/**
 * Builds a part of the page anew, and gives the focus back to the input of the same name.
 * @param {() => void} build
 */
export function keepingFocus(build) {
  const old = document.activeElement;
  const holder = old?.closest("#fields, #inspector");
  const [start, end] = old instanceof HTMLInputElement ? [old.selectionStart, old.selectionEnd] : [];
  build();
  const input = [...(holder?.querySelectorAll("input") ?? [])].find(({ ariaLabel }) => ariaLabel === old?.ariaLabel);
  if (!input || input === document.activeElement) return;
  input.focus();
  input.setSelectionRange(start ?? 0, end ?? 0);
}

/**
 * A message, with what stands in backquotes set as code.
 * @param {string} text
 */
export const prose = (text) => text.split("`").map((part, at) => (at % 2 ? make("code", {}, part) : part));

/** @param {string} text */
export const hint = (text) => make("p", { className: "hint" }, ...prose(text));

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * @param {Problem} problem
 * @param {(place: Place) => void} [visit] makes its place a link
 */
export function problemBox({ isWarning, message, notes, help, place }, visit) {
  const link = place && visit ? [make("button", { onclick: () => visit(place) }, `${place.file}:${place.line}`)] : [];
  const more = [...notes, ...(help ? [help] : [])].map((note) => make("p", {}, ...prose(note)));
  const className = isWarning ? "problem warning" : "problem";
  return make("div", { className }, ...link, ...prose(sentence(message)), ...more);
}

/**
 * Fills a `select` with values and their labels, and keeps its choice if that is still there.
 * @param {string} id
 * @param {string[]} values
 * @param {(value: string) => string} label
 */
export function offer(id, values, label = (value) => value) {
  const select = /** @type {HTMLSelectElement} */ (byId(id));
  const chosen = select.value;
  if (values.join("\n") !== [...select.options].map((option) => option.value).join("\n")) {
    select.replaceChildren(...values.map((value) => make("option", { value }, label(value))));
    if (values.includes(chosen)) select.value = chosen;
  }
  return select.value;
}

/**
 * Buttons of which one is pressed.
 * @param {string[]} labels
 * @param {number} first
 * @param {(position: number) => void} choose
 */
export function segments(labels, first, choose) {
  const buttons = labels.map((label) => make("button", {}, label));
  /** @param {number} chosen */
  const press = (chosen) => {
    for (const [at, button] of buttons.entries()) button.ariaPressed = String(at === chosen);
  };
  buttons.forEach((button, at) => {
    button.onclick = () => {
      press(at);
      choose(at);
    };
  });
  press(first);
  return buttons;
}

/**
 * Makes a list of tabs work, by the mouse and by the arrow keys.
 * @param {string} id
 * @param {(name: string) => void} opened
 * @returns {(name: string) => void} opens one
 */
export function tabs(id, opened) {
  const buttons = [...byId(id).querySelectorAll("button")];
  /** @param {string} name */
  const open = (name) => {
    for (const button of buttons) {
      const isOpen = button.dataset.tab === name;
      button.setAttribute("aria-selected", String(isOpen));
      button.tabIndex = isOpen ? 0 : -1;
      byId(button.dataset.tab ?? "").hidden = !isOpen;
    }
    opened(name);
  };
  for (const button of buttons) {
    button.onclick = () => open(button.dataset.tab ?? "");
    button.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const shown = buttons.filter((other) => !other.hidden);
      const next = step && shown.at((shown.indexOf(button) + step) % shown.length);
      if (next) {
        next.focus();
        next.click();
      }
    };
  }
  return open;
}

/**
 * @param {string} name
 * @param {string} text
 */
export function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  make("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/**
 * Has a button save a text as a file; with no text it is off.
 * @param {string} id
 * @param {string} name
 * @param {string | undefined} text
 */
export function download(id, name, text) {
  inputById(id).disabled = text === undefined;
  byId(id).onclick = () => saveFile(name, text ?? "");
}

const WORDS =
  "class|use|unit|super|var|vir|rel|alias|init|guess|if|fi|do|od|for|to|step|new|prog|spawn|send|wait|await|on|when|is|watch|keep|subtask|port|connect|through|fun|table";
const TOKEN = new RegExp(
  `(%[^%]*%?)|('[^']*'?|(?<![\\p{L}\\w])\\d+(?:\\.\\d+)?(?:[eE][-+]?\\d+)?)|(?<![\\p{L}\\w.])(?:${WORDS})(?![\\p{L}\\w])`,
  "gu",
);

/**
 * A line of NUT in colour, with the characters from `from` up to `to` marked.
 * @param {string} line
 */
export function coloured(line, from = 0, to = 0) {
  const kinds = Array(line.length).fill("");
  for (const { 0: token, 1: comment, 2: literal, index } of line.matchAll(TOKEN)) {
    kinds.fill(comment ? "comment" : literal ? "literal" : "keyword", index, index + token.length);
  }
  const classes = kinds.map((kind, at) => (from <= at && at < to ? `${kind} marked` : kind));
  const starts = classes.flatMap((kind, at) => (kind === classes[at - 1] ? [] : [at]));
  return starts.map((start, at) => make("span", { className: classes[start] }, line.slice(start, starts[at + 1])));
}
