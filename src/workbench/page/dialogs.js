// The dialogs: a choice from a list, a new model or class, and saving a calculation.

import { call } from "./api.js";
import { sheet, solvedSheet } from "./calculator.js";
import { byId, hint, inputById, make, offer, problemBox, saveFile } from "./dom.js";
import { currentFile, hasChanges, reopen, setText, textOf } from "./editor.js";

/** @import { Listing, Problem } from "./api.js" */

/** @param {string} id */
const dialogById = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/**
 * @param {string} id
 * @param {Problem[]} problems
 */
const complain = (id, problems) => byId(id).replaceChildren(...problems.map((problem) => problemBox(problem)));

/**
 * Lets the user choose among names, with a search.
 * @param {string} title
 * @param {string[]} names
 * @param {(name: string) => void} chosen
 */
export function pick(title, names, chosen) {
  const [dialog, search] = [dialogById("pick"), inputById("pick-search")];
  const list = () => {
    const buttons = names
      .filter((name) => name.toLowerCase().includes(search.value.trim().toLowerCase()))
      .map((name) => {
        const onclick = () => {
          dialog.close();
          chosen(name);
        };
        return make("button", { onclick }, name);
      });
    byId("pick-list").replaceChildren(...(buttons.length ? buttons : [hint("Nothing fits.")]));
  };
  byId("pick-title").textContent = title;
  search.value = "";
  search.oninput = list;
  search.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    byId("pick-list").querySelector("button")?.click();
  };
  list();
  dialog.showModal();
}

/**
 * Starts a class in the file that is open, or a new file where only libraries are served.
 * @param {Listing} listing
 * @param {(name: string) => void} started
 */
export function askForClass({ canEdit, patterns }, started) {
  byId("new-title").textContent = canEdit ? "New class" : "New model";
  byId("new-where").textContent = canEdit
    ? `It is added to ${currentFile()}.`
    : "It becomes a file in the folder where nut serve was started.";
  offer("new-pattern", ["An empty scheme", ...patterns]);
  complain("new-problems", []);
  dialogById("new-dialog").showModal();
  inputById("new-name").select();
  byId("new-form").onsubmit = async (event) => {
    event.preventDefault();
    const request = { name: inputById("new-name").value, pattern: inputById("new-pattern").value };
    const reply = await call("start", { ...request, text: canEdit ? textOf(currentFile()) : null });
    if (reply.problems) return complain("new-problems", reply.problems);
    dialogById("new-dialog").close();
    await (reply.text === undefined ? reopen() : setText(currentFile(), reply.text));
    started(reply.class);
  };
}

/** @param {boolean} write whether it goes beside the model, and not among the downloads */
async function keepCalculation(write) {
  const replace = byId("keep-write").textContent === "Replace";
  const reply = await call("keep", { ...solvedSheet(), name: inputById("keep-name").value, write, replace });
  if (reply.problems) return complain("keep-outcome", reply.problems);
  byId("keep-write").textContent = reply.isThere ? "Replace" : "Save";
  if (!write) saveFile(reply.file, reply.text);
  const unsaved = hasChanges() ? [hint("The model that it uses has changes that are not saved yet.")] : [];
  const done = `${write ? "Saved" : "Downloaded"}. Try \`nut run ${reply.file}\`, or \`nut ${reply.file}\` for the REPL.`;
  byId("keep-outcome").replaceChildren(
    hint(reply.isThere ? `There is a file \`${reply.file}\` already.` : done),
    ...unsaved,
  );
}

function forgetOutcome() {
  byId("keep-write").textContent = "Save";
  complain("keep-outcome", []);
}

byId("keep").onclick = () => {
  inputById("keep-name").value = `${sheet().class.toLowerCase()}-case`;
  forgetOutcome();
  dialogById("keep-dialog").showModal();
  inputById("keep-name").select();
};
byId("keep-name").oninput = forgetOutcome;
byId("keep-download").onclick = () => keepCalculation(false);
byId("keep-form").onsubmit = (event) => {
  event.preventDefault();
  keepCalculation(true);
};
for (const button of document.querySelectorAll("dialog .close")) {
  button.addEventListener("click", () => button.closest("dialog")?.close());
}
