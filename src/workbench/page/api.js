// The calls of the server, and the shapes of their replies.

import { byId } from "./dom.js";

/** The server keeps the drafts of each tab apart. */
const tab = crypto.randomUUID();

/**
 * @typedef {{ file: string, line: number, column: number, length: number }} Place
 * @typedef {{ isWarning: boolean, message: string, notes: string[], help: ?string, place: ?Place }} Problem
 * @typedef {{ library: ?string, class: string }} Choice
 * @typedef {{ title: string, library: ?string, classes: { name: string, summary: string }[] }} Package
 * @typedef {{ source: ?string, packages: Package[], files: string[], first: ?string,
 *   hasMain: boolean, diagnostics: Problem[] }} Listing
 * @typedef {{ name: string, isNumber: boolean, isVirtual: boolean, unit: ?string, units: string[], initial: string,
 *   comment: ?string }} Field
 * @typedef {{ comment: ?string, fields: Field[], moreFields: number, laws: { id: string, text: string }[] }} Form
 * @typedef {Choice & { givens: [string, string][], units: Record<string, string> }} Sheet
 * @typedef {{ solutions: Record<string, string>[], notes?: string[], blanks?: string[], lack?: ?string,
 *   failure?: Problem[], fields?: string[], laws?: string[] }} Outcome
 * @typedef {"ready" | "running" | "paused" | "listening" | "ended" | "stopped"} Phase
 * @typedef {{
 *   classes: Listing,
 *   check: Listing,
 *   form: Form,
 *   solve: Outcome,
 *   plan: { program?: string, picture?: string, file?: string },
 *   plot: { picture: string, file: string, range: string[], ringed: ?number[], note: ?string },
 *   open: { text: string, version: ?string },
 *   save: { isSaved: boolean, version: string },
 *   steer: { problems?: undefined },
 *   watch: { phase: Phase, lines: string[], lineCount: number, diagnostics: Problem[], scene: ?string,
 *     sceneNumber: number, time: string },
 * }} Replies
 */

/**
 * @template {keyof Replies} Name
 * @typedef {(Replies[Name] & { problems?: undefined }) | { problems: Problem[] }} Reply
 */

/**
 * @template {keyof Replies} Name
 * @param {Name} name
 * @param {object} request
 * @returns {Promise<Reply<Name>>}
 */
export async function call(name, request) {
  try {
    const body = JSON.stringify({ ...request, tab });
    const reply = await (await fetch(`api/${name}`, { method: "POST", body })).json();
    byId("offline").hidden = true;
    return reply;
  } catch {
    byId("offline").hidden = false;
    return { problems: [{ isWarning: false, message: "there was no answer", notes: [], help: null, place: null }] };
  }
}

/**
 * Makes one call at a time. A request that a newer one overtakes is dropped, and so is its reply.
 * @template {keyof Replies} Name
 * @param {Name} name
 * @param {(reply: Reply<Name>) => void} show
 * @returns {(request: ?object) => Promise<void>} null only drops what is under way
 */
export function latest(name, show) {
  /** @type {?object} */
  let newest = null;
  /** @type {?Promise<void>} */
  let working = null;
  const work = async () => {
    while (newest) {
      const request = newest;
      const reply = await call(name, request);
      if (request === newest) {
        newest = null;
        show(reply);
      }
    }
    working = null;
  };
  return async (request) => {
    newest = request;
    if (request) working ??= work();
    await working;
  };
}
