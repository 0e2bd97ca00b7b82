// Starts `cool serve` and a headless Chromium. COOL and CHROMIUM override where they are found.
// With PAGE_FROM_DISK set, the page's files come from the source tree, which spares a build.

import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { basename, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const cool = process.env.COOL ?? resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/cool");

export const WORKSTATION = "examples/workstation.cool";
export const BIKE = "examples/touring-bike.cool";
export const DESK = "tests/browser/desk.cool";
export const MODES = { local: [], visitors: ["--visitors"] };

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

class Server {
  constructor(model, flags) {
    this.arguments = ["serve", model, ...flags];
  }

  /** Takes a free port at first, and the same one after that. */
  async start() {
    const port = this.url ? new URL(this.url).port : "0";
    let log = "";
    this.process = spawn(cool, [...this.arguments, "--port", port], { cwd: root });
    this.process.stderr.on("data", (text) => (log += text));
    this.ended = once(this.process, "close").then(() => [null]);
    [this.url] = await Promise.race([once(createInterface(this.process.stdout), "line"), this.ended]);
    if (this.url === null) throw new Error(log);
  }

  async stop() {
    this.process.kill("SIGKILL");
    await this.ended;
  }
}

async function serveFromDisk(route) {
  const url = route.request().url();
  const index = await fetch(new URL(".", url));
  const headers = { "content-security-policy": index.headers.get("content-security-policy") };
  const file = url.endsWith("/") ? "index.html" : basename(url);
  await route.fulfill({ headers, path: resolve(root, "src/command/serve/page", file) });
}

/**
 * Opens a model, runs `work` on its page, and fails if a page had an error of its own.
 * `work` also gets the server, and a function that opens an address as another visitor.
 */
export async function withPage(browser, model, work, { flags = [], ...settings } = {}) {
  const server = new Server(model, flags);
  const [contexts, problems] = [[], []];
  async function visit(url) {
    const context = await browser.newContext({ viewport: { width: 1280, height: 860 }, ...settings });
    contexts.push(context);
    context.setDefaultTimeout(15_000);
    if (process.env.PAGE_FROM_DISK) await context.route(/(\/|\.js|\.css)$/, serveFromDisk);
    const page = await context.newPage();
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => {
      const isRefusal = message.location().url.includes("/api/");
      if (message.type() === "error" && !isRefusal) problems.push(message.text());
    });
    await page.goto(url);
    await settled(page);
    return page;
  }
  try {
    await server.start();
    await work(await visit(server.url), { server, visit });
    if (problems.length > 0) throw new Error(problems.join("\n"));
  } finally {
    await Promise.all(contexts.map((context) => context.close()));
    await server.stop();
  }
}

export const settled = (page) => page.locator('body[aria-busy="false"]').waitFor({ state: "attached" });

/** Waits for the effects and the count too. */
export const rested = (page) => page.locator('body[aria-busy="false"][data-background="done"]').waitFor();

export const named = (page, kind, name) => page.locator(`.${kind}[data-name=${JSON.stringify(name)}]`);
export const option = (page, name) => named(page, "option", name);
export const status = (page, name) => option(page, name).getAttribute("data-status");
export const text = async (page, selector) => (await page.locator(selector).innerText()).replaceAll("\u00a0", " ");
export const total = (page, name) => text(page, `.total[data-name="${name}"] .value`);
export const choices = (page) => page.locator("#choices bdi").allTextContents();

export async function click(page, target) {
  await target.click();
  await settled(page);
}

export const pick = (page, name) => click(page, option(page, name).locator(".pick"));
export const use = (page, name) => click(page, page.getByRole("button", { name }).first());

export async function press(page, ...keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    await settled(page);
  }
}

export async function reload(page) {
  await page.reload();
  await settled(page);
}

/** The text of the file that a button downloads. */
export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), use(page, name)]);
  return readFile(await download.path(), "utf8");
}
