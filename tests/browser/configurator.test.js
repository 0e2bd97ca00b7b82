import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, before, test } from "node:test";
import { click, launch, option, settled, withPage } from "./harness.js";

const WORKSTATION = "examples/workstation.cool";
const [STUDIO, SMALL_SUPPLY] = ["pc/gpu/model/studio", "pc/psu/watts/300"];

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const status = (page, name) => option(page, name).getAttribute("data-status");
const pick = (page, name) => click(page, option(page, name).locator(".pick"));
const use = (page, name) => click(page, page.getByRole("button", { name }).first());
const text = (page, selector) => page.locator(selector).textContent();

async function press(page, ...keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    await settled(page);
  }
}

async function load(page, contents) {
  const file = { name: "choices.json", mimeType: "application/json", buffer: Buffer.from(contents) };
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), use(page, "Load")]);
  await Promise.all([page.waitForResponse("**/api/load"), chooser.setFiles(file)]);
  await settled(page);
}

test("choose, ask why, repair a conflict, undo, save and load", () =>
  withPage(browser, WORKSTATION, async (page) => {
    await pick(page, STUDIO);
    assert.equal(await status(page, STUDIO), "chosen");
    assert.equal(await status(page, SMALL_SUPPLY), "excluded");

    await click(page, option(page, SMALL_SUPPLY).locator(".why"));
    assert.match(await text(page, "#why"), /because you chose pc\/gpu\/model\/studio.*80% of the supply/);

    await pick(page, SMALL_SUPPLY);
    assert.match(await text(page, "dialog .repair"), /pc\/gpu\/model\/studio/);
    assert.equal(await status(page, STUDIO), "chosen");
    await use(page, "Withdraw");
    assert.equal(await status(page, SMALL_SUPPLY), "chosen");
    assert.equal(await status(page, STUDIO), "excluded");

    await use(page, "Undo");
    assert.equal(await status(page, STUDIO), "chosen");
    await use(page, "Redo");
    assert.equal(await status(page, SMALL_SUPPLY), "chosen");

    const [download] = await Promise.all([page.waitForEvent("download"), use(page, "Save")]);
    const saved = JSON.parse(await readFile(await download.path(), "utf8"));
    assert.deepEqual(saved.choices, [{ name: SMALL_SUPPLY, selected: true }]);
    await use(page, "Complete the rest");
    assert.match(await text(page, "#summary"), /complete$/);
    await use(page, "Clear all");
    assert.equal(await status(page, SMALL_SUPPLY), "open");

    saved.choices.push({ name: "pc/floppy", selected: true });
    await load(page, JSON.stringify(saved));
    assert.equal(await status(page, SMALL_SUPPLY), "chosen");
    assert.match(await text(page, "#notice"), /pc\/floppy. no longer exists/);
    await load(page, "nonsense");
    assert.match(await text(page, "#notice"), /not a file of saved choices/);
    await page.reload();
    await settled(page);
    assert.equal(await status(page, SMALL_SUPPLY), "chosen");
  }));

test("the keyboard alone is enough", () =>
  withPage(browser, WORKSTATION, async (page) => {
    const find = async (query) => {
      await press(page, "/");
      await page.keyboard.type(query);
      await press(page, "Enter");
    };
    await find("studio");
    await press(page, "Enter");
    await find("watts");
    await press(page, "ArrowRight", "ArrowLeft", "?");
    assert.match(await text(page, "#why"), /^pc\/psu\/watts\/300 is ruled out/);
    await press(page, "Enter", "Escape");
    assert.equal(await status(page, SMALL_SUPPLY), "excluded");
    await press(page, "Enter", "Shift+Tab", "Shift+Tab", "Enter");
    assert.equal(await status(page, SMALL_SUPPLY), "chosen");
    await press(page, "x");
    assert.equal(await status(page, SMALL_SUPPLY), "rejected");
    await press(page, "Delete");
    assert.equal(await status(page, SMALL_SUPPLY), "open");
    await press(page, "Control+z");
    assert.equal(await status(page, SMALL_SUPPLY), "rejected");
  }));

test("names stay text", () =>
  withPage(browser, "tests/browser/names.dimacs", async (page) => {
    const names = ["<script>document.title='broken'</script>", `<img src=x> "double" & 'single'`, "日本語の機能"];
    assert.deepEqual(await page.locator("#tree .pick").allTextContents(), names);
    await pick(page, names[0]);
    await click(page, option(page, names[2]).locator(".why"));
    await pick(page, names[2]);
    for (const place of ["#why", "dialog"]) {
      for (const name of names) assert.ok((await text(page, place)).includes(name), name);
    }
    assert.equal(await page.locator("body script, body img").count(), 0);
    assert.equal(await page.title(), "names.dimacs");
  }));

test("daemons' output shows", () =>
  withPage(browser, "tests/browser/daemon.cool", async (page) => {
    await pick(page, "lamp");
    assert.equal(await status(page, "battery"), "required");
    assert.equal(await page.locator("#output").innerText(), "<b>order a battery</b>");
  }));
