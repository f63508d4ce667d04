// What is typed and chosen for a class. It lives in the address, and that of other classes in the tab's storage.
//
// A given is kept under its name, a guess under `guess:name`, a unit under `unit:name`, and an option under `:option`.

/** @import { Choice } from "./api.js" */

/** These stay when another class is chosen. */
const COMMON = [":view", ":side", ":digits"];

/** @param {string} text */
function decode(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return "";
  }
}

/** @param {string} text */
const encode = (text) => encodeURIComponent(text).replace(/%(3A|2F|2C|5B|5D)/g, decodeURIComponent);
/** @param {Choice} choice */
const nameOf = (choice) => `${choice.library ?? ""}.${choice.class}`;

let owner = "";
let entries = new URLSearchParams();

export function readAddress() {
  const [name, ...query] = location.hash.slice(1).split("?");
  [owner, entries] = [decode(name), new URLSearchParams(query.join("?"))];
}

/**
 * The storage of this tab. Where it is full or forbidden, less survives a reload.
 * @param {string} key
 * @param {?string} [text] none to read, and null to forget
 */
export function stored(key, text) {
  try {
    const own = `${location.pathname} ${key}`;
    if (text === null) sessionStorage.removeItem(own);
    else if (text !== undefined) sessionStorage.setItem(own, text);
    return sessionStorage.getItem(own);
  } catch {
    return null;
  }
}

function writeAddress() {
  const query = [...entries].map((pair) => pair.map(encode).join("=")).join("&");
  stored(`class ${owner}`, query);
  try {
    history.replaceState(null, "", `#${encode(owner)}${query && "?"}${query}`);
  } catch {
    // Some browsers limit how often the address may change.
    setTimeout(writeAddress, 1000);
  }
}

/** @param {string} key */
export const kept = (key) => entries.get(key) ?? "";

/**
 * @param {string} key
 * @param {string} value an empty one is forgotten
 */
export function keep(key, value) {
  if (kept(key) === value) return;
  if (value) entries.set(key, value);
  else entries.delete(key);
  writeAddress();
}

/**
 * The names and texts of one kind.
 * @param {"" | "guess:" | "unit:"} prefix
 * @returns {[string, string][]}
 */
export const keptOf = (prefix) =>
  [...entries]
    .filter(([key, text]) => key.startsWith(prefix) && !key.includes(":", prefix.length) && text.trim())
    .map(([key, text]) => [key.slice(prefix.length), text]);

/** @param {Choice} choice */
export const isInAddress = (choice) => nameOf(choice) === owner;

/** @param {Choice} choice */
export function keepFor(choice) {
  if (isInAddress(choice)) return;
  const common = COMMON.map((key) => [key, kept(key)]);
  owner = nameOf(choice);
  entries = new URLSearchParams(stored(`class ${owner}`) ?? "");
  for (const [key, value] of common) keep(key, value);
  writeAddress();
}

readAddress();
