// Schemes, by mouse and by keyboard.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { nut, press, serve, shows } from "./support.js";

const part = (page, name) => page.locator(`[data-part="${name}"] > .reach`);
const pin = (page, end) => page.locator(`[data-end="${end}"] .reach`);
const reads = (page, name, text) => shows(page, `#drawing [data-field="${name}"]`, text);
const says = (page, text, is = true) =>
  page.waitForFunction(([text, is]) => document.querySelector("#text").value.includes(text) === is, [text, is]);
/** Waits until the drawing is that of the text. */
const settled = (page) => page.locator("#board:not([aria-busy=true])").waitFor();

async function middle(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 3 });
  await page.mouse.up();
  await settled(page);
}

async function keys(page, ...pressed) {
  for (const key of pressed) await page.keyboard.press(key);
  await settled(page);
}

test("a bridge is built by mouse, gives its current, outlasts a reload and follows its text", async (t) => {
  const { page, cwd } = await serve(t);
  await press(page, "New model");
  await page.fill("#new-name", "bridge");
  await press(page, "Create");
  await page.locator("#scheme:not(.fixed) #scheme-empty").waitFor();
  const [x, y] = await middle(page.locator("#canvas"));
  for (const [kind, name, across, down, given, value] of [
    ["Source", "v1", -280, 0, "emf", "10"],
    ["Resistor", "r1", -100, -100, "r", "100"],
    ["Resistor", "r2", -100, 100, "r", "200"],
    ["Resistor", "r3", 200, -100, "r", "300"],
    ["Resistor", "r4", 200, 100, "r", "0.68 kohm"],
    ["Resistor", "r5", 60, 0, "r", "50"],
  ]) {
    const part = page.locator(`#palette [aria-label="${kind}"]`).first();
    await drag(page, await middle(part), [x + across, y + down]);
    if (down) await press(page, "Rotate");
    await settled(page);
    await page.click(`#drawing .missing[data-field="${name}.${given}"]`);
    await page.keyboard.type(`${value}\n`);
    await settled(page);
  }
  await shows(page, "#scheme-status", "Not wired");
  for (const wire of [
    "v1.plus r1.plus",
    "r1.plus r3.plus",
    "r1.minus r2.plus",
    "r3.minus r4.plus",
    "r5.plus r1.minus",
    "r5.minus r4.plus",
    "r2.minus r4.minus",
    "v1.minus r2.minus",
  ]) {
    const [from, to] = wire.split(" ");
    await drag(page, await middle(pin(page, from)), await middle(pin(page, to)));
  }
  // By Kirchhoff's laws it is -4/4775 A.
  await reads(page, "r5.i", "-837.7 µA");
  page.on("dialog", (dialog) => dialog.accept());
  await page.reload();
  await reads(page, "r5.i", "-837.7 µA");
  await press(page, "Save");
  await page.locator("#saved:visible").waitFor();
  const printed = execFileSync(nut, ["compute", "bridge.nut", "Bridge", "--find", "r5.i"], { cwd, encoding: "utf8" });
  assert.equal(printed, "r5.i = -0.000837696335079 A\n");

  await press(page, "Text");
  const text = readFileSync(join(cwd, "bridge.nut"), "utf8");
  await page.fill("#text", text.replace("0.68 [kohm];", "600;\n      lamp: Resistor;"));
  await reads(page, "r5.i", "i = 0 A");
  await reads(page, "lamp.r", "?");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download SVG")]);
  assert.match(readFileSync(await download.path(), "utf8"), /^<svg xmlns.*>lamp</s);
});

test("parts are moved, turned, copied, renamed and deleted, and all of it is undone", async (t) => {
  const original = readFileSync("examples/schemes/bridge.nut", "utf8");
  const { page } = await serve(t, "bridge.nut", original);
  await part(page, "ground").click();
  await keys(page, "ArrowDown", "ArrowDown", "ArrowLeft", "r");
  await says(page, "ground -1,10 turned 90");
  const [x, y] = await middle(part(page, "supply"));
  const pitch = ((await middle(part(page, "meter")))[0] - x) / 16;
  await drag(page, [x, y], [x - 2 * pitch, y + pitch]);
  await says(page, "supply -2,1;");

  const [right, top] = await middle(part(page, "r3"));
  await drag(page, [right + 30, top - 3.5 * pitch], [right - 25, top + 8 * pitch]);
  assert.equal(await page.locator(".part.selected").count(), 2);
  await keys(page, "Control+c", "Control+v");
  await says(page, "r6: Resistor r := 680;");
  await says(page, "connect r5.minus, r6.plus;");
  await keys(page, "Delete");
  await says(page, "r5", false);

  await part(page, "meter").click();
  await keys(page, "F2");
  await page.keyboard.type("gauge\n");
  await says(page, "connect r1.minus, r2.plus, gauge.plus;");
  await settled(page);
  await page.keyboard.type("0.1 kohm\n");
  await reads(page, "gauge.r", "0.1 kΩ");
  await page.mouse.click(...(await middle(page.locator('.wire[data-ends="gauge.plus"] .reach'))));
  await keys(page, "Delete");
  await says(page, "connect r1.minus, r2.plus;");

  await keys(page, ...Array(10).fill("Control+z"));
  assert.equal(await page.inputValue("#text"), original);
  await keys(page, "Control+y");
  await says(page, "ground 0,9");
});

test("a scheme is made by keyboard alone, and its conflict is ended by a click", async (t) => {
  const { page } = await serve(t, "m.nut", "class Lamp {\n}\n");
  await press(page, "Scheme", "tab");
  await page.locator("#palette button").first().waitFor();
  for (const typed of ["/source\n", "6\n", "/resistor\n", "4\n", "wv1.plus\n", "wv1.minus\n"]) {
    await page.keyboard.type(typed);
    await settled(page);
  }
  await reads(page, "r1.i", "1.5 A");
  await page.fill('#inspector input[name="r1.p"]', "18");
  await keys(page, "Enter");
  await page.locator('#drawing .wrong[data-field="r1.p"]').waitFor();
  await page.locator(".droppable button", { hasText: "r1.r" }).click();
  await shows(page, "#drawing .result", "r = 2 Ω");
});

test("two components of one dimension are wired from the inspector", async (t) => {
  const text =
    "use mechanics;\nclass Shot {\n  var s: Spring stiffness := 50, stretch := 0.2;\n      m: Motor stall := 9;\n      b: Body mass := 4;\n}\n";
  const { page } = await serve(t, "m.nut", text);
  await press(page, "Scheme", "tab");
  await part(page, "s").click();
  await press(page, "Wire s.force");
  assert.deepEqual(await page.locator("#pick-list button").allTextContents(), ["b.force"]);
  await press(page, "Cancel");
  await drag(page, await middle(page.getByRole("button", { name: "Wire s.force" })), await middle(part(page, "b")));
  await reads(page, "b.acceleration", "2.5 m/s²");
});
