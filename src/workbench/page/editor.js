// The source: a text area over its coloured copy, which also shows the errors.

import { call, latest } from "./api.js";
import { byId, coloured, inputById, make, offer, problemBox } from "./dom.js";
import { stored } from "./kept.js";

/** @import { Listing, Place, Problem } from "./api.js" */

/**
 * The files that have been opened. A library has no version.
 * @type {Map<string, { text: string, saved: string, version: ?string }>}
 */
const files = new Map();
let name = "";
/** @type {Problem[]} */
let problems = [];
/** @type {(listing: Listing) => void} */
let onListing = () => {};
/** @type {(place: Place) => void} */
let onVisit = () => {};
const area = /** @type {HTMLTextAreaElement} */ (byId("text"));
const clash = /** @type {HTMLDialogElement} */ (byId("clash"));

/**
 * The server counts characters, and strings here count UTF-16 units.
 * @param {string} line
 * @param {number} characters
 */
const units = (line, characters) => [...line].slice(0, characters).join("").length;

/**
 * What each painted line shows, so that only the changed ones are painted again.
 * @type {string[]}
 */
let painted = [];

function paint() {
  const lines = area.value.split("\n");
  const own = new Map(
    problems
      .filter(({ place }) => place?.file === name)
      .reverse()
      .map((problem) => [problem.place?.line, problem]),
  );
  const old = new Map([...byId("painted").children].map((element, at) => [painted[at], element]));
  painted = lines.map((line, at) => (own.has(at + 1) ? JSON.stringify(own.get(at + 1)) : "") + line);
  const elements = lines.map((line, at) => {
    const known = old.get(painted[at]);
    if (known && old.delete(painted[at])) return known;
    const problem = own.get(at + 1);
    const { column, length } = problem?.place ?? { column: 1, length: 0 };
    const parts = coloured(line, units(line, column - 1), units(line, column - 1 + length));
    const element = make("span", { className: problem?.isWarning ? "line warning" : "line" }, ...parts);
    if (problem) element.dataset.problem = problem.message.replaceAll("`", "");
    return element;
  });
  const fragment = document.createDocumentFragment();
  for (const element of elements) fragment.append(element);
  byId("painted").replaceChildren(fragment);
  area.scrollTo(0, 0);

  inputById("save").disabled = !hasChanges();
  byId("saved").textContent = hasChanges() ? "Not saved" : "Saved";
  byId("read-only").hidden = !area.readOnly;
  for (const [file, known] of files) stored(`draft ${file}`, known.text === known.saved ? null : JSON.stringify(known));
}

export const hasChanges = () => [...files.values()].some(({ text, saved }) => text !== saved);
export const currentFile = () => name;
/** @param {string} file */
export const textOf = (file) => files.get(file)?.text ?? "";

const check = latest("check", (reply) => (reply.problems ? showProblems(reply.problems) : onListing(reply)));

/** @param {Problem[]} found */
function showProblems(found) {
  problems = found;
  byId("badge").textContent = String(found.filter(({ isWarning }) => !isWarning).length || "");
  byId("problems").replaceChildren(...found.map((problem) => problemBox(problem, onVisit)));
  paint();
}

/** @param {string} file */
async function open(file) {
  if (!files.has(file)) {
    const reply = await call("open", { file });
    if (reply.problems) return showProblems(reply.problems);
    // A draft outlasts a reload.
    const draft = JSON.parse(stored(`draft ${file}`) ?? "null");
    files.set(file, draft ?? { ...reply, saved: reply.text });
    if (draft) await call("check", { file, text: draft.text });
  }
  name = inputById("file").value = file;
  Object.assign(area, { value: files.get(file)?.text, readOnly: files.get(file)?.version === null });
  paint();
}

/** Reads the files again that have no unsaved changes, since another editor may have written them. */
export async function refresh() {
  for (const [file, known] of files) {
    const reply = known.text === known.saved && (await call("open", { file }));
    if (reply && !reply.problems && known.text === known.saved && reply.version !== known.version) {
      files.set(file, { ...reply, saved: reply.text });
      if (file === name) await open(file);
      await list();
    }
  }
}

async function list() {
  const reply = await call("classes", {});
  if (!reply.problems) onListing(reply);
}

async function saveAll() {
  for (const [file, { text, saved }] of files) {
    if (text === saved || clash.open) continue;
    if (file !== name) await open(file);
    await save();
  }
}

/** @param {?string} [version] the version on disk to replace, if not the one that was opened */
async function save(version) {
  const file = files.get(name);
  if (!file || area.readOnly) return;
  const text = file.text;
  await sent();
  const reply = await call("save", { file: name, text, version: version ?? file.version });
  if (reply.problems) return showProblems(reply.problems);
  if (reply.isSaved) {
    Object.assign(file, { saved: text, version: reply.version });
    if (file.text !== text) changed();
    return paint();
  }
  byId("clash-overwrite").onclick = () => save(reply.version);
  clash.showModal();
}

/** @type {Promise<void>} */
let sending = Promise.resolve();
/** Settles once the server has the text as it is in the editor. */
export const sent = () => sending;

function changed() {
  const file = files.get(name);
  if (file) file.text = area.value;
  problems = [];
  paint();
  sending = check({ file: name, text: area.value });
}

/**
 * Changes a file as if it had been typed.
 * @param {string} file
 * @param {string} text
 */
export function setText(file, text) {
  name = inputById("file").value = file;
  area.value = text;
  changed();
  return sending;
}

/** Reads the list of files, and opens those that are new. */
export async function reopen() {
  const first = await call("classes", {});
  const names = first.problems ? [] : first.files;
  offer("file", names);
  for (const file of names.toReversed()) await open(file);
  await list();
}

/** @param {Place} place */
export async function visit({ file, line, column }) {
  await open(file);
  const lines = area.value.split("\n");
  const at =
    lines.slice(0, line - 1).reduce((sum, one) => sum + one.length + 1, 0) + units(lines[line - 1] ?? "", column - 1);
  area.setSelectionRange(at, at);
  area.focus();
  byId("painted").children[line - 1]?.scrollIntoView({ block: "center" });
}

/** @param {Listing} listing */
export function showSource({ files: names, diagnostics }) {
  offer("file", names);
  showProblems(diagnostics);
}

/**
 * @param {(listing: Listing) => void} listed
 * @param {(place: Place) => void} visited
 */
export async function startEditor(listed, visited) {
  [onListing, onVisit] = [listed, visited];
  area.oninput = changed;
  area.onkeydown = (event) => {
    if (event.key !== "Enter" || area.readOnly || event.isComposing) return;
    const line = area.value.slice(0, area.selectionStart).split("\n").at(-1) ?? "";
    // Unlike setRangeText, this can be undone.
    if (document.execCommand("insertText", false, `\n${line.match(/^\s*/)?.[0]}`)) event.preventDefault();
  };
  byId("file").onchange = () => open(inputById("file").value);
  byId("save").onclick = saveAll;
  clash.addEventListener("click", (event) => event.target instanceof HTMLButtonElement && clash.close());
  byId("clash-load").onclick = async () => {
    files.delete(name);
    stored(`draft ${name}`, null);
    await open(name);
    await list();
  };
  addEventListener("keydown", (event) => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    saveAll();
  });
  addEventListener("beforeunload", (event) => hasChanges() && event.preventDefault());
  addEventListener("focus", refresh);
  await reopen();
}
