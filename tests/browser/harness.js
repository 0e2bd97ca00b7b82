// Starts `cool serve` and a headless Chromium. COOL and CHROMIUM override where they are found.

import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const cool = process.env.COOL ?? resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/cool");

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Opens a model, runs `work` on its page, and fails if the page had an error of its own. */
export async function withPage(browser, model, work) {
  const server = spawn(cool, ["serve", model, "--port", "0"], { cwd: root });
  const page = await browser.newPage({ viewport: { width: 1280, height: 860 } });
  const problems = [];
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error" && !/status of 40[09]/.test(message.text())) {
      problems.push(message.text());
    }
  });
  try {
    const ended = once(server, "close").then(() => [null]);
    const [url] = await Promise.race([once(createInterface(server.stdout), "line"), ended]);
    if (url === null) throw new Error(log);
    await page.goto(url);
    await settled(page);
    await work(page);
    if (problems.length > 0) throw new Error(problems.join("\n"));
  } finally {
    server.kill();
    await page.close();
  }
}

export const settled = (page) => page.locator('body[aria-busy="false"]').waitFor();

export const option = (page, name) => page.locator(`.option[data-name=${JSON.stringify(name)}]`);

export async function click(page, target) {
  await target.click();
  await settled(page);
}
