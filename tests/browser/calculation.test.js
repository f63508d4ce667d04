// Calculations that are kept, and their plots, cases and reports.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { browser, field, holds, nut, press, scratch, serve, shows } from "./support.js";

async function fill(page, givens) {
  for (const [name, value] of Object.entries(givens)) await field(page, name).fill(value);
}

test("givens, units, the root and the plot outlast a reload, and are saved for the command", async (t) => {
  const { page, cwd } = await serve(t, "geometry");
  await fill(page, { a: "7", b: "8", alpha: "60" });
  await page.getByLabel("Unit of beta").fill("rad");
  await page.selectOption("#digits", "3");
  await shows(page, "#solutions", "2 solutions");
  await press(page, "2");
  await press(page, "Plot", "tab");
  await page.selectOption("#plot-y", "area");
  await page.selectOption("#plot-x", "alpha");
  await page.fill("#plot-to", "50");
  await page.locator("#fields:not(.stale)").waitFor();
  const c = await field(page, "c").inputValue();
  const other = await browser.newPage();
  t.after(() => other.close());
  for (const [own, open] of [
    [page, () => page.reload()],
    [other, () => other.goto(page.url())],
  ]) {
    await open();
    await holds(own, "c", c);
    await holds(own, "beta", c === "3" ? "1.71" : "1.43");
    await shows(own, "#plot-body svg text", "alpha [deg]");
    assert.deepEqual([await own.inputValue("#plot-y"), await own.inputValue("#plot-to")], ["area", "50"]);
  }
  await press(page, "Save as…");
  await page.keyboard.type("roof\n");
  await shows(page, "#keep-outcome", "Saved");
  assert.ok(execFileSync(nut, ["run", "roof.nut"], { cwd, encoding: "utf8" }).includes(`c = ${c}\n`));
});

test("a plot is read under the pointer and zoomed by a drag, and cases are filled from a range", async (t) => {
  const { page } = await serve(t, "m.nut", "class C { var x, y: num; rel y = x ^ 2; }");
  await fill(page, { x: "3" });
  await holds(page, "y", "9");
  await press(page, "Plot", "tab");
  const ring = await page.locator("#plot-body ellipse").boundingBox();
  await page.mouse.move(ring.x + ring.width / 2, ring.y);
  await shows(page, "#readout", "x = 3y = 9");
  await page.mouse.down();
  await page.mouse.move(ring.x + 100, ring.y);
  await page.mouse.up();
  assert.ok(Math.abs((await page.inputValue("#plot-from")) - 3) < 0.05 && (await page.inputValue("#plot-to")) < 5);
  await press(page, "Reset zoom");
  assert.equal(await page.inputValue("#plot-to"), "");

  await press(page, "Cases", "tab");
  await page.getByLabel("x of case 1").fill("2..8:3");
  await page.keyboard.press("Enter");
  await shows(page, "#cases td", "64");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#cases-save")]);
  assert.equal(readFileSync(await download.path(), "utf8"), "x,y,error\n2,4,\n5,25,\n8,64,\n");
});

test("the form has elements of arrays, guesses and optima", async (t) => {
  const text = `class C { var n: integer; t: array n of num; a, b: num;
    rel for k := 2 to n do t[k] = 2 * t[k - 1] od; b = (a - t[n]) ^ 2 + 1; }`;
  const { page } = await serve(t, "m.nut", text);
  await fill(page, { n: "3" });
  await page.locator("#fields summary", { hasText: "elements" }).click();
  await fill(page, { "t[2]": "6" });
  await holds(page, "t", "[3, 6, 12]");
  await page.selectOption("#sense", "minimize");
  await page.selectOption("#objective", "b");
  await holds(page, "a", "12");
  await page.selectOption("#sense", "");
  await fill(page, { b: "5" });
  await page.check("#guessing");
  for (const [guess, root] of [
    ["0", "10"],
    ["20", "14"],
  ]) {
    await page.getByLabel("Guess for a").fill(guess);
    await holds(page, "a", root);
  }
});

const pageCount = (pdf) => pdf.toString("latin1").match(/\/Type \/Page\b/g).length;

test("a report loads nothing, fits the width of A4 and Letter, and is printed whole", async (t) => {
  const file = join(scratch(t), "report.html");
  execFileSync(nut, ["report", "examples/schemes/network.nut", "Network", "-o", file]);
  const own = await browser.newPage({ viewport: { width: 672, height: 900 } });
  t.after(() => own.close());
  const requests = [];
  own.on("request", (request) => requests.push(request.url()));
  await own.goto(pathToFileURL(file).href);
  await own.emulateMedia({ media: "print" });
  assert.equal(requests.length, 1);
  const overflowing = (all) => all.filter((math) => math.getBoundingClientRect().right > innerWidth + 1).length;
  assert.equal(await own.locator("math *").evaluateAll(overflowing), 0);
  for (const format of ["A4", "Letter"]) assert.ok(pageCount(await own.pdf({ format })) > 2);

  const { page } = await serve(t, "geometry");
  await fill(page, { a: "7", b: "8", gamma: "60" });
  await press(page, "Report", "tab");
  await page.locator("#report-body msqrt").first().waitFor();
  assert.ok(pageCount(await page.pdf({ format: "A4" })) > 1);
});

test("a program that draws opens on Run, though it has classes", async (t) => {
  const { page } = await serve(t, "m.nut", "class C { var a: num; }\ngr_rect(nil, [0, 0, 10, 10])");
  await page.locator("#run:visible").waitFor();
});

test("a cycle has its diagrams, and a class with rates its run through time", async (t) => {
  const tank = "class Tank { var level: num [m]; rel der(level) = -level / 2 [min]; }";
  const { page } = await serve(t, "m.nut", readFileSync("examples/schemes/heat-pump.nut", "utf8") + tank);
  await press(page, "Calculate", "tab");
  await press(page, "States", "tab");
  await shows(page, "#diagrams-body svg text", "saturated Propane");
  await press(page, "Report", "tab");
  await shows(page, "#report-body svg text", "saturated Propane");
  await press(page, "Calculate", "tab");
  await press(page, "Tank");
  await fill(page, { level: "3" });
  await holds(page, "der(level)", "-0.025");
  await press(page, "Plot", "tab");
  await shows(page, "#plot-body svg text", "time [min]");
});
