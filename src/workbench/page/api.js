// The calls of the server, and the shapes of their replies.

import { byId } from "./dom.js";

/** The server keeps the drafts of each tab apart. */
const tab = crypto.randomUUID();

/**
 * @typedef {{ file: string, line: number, column: number, length: number }} Place
 * @typedef {{ isWarning: boolean, message: string, notes: string[], help: ?string, place: ?Place }} Problem
 * @typedef {{ library: ?string, class: string }} Choice
 * @typedef {{ title: string, library: ?string, classes: { name: string, summary: string }[] }} Package
 * @typedef {{ source: ?string, packages: Package[], files: string[], first: ?string, hasMain: boolean, draws: boolean,
 *   schemes: string[], canEdit: boolean, patterns: string[], diagnostics: Problem[] }} Listing
 * @typedef {{ name: string, kind: "single" | "array" | "complex" | "parts", isNumber: boolean, isVirtual: boolean,
 *   unit: ?string, units: string[], dimension: ?string, initial: string, comment: ?string }} Field
 * @typedef {{ id: string, text: string }} Law
 * @typedef {{ comment: ?string, fields: Field[], moreFields: number, laws: Law[], isTimed: boolean,
 *   states: string[], hasFluids: boolean }} Form
 * @typedef {Choice & { givens: [string, string][], guesses: [string, string][], units: Record<string, string>,
 *   degrees: boolean, steady: boolean, minimize: ?string, maximize: ?string, digits: number, solution: number }} Sheet
 * @typedef {{ name: string, field: string, value: string, instead: ?string, hasDefault: boolean }} Droppable
 * @typedef {{ notes?: string[], lack?: ?string, isComplete?: boolean, failure?: Problem[], droppable?: Droppable[],
 *   fields?: string[], laws?: string[] }} Verdict
 * @typedef {Verdict & { solutions: Record<string, string>[], elements?: Field[], mayHaveOthers?: boolean,
 *   budgets?: Record<string, [string, number][]> }} Outcome
 * @typedef {{ picture: string, file: string, range: string[], ringed: ?number[], note: ?string, bands: (?number)[][][],
 *   frame: { places: number[][], values: number[][] }, axes: { name: string, unit: ?string }[],
 *   lines: { name: string, points: (?number)[][] }[] }} Plot
 * @typedef {{ columns: [string, ?string][],
 *   rows: { typed: string[], values: (?string)[], failure: ?string, note: ?string }[] }} CaseTable
 * @typedef {{ low: number[], high: number[] }} Area
 * @typedef {{ at: number[], turn: number, isMirrored: boolean }} Placement
 * @typedef {Field & { typed: ?string, result: ?string, written: ?string, isWrong: boolean }} PartField
 * @typedef {{ name: string, title: string, kind: "object" | "value" | "port", class: string, library: ?string,
 *   comment: ?string, place: Placement, inputs: string[], ports: string[], fields: PartField[] }} Part
 * @typedef {{ ends: { name: string, part: string }[], values: [string, string][] }} Net
 * @typedef {{ layers: string, picture: string, bounds: Area, file: ?string, parts: Part[], nets: Net[],
 *   fields: PartField[], laws: Law[], lacksWires: boolean, outcome: Verdict }} Scheme
 * @typedef {"ready" | "running" | "paused" | "listening" | "ended" | "stopped"} Phase
 * @typedef {{
 *   classes: Listing,
 *   check: Listing,
 *   form: Form,
 *   solve: Outcome,
 *   plan: { program?: string, picture?: string, file?: string },
 *   plot: Plot,
 *   cases: CaseTable,
 *   diagrams: { picture: string, file: string },
 *   report: { article: string, file: string },
 *   scheme: Scheme,
 *   wires: { wires: string },
 *   icons: { icons: Record<string, Record<string, string>> },
 *   edit: { file: string, before: string, text: string, parts: string[] },
 *   start: { class: string, text?: string },
 *   keep: { file: string, text: string, isThere: boolean },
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
