// Starts the workbench in headless Chromium. NUT names the binary, and CHROMIUM the browser if it is not on PATH.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { chromium } from "playwright-core";

export const nut = resolve(process.env.NUT ?? "target/debug/nut");
export const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
after(() => browser.close());

export function scratch(t) {
  const folder = mkdtempSync(join(tmpdir(), "nut-"));
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Serves a library, a file with this text, or nothing. The test fails on any error in the page. */
export async function serve(t, source, text) {
  const cwd = scratch(t);
  if (text) writeFileSync(join(cwd, source), text);
  const server = spawn(nut, ["serve", source ?? "--no-open"], { cwd, stdio: ["ignore", "pipe", "ignore"] });
  const [address] = await once(createInterface(server.stdout), "line");
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const errors = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  t.after(async () => {
    await page.close();
    server.kill();
    assert.deepEqual(errors, []);
  });
  await page.goto(address);
  return { page, cwd, file: join(cwd, source ?? "") };
}

export const field = (page, name) => page.locator(`#fields input[name="${name}"]`);
export const press = (page, name, role = "button") => page.getByRole(role, { name, exact: true }).click();
export const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
export const holds = (page, name, value) =>
  page.waitForFunction(
    ([name, value]) => document.querySelector(`#fields input[name="${name}"]`)?.value === value,
    [name, value],
  );
