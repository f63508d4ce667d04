// The form, the editor and the running program.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { browser, field, holds, nut, press, scratch, serve, shows } from "./support.js";

test("a triangle is solved by keyboard, its plan read and its area plotted", async (t) => {
  const { page } = await serve(t, "geometry");
  await press(page, "Triangle");
  await field(page, "gamma").waitFor();
  await page.keyboard.type("3\n4");
  await shows(page, "#verdict", "give one more of");
  await field(page, "gamma").fill("90");
  await holds(page, "c", "5");
  await holds(page, "area", "6");
  assert.equal(await page.locator(".field.given").count(), 3);
  assert.equal(await page.locator(".field.result").count(), 5);
  await shows(page, "#plan-body", "area := ");
  for (const [form, words] of [
    ["Python", "def compute("],
    ["C", "int compute("],
    ["Rust", "fn compute("],
    ["NUT", "class TrianglePlan"],
  ]) {
    await press(page, form);
    await shows(page, "#plan-body pre", words);
  }
  await press(page, "Graph");
  await shows(page, "#plan-body svg text", "perimeter");
  await press(page, "Plot", "tab");
  await page.selectOption("#plot-y", "area");
  await page.selectOption("#plot-x", "gamma");
  await shows(page, "#plot-body svg text", "gamma [deg]");
  assert.equal(await page.locator("#plot-to").getAttribute("placeholder"), "180");
});

test("other roots are offered, and a conflict is shown at its fields and laws", async (t) => {
  const { page } = await serve(t, "geometry");
  await press(page, "Triangle");
  for (const [name, value] of [
    ["a", "7"],
    ["b", "8"],
    ["alpha", "60"],
  ])
    await field(page, name).fill(value);
  await shows(page, "#solutions", "2 solutions");
  const first = await field(page, "c").inputValue();
  await press(page, "2");
  assert.deepEqual([first, await field(page, "c").inputValue()].sort(), ["3", "5"]);
  await field(page, "c").fill("4");
  await page.locator("#laws .wrong").first().waitFor();
  assert.deepEqual(await page.locator(".field.wrong label").allTextContents(), ["a", "b", "c", "alpha"]);
  assert.equal(await field(page, "area").inputValue(), "");
  await page.locator(".droppable button", { hasText: "alpha = 60°" }).click();
  await holds(page, "perimeter", "19");
});

test("the editor shows errors in place, and asks before it overwrites", async (t) => {
  const text = "class Trip { var v: num [km/h]; s: num [km]; t: num [h]; rel s = v * t; }\n";
  const { page, file } = await serve(t, "trip.nut", text);
  await field(page, "v").fill("10 m/s");
  await field(page, "t").fill("2");
  await holds(page, "s", "72");
  await press(page, "Source", "tab");
  await page.fill("#text", text.replace("v * t", "v * "));
  await page.locator(".line[data-problem] .marked").waitFor();
  const mended = text.replace("v * t", "2 * v * t");
  await page.fill("#text", mended);
  await holds(page, "s", "144");
  writeFileSync(file, "% written elsewhere\n");
  await page.keyboard.press("Control+s");
  await press(page, "Cancel");
  assert.equal(readFileSync(file, "utf8"), "% written elsewhere\n");
  await press(page, "Save");
  await press(page, "Overwrite it with mine");
  await shows(page, "#saved", /^Saved$/);
  assert.equal(readFileSync(file, "utf8"), mended);
});

test("an endless program is stepped, paused and stopped", async (t) => {
  const { page } = await serve(
    t,
    "m.nut",
    "print('one'); print('two'); print('three'); n := 0; do true -> n := n + 1 od",
  );
  await press(page, "Step");
  await shows(page, "#phase", "Paused");
  assert.equal(await page.textContent("#output"), "one");
  await press(page, "Step");
  await shows(page, "#output", "two");
  await press(page, "Resume");
  await shows(page, "#output", "three");
  await press(page, "Pause");
  await shows(page, "#phase", "Paused");
  await press(page, "Stop");
  await shows(page, "#phase", "Stopped");
});

test("clicks and keys move the table, and the lamp follows", async (t) => {
  const { page } = await serve(t, "lamp.nut", readFileSync("examples/lamp.nut", "utf8"));
  await press(page, "Run");
  await shows(page, "#scene pre", "too short");
  const room = await page.locator("#scene svg").boundingBox();
  await page.mouse.click(room.x + 200, room.y + 100);
  await shows(page, "#scene pre", "160 cm to spare");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  await shows(page, "#scene pre", "140 cm to spare");
  assert.ok(Math.abs((await page.locator("#scene ellipse").getAttribute("cy")) - 120) < 1);
});

test("markup in a model stays text", async (t) => {
  const markup = "<img src=x><b>bold</b>";
  const { page } = await serve(
    t,
    "m.nut",
    `% ${markup}\nclass Note { var said, heard: text; rel heard = said + '${markup}'; }
     gr_window('${markup}'); gr_text(nil, [0, 0], '${markup}'); gr_panel('p', '${markup}'); print('${markup}')`,
  );
  await press(page, "Calculate", "tab");
  await field(page, "said").fill("x");
  await shows(page, "#plan-body", markup);
  await press(page, "Report", "tab");
  await shows(page, "#report-body p", markup);
  await press(page, "Run", "tab");
  await press(page, "Run");
  for (const place of ["#output", "#scene figcaption", "#scene svg text", "#scene pre"])
    await shows(page, place, markup);
  assert.equal(await page.locator("main img, main b").count(), 0);
});

test("a narrow window needs no sideways scrolling", async (t) => {
  const { page } = await serve(t, "fluids");
  await page.setViewportSize({ width: 360, height: 700 });
  await press(page, "Choose a class");
  await page.keyboard.type("round pipe\n");
  await field(page, "diameter").waitFor();
  assert.ok(
    await page.evaluate(() => [document.body, document.querySelector("main")].every((part) => part.scrollWidth <= 360)),
  );
});

test("the slider of a film moves through its frames", async (t) => {
  const film = join(scratch(t), "ants.html");
  execFileSync(nut, ["run", "examples/ants.nut", "--frames", film]);
  const page = await browser.newPage();
  await page.goto(pathToFileURL(film).href);
  await shows(page, "output", "time 0");
  const before = await page.innerHTML("main");
  await page.press("input", "End");
  await shows(page, "output", "time 300");
  assert.notEqual(await page.innerHTML("main"), before);
});
