// The scheme of a class. The server draws it and writes each edit into the source; here are selection, keys and undo.

import { call, latest } from "./api.js";
import { explained, sheet } from "./calculator.js";
import {
  cancelWire,
  drawing,
  fit,
  gridPoint,
  pan,
  partElements,
  shift,
  showsAllParts,
  startCanvas,
  zoom,
} from "./canvas.js";
import { pick } from "./dialogs.js";
import { byId, download, hint, inputById, make, problemBox } from "./dom.js";
import { refresh, sent, setText, textOf } from "./editor.js";
import { inspect } from "./inspector.js";
import { keep, keptOf } from "./kept.js";
import { startPalette } from "./palette.js";

/** @import { Part, Placement, Problem, Scheme } from "./api.js" */
/** @import { Target } from "./canvas.js" */
/** @import { Actions, Selection } from "./inspector.js" */

/** @type {?Scheme} */
let scheme = null;
/** @type {Selection} */
let selection = { parts: new Set(), wire: null };
/** The class that the view has been fitted to. */
let fitted = "";
/** For each file: its texts so far, and the position of the present one. @type {Map<string, { texts: string[], at: number }>} */
const histories = new Map();
/** @type {?{ parts: { place: Placement }[], wires: string[][] }} */
let copied = null;
/** Why the last edit was not made. @type {Problem[]} */
let refusal = [];
/** The steps that the selection is being dragged by. */
let dragged = [0, 0];
let working = Promise.resolve();
const canvas = byId("canvas");

const selected = () => scheme?.parts.filter(({ name }) => selection.parts.has(name)) ?? [];
const allFields = () => [...(scheme?.fields ?? []), ...(scheme?.parts.flatMap(({ fields }) => fields) ?? [])];

function showSelection() {
  const { parts, wire } = selection;
  for (const element of partElements()) element.classList.toggle("selected", parts.has(element.dataset.part ?? ""));
  for (const element of drawing.querySelectorAll(".wire")) {
    const isOfNet = element.parentElement?.dataset.net === String(wire?.net);
    element.classList.toggle("selected", isOfNet && element.getAttribute("data-ends") === wire?.ends.join(" "));
  }
  const history = histories.get(scheme?.file ?? "");
  const able = {
    undo: history?.at,
    redo: history && history.at + 1 < history.texts.length,
    turn: parts.size,
    mirror: parts.size,
    copy: parts.size,
    remove: parts.size || wire,
    arrange: scheme?.parts.length,
  };
  for (const [id, is] of Object.entries(able)) inputById(id).disabled = !is || !scheme?.file;
  inspect(scheme, sheet().class, selection, actions);
}

/**
 * @param {Iterable<string>} parts
 * @param {Selection["wire"]} wire
 */
function select(parts, wire = null) {
  selection = { parts: new Set(parts), wire };
  showSelection();
}

function showStatus() {
  const open = [...drawing.querySelectorAll(".pin.open")].map((pin) => `\`${pin.getAttribute("data-end")}\``);
  const outcome = scheme?.parts.length ? scheme.outcome : { isComplete: true };
  const isOpen = open.length && !outcome.isComplete && !outcome.failure;
  const unwired = isOpen ? [hint(`Not wired: ${open.slice(0, 6).join(", ")}${open.length > 6 ? ", …" : "."}`)] : [];
  const verdict = explained(outcome, ({ name, hasDefault }) => actions.give(name, hasDefault ? "nil" : ""));
  byId("scheme-status").replaceChildren(...refusal.map((problem) => problemBox(problem)), ...unwired, ...verdict);
}

const askWires = latest("wires", (reply) => {
  const layer = drawing.querySelector(".wires");
  if (layer && !reply.problems) layer.innerHTML = reply.wires;
});

