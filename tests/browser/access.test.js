// The keyboard, screen readers, phones, and names of every kind.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import axe from "axe-core";
import { BIKE, click, DESK, launch, option, pick, press, rested, status, text, use } from "./harness.js";
import { withPage, WORKSTATION } from "./harness.js";

const SMALL_SUPPLY = "pc/psu/watts/300";
const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true };

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

async function assertAccessible(page) {
  await rested(page);
  if (await page.evaluate("typeof axe === 'undefined'")) await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({ preload: false, resultTypes: ['violations'] })");
  assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html)}`), []);
}

test("the keyboard alone is enough", () =>
  withPage(browser, WORKSTATION, async (page) => {
    const find = async (query) => {
      await press(page, "/");
      await page.keyboard.type(query);
      await press(page, "Enter");
    };
    await press(page, "Tab", "Tab", "Tab", "Tab", "ArrowDown", "ArrowDown", "Space");
    assert.ok(await page.getByRole("radiogroup", { name: "Case" }).getByRole("radio", { name: "Tower" }).isChecked());
    await find("studio");
    await press(page, "Enter");
    assert.match(await page.locator("#announcement").textContent(), /2 choices made. Price: €[\d,]+ to €/);
    await find("watts");
    await press(page, "ArrowRight", "ArrowLeft", "?");
    assert.match(await text(page, "#why"), /300 W is ruled out/);
    await press(page, "Escape", "Enter", "Escape");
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

test("axe finds no fault in the page or its dialogs", () =>
  withPage(browser, BIKE, async (page) => {
    await pick(page, "bike/colour/red");
    await use(page, "Add to Carrier");
    await use(page, "Complete the rest");
    await assertAccessible(page);
    await pick(page, "bike/front/w28");
    await page.locator("#conflict summary").click();
    await assertAccessible(page);
    await press(page, "Escape");
    await use(page, "Summary");
    await assertAccessible(page);
  }));

test("a phone in the dark has the totals in view, and right-to-left names in their place", () =>
  withPage(browser, DESK, async (page) => {
    await pick(page, "desk/lamp");
    await pick(page, "desk/finish/hebrew");
    await assertAccessible(page);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
    for (const top of [0, 5000]) {
      await page.evaluate(`scrollTo(0, ${top})`);
      const { y, height } = await page.locator(".total .value").boundingBox();
      assert.ok(y >= 0 && y + height <= 740);
    }
    assert.equal(await option(page, "desk/finish/hebrew").locator(".label:dir(rtl)").count(), 1);
    assert.equal(await page.locator(".adds:dir(rtl), img, #tree b").count(), 0);
  }, { ...PHONE, colorScheme: "dark" }));

test("names stay text", () =>
  withPage(browser, "tests/browser/names.dimacs", async (page) => {
    const names = ["<script>document.title='broken'</script>", `<img src=x> "double" & 'single'`, "日本語の機能"];
    assert.deepEqual(await page.locator("#tree .label").allTextContents(), names);
    await pick(page, names[0]);
    await click(page, option(page, names[2]).locator(".why"));
    await press(page, "Escape");
    await pick(page, names[2]);
    await press(page, "Escape");
    await use(page, "Summary");
    for (const place of ["#why", "#conflict", "#design"]) {
      for (const name of names) assert.ok((await page.locator(place).textContent()).includes(name), name);
    }
    assert.equal(await page.locator("body script, body img").count(), 0);
    assert.equal(await page.title(), "names.dimacs");
  }));
