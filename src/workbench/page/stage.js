// The running main program: its controls, its pictures and its output.

import { call } from "./api.js";
import { byId, inputById, problemBox } from "./dom.js";
import { sent } from "./editor.js";

/** @import { Phase, Place, Problem } from "./api.js" */

const MOST_LINES = 2000;
const WORDS = {
  ready: "",
  running: "Running",
  paused: "Paused",
  listening: "Waiting for clicks and keys",
  ended: "Ended",
  stopped: "Stopped",
};

/** @type {Phase} */
let phase = "ready";
/** What has been shown of the present run. A new run gets a new record, so that late replies can be told. */
let seen = { lines: 0, scene: 0 };
/** @type {string[]} */
let lines = [];
let isWatching = false;
/** The window that was last clicked, and the button that is down in it. */
let [focused, pressed] = ["", 0];
/** @type {(place: Place) => void} */
let onVisit = () => {};
/** @type {Promise<unknown>} */
let orders = Promise.resolve();
const scene = byId("scene");

const isLive = () => ["running", "paused", "listening"].includes(phase);
const rate = () => Number(inputById("rate").value);

/**
 * Orders reach the server one after the other.
 * @param {object} order
 */
function steer(order) {
  const reply = orders.then(() => call("steer", order));
  orders = reply;
  return reply;
}

/** @param {Problem[]} problems */
function showProblems(problems) {
  if (problems.length === byId("run-problems").childElementCount) return;
  byId("run-problems").replaceChildren(...problems.map((problem) => problemBox(problem, onVisit)));
}

/** @param {Phase} next */
function enter(next) {
  phase = next;
  if (byId("phase").textContent !== WORDS[phase]) byId("phase").textContent = WORDS[phase];
  byId("start").textContent = isLive() ? "Restart" : "Run";
  byId("pause").textContent = phase === "paused" ? "Resume" : "Pause";
  inputById("pause").disabled = phase !== "running" && phase !== "paused";
  inputById("step").disabled = phase === "listening";
  inputById("stop").disabled = !isLive();
}

async function watch() {
  if (isWatching) return;
  isWatching = true;
  do {
    const run = seen;
    const reply = await call("watch", run);
    if (reply.problems) enter("stopped");
    else if (run === seen) {
      Object.assign(run, { lines: reply.lineCount, scene: reply.sceneNumber });
      if (reply.scene !== null) scene.innerHTML = reply.scene;
      if (reply.lines.length) {
        lines = [...lines, ...reply.lines].slice(-MOST_LINES);
        const dropped = reply.lineCount > lines.length ? [`… ${reply.lineCount - lines.length} earlier lines`] : [];
        byId("output").textContent = [...dropped, ...lines].join("\n");
        byId("output").scrollTop = byId("output").scrollHeight;
      }
      byId("time").textContent = ["", "0"].includes(reply.time) ? "" : `at time ${reply.time}`;
      showProblems(reply.diagnostics);
      enter(reply.phase);
    }
    await new Promise((resume) => setTimeout(resume, document.hidden || byId("run").hidden ? 400 : 30));
  } while (isLive());
  isWatching = false;
}

/** @param {boolean} paused */
async function start(paused) {
  await sent();
  const reply = await steer({ order: "start", rate: rate(), paused });
  [seen, lines] = [{ lines: 0, scene: 0 }, []];
  for (const id of ["scene", "output", "time", "run-problems"]) byId(id).replaceChildren();
  enter(reply.problems ? "ended" : "running");
  if (reply.problems) showProblems(reply.problems);
  else watch();
}

/**
 * @param {PointerEvent} event
 * @param {string} action
 */
function point(event, action) {
  const figure = [...scene.querySelectorAll("figure")].find(({ dataset }) => dataset.window === focused);
  const matrix = figure?.querySelector("svg")?.getScreenCTM();
  if (!matrix || !pressed || !isLive()) return;
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(matrix.inverse());
  steer({ order: "mouse", window: focused, action, at: [x, y], button: pressed });
}

/** @param {(place: Place) => void} visited */
export function startStage(visited) {
  onVisit = visited;
  byId("start").onclick = () => start(false);
  byId("pause").onclick = () => steer({ order: phase === "paused" ? "resume" : "pause" });
  byId("step").onclick = () => (isLive() ? steer({ order: "step" }) : start(true));
  byId("stop").onclick = () => steer({ order: "stop" });
  byId("rate").onchange = () => steer({ order: "pace", rate: rate() });
  scene.onpointerdown = (event) => {
    const figure = event.target instanceof Element && event.target.closest("svg")?.closest("figure");
    if (!figure) return;
    [focused, pressed] = [figure.dataset.window ?? "", event.button + 1];
    scene.setPointerCapture(event.pointerId);
    point(event, "down");
  };
  scene.onpointermove = (event) => point(event, "drag");
  scene.onpointerup = scene.onpointercancel = (event) => {
    point(event, "up");
    pressed = 0;
  };
  scene.onkeydown = (event) => {
    if (!isLive() || ["Tab", "Shift"].includes(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    steer({ order: "key", window: focused || (scene.querySelector("figure")?.dataset.window ?? ""), name: event.key });
  };
  enter("ready");
  watch();
}