const ask = latest("scheme", (reply) => {
  const [{ library, class: name }, hadFocus] = [sheet(), canvas.contains(document.activeElement)];
  // While the text has errors, the last drawing of the class stays in view.
  const isStale = !!reply.problems && fitted === `${library}.${name}`;
  const count = scheme?.parts.length ?? Infinity;
  scheme = reply.problems ? null : reply;
  canvas.classList.toggle("stale", isStale);
  byId("scheme").classList.toggle("fixed", !!scheme && !scheme.file);
  byId("scheme-empty").hidden = !!scheme?.parts.length || !scheme;
  download("scheme-save", `${name}.svg`, scheme?.picture);
  askWires(null);
  if (!isStale) drawing.innerHTML = scheme?.layers ?? "";
  for (const element of partElements()) {
    Object.assign(element, { tabIndex: 0, role: "button", ariaLabel: element.dataset.part });
  }
  canvas.classList.toggle("dragging", dragged.some(Boolean));
  shift(selection.parts, dragged);
  if (hadFocus) canvas.focus();
  if (scheme && fitted !== `${library}.${name}`) {
    [fitted, refusal] = [`${library}.${name}`, []];
    selection = { parts: new Set(), wire: null };
    fit(scheme.bounds);
  }
  if (scheme && scheme.parts.length > count && !showsAllParts()) fit(scheme.bounds);
  const { wire } = selection;
  const isThere = wire?.ends.every((end) => scheme?.nets[wire.net]?.ends.some((own) => own.name === end));
  select(
    selected().map((part) => part.name),
    isThere && scheme?.nets[wire?.net ?? 0] ? wire : null,
  );
  showStatus();
  if (reply.problems)
    byId("scheme-status").replaceChildren(...reply.problems.slice(0, 2).map((own) => problemBox(own)));
});

/** The sheet that was last drawn, while the source is the same. */
let [asked, asking] = ["", Promise.resolve()];

export function forgetScheme() {
  asked = "";
}

export function showScheme() {
  const wanted = JSON.stringify(sheet());
  if (wanted !== asked && sheet().class) [asked, asking] = [wanted, ask(sheet())];
  return asking;
}

/** Changes come one after the other, each on the scheme that the one before has left. @param {() => Promise<void>} change */
function enqueue(change) {
  const run = async () => {
    await sent();
    await change();
    if (working === last) await showScheme();
  };
  const last = working.then(run, run);
  working = last;
  byId("board").ariaBusy = "true";
  last.finally(() => {
    if (working === last) byId("board").ariaBusy = "false";
  });
}

/** The history of a file, in which what has been typed since the last edit is one step. @param {string} file */
function historyOf(file) {
  const history = histories.get(file) ?? { texts: [textOf(file)], at: 0 };
  if (history.texts[history.at] !== textOf(file)) history.texts.splice(++history.at, Infinity, textOf(file));
  histories.set(file, history);
  return history;
}

/**
 * @param {() => object} describe says what to do, when its turn has come
 * @param {() => void} done
 */
function edit(describe, done = () => {}) {
  enqueue(async () => {
    await showScheme();
    const reply = await call("edit", { ...sheet(), edit: describe() });
    refusal = reply.problems ?? [];
    if (reply.problems) return forgetScheme();
    if (reply.before !== textOf(reply.file)) await refresh();
    historyOf(reply.file);
    done();
    const sending = setText(reply.file, reply.text);
    historyOf(reply.file);
    await sending;
    await showScheme();
    if (reply.parts.length) select(reply.parts);
  });
}

/** @param {number} step */
function travel(step) {
  enqueue(async () => {
    const file = scheme?.file ?? [...histories.keys()].at(-1);
    const history = file ? historyOf(file) : null;
    if (!file || history?.texts[history.at + step] === undefined) return;
    [history.at, refusal] = [history.at + step, []];
    await setText(file, history.texts[history.at]);
  });
}

/**
 * @param {Set<string>} names
 * @param {(place: Placement, middle: number[]) => Placement} change
 * @returns {[string, Placement][]}
 */
