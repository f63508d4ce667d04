// What is selected in a scheme: the values and ports of a part, the ends of a wire, or else the class itself.

import { unitsLike } from "./calculator.js";
import { dragWire } from "./canvas.js";
import { byId, hint, keepingFocus, make, prose } from "./dom.js";
import { fieldRow, focusNext, grouped, showRow } from "./fields.js";

/** @import { Part, PartField, Scheme } from "./api.js" */
/** @import { Row } from "./fields.js" */

/**
 * @typedef {{ parts: Set<string>, wire: ?{ net: number, ends: string[] } }} Selection
 * @typedef {{
 *   give: (name: string, text: string) => void,
 *   rename: (part: string, name: string) => void,
 *   chooseEnd: (from: string) => void,
 *   expose: (end: string) => void,
 *   cut: (ends: string[]) => void,
 *   redraw: () => void,
 * }} Actions
 */

const panel = byId("inspector");
/** @type {Row[]} */
let rows = [];
/** What the panel was built for. It is only built again when that changes, so that typing goes on. */
let built = "";
/** @type {Map<string, boolean>} */
const folds = new Map();

/** @param {string} end */
const plain = (end) => end.replace(/^=/, "");
/** @param {string} title */
const heading = (title) => make("h3", {}, title);

/**
 * @param {string} text
 * @param {string} title
 * @param {() => void} onclick
 */
const action = (text, title, onclick) => make("button", { className: "quiet", title, ariaLabel: title, onclick }, text);

/**
 * A value is taken when it is entered or left, since each is a change of the source.
 * @param {PartField[]} fields
 * @param {string} top
 * @param {boolean} canEdit
 * @param {Actions} actions
 */
function valueRows(fields, top, canEdit, actions) {
  rows = fields.map((field) => {
    const row = fieldRow({ ...field, units: unitsLike(field.unit), comment: null }, actions.redraw);
    const { input, element } = row;
    element.title = field.comment ?? "";
    input.oninput = () => {
      input.dataset.isTyped = "true";
    };
    /** @param {Event} event */
    const leave = (event) => {
      const key = event instanceof KeyboardEvent ? event.key : "";
      if (key && key !== "Enter" && key !== "Escape") return;
      if (input.dataset.isTyped && key !== "Escape") actions.give(field.name, input.value);
      delete input.dataset.isTyped;
      if (key === "Enter") focusNext(panel, input);
      if (key !== "Escape") return;
      actions.redraw();
      byId("canvas").focus();
    };
    input.onblur = input.onkeydown = leave;
    if (canEdit) {
      const choose = () => actions.chooseEnd(`=${field.name}`);
      const title = `Make ${field.name} equal to another component: click, or drag to a part`;
      const handle = make("button", { className: "handle", title, ariaLabel: `Wire ${field.name}` });
      handle.onpointerdown = (event) => dragWire(`=${field.name}`, event, choose);
      handle.onclick = ({ detail }) => (detail ? undefined : choose());
      element.append(handle);
    }
    return row;
  });
  return grouped(rows, top, folds, (_, isPart) => isPart);
}

/**
 * @param {Scheme} scheme
 * @param {Part} part
 * @param {Actions} actions
 */
