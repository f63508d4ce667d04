// Plays the frames of a film, which are the templates of its page.

const shots = [...document.querySelectorAll("template")];
const slider = /** @type {HTMLInputElement} */ (document.querySelector("input"));
const button = /** @type {HTMLButtonElement} */ (document.querySelector("button"));
let timer = 0;

/** @param {number} position */
function show(position) {
  slider.value = String(position);
  document.querySelector("output")?.replaceChildren(`time ${shots[position].dataset.time}`);
  document.querySelector("main")?.replaceChildren(shots[position].content.cloneNode(true));
}

function stop() {
  clearInterval(timer);
  timer = 0;
  button.textContent = "Play";
}

function play() {
  if (slider.valueAsNumber === shots.length - 1) show(0);
  button.textContent = "Pause";
  timer = setInterval(() => (slider.valueAsNumber + 1 < shots.length ? show(slider.valueAsNumber + 1) : stop()), 80);
}

button.addEventListener("click", () => (timer ? stop() : play()));
slider.addEventListener("input", () => {
  stop();
  show(slider.valueAsNumber);
});
slider.max = String(shots.length - 1);
show(0);