function placed(names, change) {
  const parts = scheme?.parts.filter(({ name }) => names.has(name)) ?? [];
  const middle = [0, 1].map((axis) =>
    Math.round(parts.reduce((sum, { place }) => sum + place.at[axis], 0) / parts.length),
  );
  return parts.map(({ name, place }) => [name, change(place, middle)]);
}

/** @param {(place: Placement, middle: number[]) => Placement} change */
function replace(change) {
  const { parts } = selection;
  if (parts.size) edit(() => ({ kind: "place", places: placed(parts, change) }));
}

/** @type {(steps: number[]) => (place: Placement) => Placement} */
const movedBy = (steps) => (place) => ({ ...place, at: place.at.map((at, axis) => at + steps[axis]) });

const turn = () =>
  replace((place, [x, y]) => ({
    ...place,
    turn: (place.turn + 1) % 4,
    at: [x - place.at[1] + y, y + place.at[0] - x],
  }));
const mirror = () =>
  replace(({ at, turn: quarters, isMirrored }, [x]) => ({
    at: [2 * x - at[0], at[1]],
    turn: (4 - quarters) % 4,
    isMirrored: !isMirrored,
  }));

function remove() {
  const { parts, wire } = selection;
  if (parts.size || wire) edit(() => ({ kind: "remove", parts: [...parts], cuts: wire ? [wire.ends] : [] }));
}

function copy() {
  const parts = selected().filter(({ kind }) => kind === "object");
  /** @param {Part} part */
  const givens = ({ name, fields }) =>
    fields.flatMap((field) => (field.written ? [[field.name.slice(name.length + 1), field.written]] : []));
  const ends = scheme?.nets.map((net) => net.ends.filter((end) => parts.some(({ name }) => name === end.part))) ?? [];
  const wires = ends.map((own) => own.map(({ name }) => name)).filter((own) => own.length > 1);
  if (parts.length) copied = { parts: parts.map((part) => ({ ...part, fields: [], givens: givens(part) })), wires };
}

/** Steps to the right, or else down, that bring these places clear of all parts. @param {Placement[]} places */
function clearance(places) {
  /** @param {number[]} steps */
  const isClear = ([x, y]) =>
    places.every(({ at }) =>
      scheme?.parts.every(
        ({ place }) => Math.abs(place.at[0] - at[0] - x) > 7 || Math.abs(place.at[1] - at[1] - y) > 5,
      ),
    );
  const tried = Array.from({ length: 400 }, (_, count) => [(count % 3) * 8, Math.floor(count / 3) * 2]);
  return tried.find(isClear) ?? [2, 2];
}

function paste() {
  const own = copied;
  if (!own) return;
  edit(() => {
    const move = movedBy(clearance(own.parts.map(({ place }) => place)));
    return { kind: "add", wires: own.wires, parts: own.parts.map((part) => ({ ...part, place: move(part.place) })) };
  });
}

/**
 * The ends that one can be wired to: ports, or components of its dimension.
 * @param {string} from
 * @param {string} [within] only those of this part
 */
function partners(from, within) {
  const parts =
    scheme?.parts.filter(({ name }) => (within ? name === within : name !== from.replace(/^=/, "").split(".")[0])) ??
    [];
  if (!from.startsWith("=")) return parts.flatMap(({ ports }) => ports).filter((end) => end !== from);
  const own = allFields().find(({ name }) => `=${name}` === from);
  const fields = [...(within ? [] : (scheme?.fields ?? [])), ...parts.flatMap((part) => part.fields)];
  const alike = fields.filter(
    ({ name, kind, isNumber }) => name !== own?.name && kind === own?.kind && isNumber === own.isNumber,
  );
  // A plain number may take on any dimension.
  const open = alike.filter(
    ({ dimension }) => dimension !== own?.dimension && [dimension, own?.dimension].includes(null),
  );
  return [
    ...new Set(
      [...alike.filter(({ dimension }) => dimension === own?.dimension), ...open].map(({ name }) => `=${name}`),
    ),
  ];
}

/** @type {(from: string, to: string) => void} */
const join = (from, to) => edit(() => ({ kind: "join", ends: [from, to] }));