function partPanel(scheme, part, actions) {
  const canEdit = scheme.file !== null;
  const name = make("input", { id: "part-name", value: part.title, ariaLabel: "Name of the part", spellcheck: false });
  name.readOnly = !canEdit;
  name.onchange = () => actions.rename(part.name, name.value);
  name.onkeydown = ({ key }) => {
    if (key === "Escape") name.value = part.title;
    if (key === "Enter" || key === "Escape") byId("canvas").focus();
  };
  const ports = part.ports.map((end) => {
    const others = scheme.nets.find(({ ends }) => ends.some((own) => own.name === end))?.ends ?? [];
    const joined = others.filter((other) => other.name !== end).map((other) => other.name);
    const buttons = [
      action("Wire…", `Wire ${end}`, () => actions.chooseEnd(end)),
      ...(part.kind === "object"
        ? [action("Expose", `Make ${end} a port of the class`, () => actions.expose(end))]
        : []),
      ...(others.length ? [action("×", `Detach ${end}`, () => actions.cut([end]))] : []),
    ];
    const state = make(
      "span",
      { className: others.length ? "faint" : "open" },
      joined.join(", ") || (others.length ? "closed" : "not wired"),
    );
    return make("li", {}, make("code", {}, end.slice(end.indexOf(".") + 1)), state, ...(canEdit ? buttons : []));
  });
  const kind = { object: part.class, value: "A component of the class", port: "A port of the class" }[part.kind];
  const about = make(
    "p",
    { className: "hint" },
    make("strong", {}, kind),
    ...prose(part.comment ? `. ${part.comment}` : ""),
  );
  /** @type {(field: PartField) => number} */
  const rank = ({ name: own }) => (part.inputs.includes(own.slice(part.name.length + 1)) ? 0 : 1);
  const values = valueRows(
    part.fields.toSorted((a, b) => rank(a) - rank(b)),
    part.name,
    canEdit,
    actions,
  );
  return [name, about, ...values, ...(ports.length ? [heading("Ports"), make("ul", {}, ...ports)] : [])];
}

/**
 * @param {Scheme} scheme
 * @param {number} number
 * @param {Actions} actions
 */
function netPanel({ nets, file }, number, actions) {
  const { ends, values } = nets[number];
  const isJunction = !ends[0].name.startsWith("=");
  const carried = values.map(([text, name]) => make("li", {}, make("code", {}, name), make("span", {}, text)));
  const listed = ends.map(({ name }) => {
    const detach = file ? [action("×", `Detach ${plain(name)}`, () => actions.cut([name]))] : [];
    return make("li", {}, make("code", {}, plain(name)), make("span"), ...detach);
  });
  const about = isJunction ? "Levels are equal here, and flows add up to zero." : "These components are equal.";
  const title = make("h2", {}, isJunction ? "Junction" : "Equality");
  return [title, hint(about), make("ul", {}, ...carried), heading("Ends"), make("ul", {}, ...listed)];
}

/**
 * @param {Scheme} scheme
 * @param {string} name
 * @param {Actions} actions
 */
function classPanel({ fields, laws, file, lacksWires }, name, actions) {
  const listed = make("ul", { className: "laws" }, ...laws.map(({ id, text }) => make("li", { title: id }, text)));
  const notes = [
    ...(file ? [] : ["This class belongs to a library. Values can be typed, but it cannot be changed."]),
    ...(lacksWires ? ["The wires of arrays and rows are not drawn."] : []),
  ];
  const keys = /** @type {HTMLTemplateElement} */ (byId("keys")).content.cloneNode(true);
  const others = laws.length ? [heading("Further laws"), listed] : [];
  return [make("h2", {}, name), ...notes.map(hint), ...valueRows(fields, "", !!file, actions), ...others, keys];
}

/**
 * @param {?Scheme} scheme
 * @param {string} name of its class
 * @param {Selection} selection
 * @param {Actions} actions
 */
export function inspect(scheme, name, { parts, wire }, actions) {
  const part = parts.size === 1 ? scheme?.parts.find((own) => parts.has(own.name)) : undefined;
  const fields = part?.fields ?? (parts.size || wire ? [] : (scheme?.fields ?? []));
  const ends = scheme?.nets.map((net) => net.ends);
  const shape = [name, [...parts], part?.class, wire && scheme?.nets[wire.net], ends, scheme?.laws, scheme?.file];
  const wanted = JSON.stringify([shape, fields.map((field) => [field.name, field.unit])]);
  if (wanted !== built) {
    [built, rows] = [wanted, []];
    const content = () => {
      if (!scheme) return [];
      if (part) return partPanel(scheme, part, actions);
      if (wire) return netPanel(scheme, wire.net, actions);
      if (!parts.size) return classPanel(scheme, name, actions);
      return [make("h2", {}, `${parts.size} parts`), hint([...parts].map((own) => `\`${own}\``).join(", "))];
    };
    keepingFocus(() => panel.replaceChildren(...content()));
  }
  for (const row of rows.filter(({ input }) => !input.dataset.isTyped)) {
    const field = fields.find((own) => own.name === row.field.name);
    if (!field) continue;
    row.field.initial = row.input.placeholder = field.initial;
    showRow(row, field);
  }
}