/**
 * @param {string} from
 * @param {string} [within]
 */
function chooseEnd(from, within) {
  const [ends, mark] = [partners(from, within), from.startsWith("=") ? "=" : ""];
  if (within && ends.length === 1) return join(from, ends[0]);
  const names = ends.map((end) => end.slice(mark.length));
  pick(`Wire ${from.slice(mark.length)} to`, names, (name) => join(from, mark + name));
}

/** @type {Actions} */
const actions = {
  chooseEnd,
  redraw: () => showScheme().then(showSelection),
  give(name, text) {
    if (scheme?.file)
      return edit(
        () => ({ kind: "give", name, text }),
        () => keep(name, ""),
      );
    keep(name, text.trim());
    showScheme();
  },
  rename(part, name) {
    const follow = () => {
      for (const prefix of /** @type {const} */ (["", "guess:", "unit:"])) {
        for (const [key, text] of keptOf(prefix).filter(([key]) => key.split(/[.[]/)[0] === part)) {
          keep(prefix + key, "");
          keep(prefix + name.trim() + key.slice(part.length), text);
        }
      }
    };
    edit(() => ({ kind: "rename", part, name }), follow);
  },
  expose: (end) => edit(() => ({ kind: "expose", end })),
  cut: (ends) => edit(() => ({ kind: "remove", parts: [], cuts: [ends] })),
};

/**
 * Lets a value be typed where the scheme shows it.
 * @param {string} name
 * @param {string} [start] the first key, if typing has begun
 */
function typeInPlace(name, start) {
  const field = allFields().find((own) => own.name === name);
  const labels = [...drawing.querySelectorAll("text")].filter(({ dataset }) => dataset.field === name);
  const label = labels[0] ?? drawing.querySelector(".selected .name");
  if (!field || !label) return;
  const before = field.typed ?? "";
  const input = make("input", { value: start ?? before, placeholder: field.result ?? field.initial, ariaLabel: name });
  const unit = sheet().units[name] ?? field.unit ?? "";
  const box = make("label", { id: "in-place" }, make("code", {}, `${name} =`), input, make("span", {}, unit));
  const [room, place] = [canvas, label].map((element) => element.getBoundingClientRect());
  box.style.translate = `${Math.max(4, Math.min(place.x - room.x - 8, room.width - 260))}px ${place.y - room.y - 8}px`;
  input.onkeydown = (event) => {
    if (event.key === "Escape") input.value = before;
    if (event.key === "Escape" || event.key === "Enter") canvas.focus();
  };
  input.onblur = () => {
    input.onblur = null;
    box.remove();
    if (input.value !== before) actions.give(name, input.value);
  };
  canvas.after(box);
  input.focus();
  if (!start) input.select();
}

/** Types the first value that the selected part lacks, or else its first. @param {string} [start] */
function typeFirst(start) {
  const [part] = selected();
  const shown = [".missing", "[data-field]"].map((kind) =>
    drawing.querySelector(`.selected ${kind}`)?.getAttribute("data-field"),
  );
  const name = shown.find(Boolean) ?? part?.fields[0]?.name;
  if (name && selection.parts.size === 1) typeInPlace(name, start);
}

/** @param {(() => void)[]} steps */
const both =
  (...steps) =>
  () => {
    for (const step of steps) step();
  };
const fitAll = () => scheme && fit(scheme.bounds);

/** By the key, after `^` if Ctrl is down. @type {Record<string, () => unknown>} */
const KEYS = {
  "^z": () => travel(-1),
  "^Z": () => travel(1),
  "^y": () => travel(1),
  "^a": () => select(scheme?.parts.map(({ name }) => name) ?? []),
  "^c": copy,
  "^x": both(copy, remove),
  "^v": paste,
  "^d": both(copy, paste),
  Delete: remove,
  Backspace: remove,
  Escape: () => cancelWire() || select([]),
  Enter: () => typeFirst(),
  F2: () => inputById("part-name")?.select(),
  r: turn,
  m: mirror,
  w() {
    const end = drawing.querySelector(".selected .pin.open")?.getAttribute("data-end") ?? selected()[0]?.ports[0];
    if (end) chooseEnd(end);
  },
  f: fitAll,
  "+": () => zoom(1.25),
  "=": () => zoom(1.25),
  "-": () => zoom(0.8),
  "/": () => inputById("palette-search").select(),
  " ": () => {},
};

/** @param {KeyboardEvent} event */
function pressKey(event) {
  const { key, target, shiftKey } = event;
  const isTyping = target instanceof HTMLElement && target.closest("input, select, textarea, dialog");
  const isOnButton =
    target instanceof HTMLElement && target.closest("button, summary") && /^(Enter| |Arrow.*)$/.test(key);
  if (byId("scheme").hidden || isTyping || isOnButton || event.altKey) return;
  const isCommand = event.ctrlKey || event.metaKey;
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key];
  const name = `${isCommand ? "^" : ""}${key.length === 1 && !(isCommand && shiftKey) ? key.toLowerCase() : key}`;
  if (step && selection.parts.size && scheme?.file) replace(movedBy(step.map((by) => by * (shiftKey ? 5 : 1))));
  else if (step) pan(step.map((by) => -40 * by));
  else if (/^\d$/.test(name)) typeFirst(key);
  else if (Object.hasOwn(KEYS, name)) KEYS[name]();
  else return;
  event.preventDefault();
}

/**
 * @param {Target} target
 * @param {boolean} adds
 */
function press({ part, net, ends = [] }, adds) {
  const { parts } = selection;
  if (!part) select([], net === undefined ? null : { net, ends });
  else if (adds) select(parts.delete(part) ? parts : parts.add(part));
  else if (!parts.has(part)) select([part]);
}

/**
 * @param {number[]} steps
 * @param {boolean} isDone
 */
function move(steps, isDone) {
  if (String(steps) !== String(dragged)) askWires({ ...sheet(), places: placed(selection.parts, movedBy(steps)) });
  dragged = isDone ? [0, 0] : steps;
  shift(selection.parts, steps);
  canvas.classList.toggle("dragging", steps.some(Boolean));
  if (isDone && steps.some(Boolean)) replace(movedBy(steps));
}

export function startScheme() {
  startCanvas({
    press,
    move,
    canEdit: () => !!scheme?.file,
    selectAll: (parts, adds) => select([...(adds ? selection.parts : []), ...parts]),
    click({ part, field, net }, adds) {
      if (!adds && net === undefined) select(part ? [part] : []);
      if (!adds && field) typeInPlace(field);
    },
    wire(from, { end, part, net }) {
      const pin = end ?? (net === undefined ? undefined : scheme?.nets[net].ends[0].name);
      if (pin?.startsWith("=") === from.startsWith("=")) return pin === from ? undefined : join(from, pin);
      if (part) chooseEnd(from, part);
    },
  });
  startPalette((choice, event) => {
    const at = gridPoint(event);
    if (!at) return;
    edit(() => {
      const place = { at, turn: 0, isMirrored: false };
      return {
        kind: "add",
        wires: [],
        parts: [{ ...choice, place: event ? place : movedBy(clearance([place]))(place) }],
      };
    });
    canvas.focus();
  });
  canvas.addEventListener("focusin", ({ target }) => {
    if (target instanceof SVGElement && target.dataset.part) select([target.dataset.part]);
  });
  addEventListener("keydown", pressKey);
  const arrange = () => {
    edit(() => ({ kind: "arrange" }));
    enqueue(async () => void fitAll());
  };
  const buttons = { undo: KEYS["^z"], redo: KEYS["^y"], turn, mirror, copy: KEYS["^d"], remove, arrange };
  const zooms = { "zoom-in": KEYS["+"], "zoom-out": KEYS["-"], "zoom-fit": fitAll };
  for (const [id, onclick] of Object.entries({ ...buttons, ...zooms })) byId(id).onclick = onclick;
}
