// Making and taking back choices.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { BIKE, choices, click, DESK, launch, MODES, named, option, pick, press, rested } from "./harness.js";
import { status, text, total, use, withPage, WORKSTATION } from "./harness.js";

const [STUDIO, SMALL_SUPPLY] = ["pc/gpu/model/studio", "pc/psu/watts/300"];

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

for (const [mode, flags] of Object.entries(MODES)) {
  test(`choose, ask why, repair a conflict, undo and redo (${mode})`, () =>
    withPage(browser, WORKSTATION, async (page) => {
      await pick(page, STUDIO);
      assert.equal(await status(page, STUDIO), "chosen");
      assert.equal(await status(page, SMALL_SUPPLY), "excluded");

      await click(page, option(page, SMALL_SUPPLY).locator(".why"));
      await page.locator("#why summary").click();
      const why = await text(page, "#why");
      assert.match(why, /300 W is ruled out because you chose .*Studio.*80% of the supply/s);
      assert.equal(/workstation\.cool:\d+/.test(why), mode === "local");
      await press(page, "Escape");

      await pick(page, SMALL_SUPPLY);
      assert.match(await text(page, "dialog .repair"), /Studio/);
      assert.equal(await status(page, STUDIO), "chosen");
      await use(page, "Withdraw");
      assert.equal(await status(page, SMALL_SUPPLY), "chosen");
      assert.equal(await status(page, STUDIO), "excluded");

      await use(page, "Undo");
      assert.equal(await status(page, STUDIO), "chosen");
      await use(page, "Redo");
      assert.equal(await status(page, SMALL_SUPPLY), "chosen");
      assert.ok(await page.locator("#redo").isDisabled());
      await use(page, "Clear all");
      assert.equal(await status(page, SMALL_SUPPLY), "open");
    }, { flags }));

  test(`what is filled in is not the visitor's own, and gives way (${mode})`, () =>
    withPage(browser, BIKE, async (page) => {
      assert.match(await option(page, "bike/colour/green").innerText(), /Suggested/);
      await pick(page, "bike/rear/w22");
      await page.locator("#goal").selectOption({ index: 2 });
      await use(page, "Complete the rest");
      assert.equal(await total(page, "bike/grams"), "4,100 g");
      await page.locator("#goal").selectOption({ index: 1 });
      await use(page, "Complete the rest");
      assert.equal(await total(page, "bike/grams"), "1,350 g");
      assert.match(await text(page, "#summary"), /complete$/);
      assert.deepEqual(await choices(page), ["Rear wheel: 22 inch"]);
      assert.equal(await status(page, "bike/front/w20"), "filled");
      assert.equal(await status(page, "bike/front/w28"), "alternative");

      await pick(page, "bike/front/w28");
      assert.equal(await total(page, "bike/grams"), "1,700 g");
      await use(page, "Clear what was filled in");
      assert.equal(await status(page, "bike/colour/green"), "open");
      assert.equal((await choices(page)).length, 2);
    }, { flags }));
}

test("another option of a choice just switches, and shows what it adds", () =>
  withPage(browser, BIKE, async (page) => {
    assert.equal(await total(page, "bike/grams"), "1,300 – 4,400 g");
    await pick(page, "bike/front/w24");
    await rested(page);
    assert.equal(await status(page, "bike/front/w22"), "alternative");
    assert.match(await option(page, "bike/front/w22").innerText(), /−100\sg/);
    assert.match(await option(page, "bike/front/w28").innerText(), /\+200\sg/);
    assert.match(await text(page, "#count"), /^[\d,]+ possible designs$/);
    await pick(page, "bike/front/w20");
    assert.deepEqual(await choices(page), ["Front wheel: 20 inch"]);

    await pick(page, "bike/colour/red");
    await rested(page);
    assert.equal(await status(page, "bike/front/w22"), "excluded");
  }));

test("features switch at every level, and hidden ones do not show", () =>
  withPage(browser, "tests/browser/phone.uvl", async (page) => {
    assert.deepEqual(await page.locator("#tree .label").allTextContents(), ["Basic", "Colour", "Camera"]);
    await use(page, "Contents of Colour");
    await pick(page, "LCD");
    await rested(page);
    assert.equal(await status(page, "Basic"), "alternative");
    assert.equal(await status(page, "Camera"), "excluded");
    await pick(page, "Basic");
    assert.deepEqual(await choices(page), ["Basic"]);
    assert.ok(await option(page, "LCD").isHidden());
  }));

test("parts are added and removed", () =>
  withPage(browser, BIKE, async (page) => {
    const shown = page.locator(".part:visible");
    assert.equal(await shown.count(), 0);
    await use(page, "Add to Carrier");
    await use(page, "Add to Carrier");
    await pick(page, "bike/carrier/0/capacity/b10");
    await pick(page, "bike/carrier/1/capacity/b50");
    await click(page, named(page, "part", "bike/carrier/0").locator(".remove"));
    assert.equal(await shown.count(), 1);
    assert.equal(await status(page, "bike/carrier/0/capacity/b50"), "chosen");
    await shown.locator(".remove").focus();
    // The second click of a double click finds the part gone.
    await shown.locator(".remove").evaluate((remove) => [remove.click(), remove.click()]);
    await rested(page);
    assert.equal(await shown.count(), 0);
    assert.ok(await page.locator("#notice").isHidden());
    assert.equal(await page.locator(":focus").getAttribute("aria-label"), "Add to Carrier bags");
  }));

test("what one more part would add shows beside Add", () =>
  withPage(browser, "tests/inputs/shop.cool", async (page) => {
    await rested(page);
    assert.equal(await text(page, ".adding .adds"), "+€10 Extras +1");
  }));

test("numbers are checked, and totals take limits", () =>
  withPage(browser, DESK, async (page) => {
    const [width, field] = [page.getByRole("spinbutton", { name: "Width" }), named(page, "number", "desk/width")];
    const enter = async (value) => {
      await width.fill(value);
      await press(page, "Enter");
    };
    await enter("500");
    assert.match(await field.innerText(), /Enter a number from 80 to 200/);
    await enter("125");
    assert.match(await field.innerText(), /Go in steps of 10/);
    assert.deepEqual(await choices(page), []);
    await enter("130");
    await enter("150");
    assert.deepEqual(await choices(page), ["Width: 150\u00a0cm"]);

    assert.ok(await option(page, "desk/lamp/colour/amber").isHidden());
    await pick(page, "desk/motor");
    assert.match(await field.innerText(), /80 – 160\scm/);
    await enter("180");
    assert.match(await text(page, "#conflict"), /A motor lifts only a narrow top/);
    await use(page, "Keep things");
    assert.equal(await width.inputValue(), "150");

    for (const limit of ["560", "575"]) {
      await click(page, named(page, "total", "desk/price").locator("button"));
      await page.locator("#limit-value").fill(limit);
      await press(page, "Enter");
    }
    assert.equal(await total(page, "desk/price"), "€550 – €570");
    assert.equal(await status(page, "desk/finish/oak"), "excluded");
    assert.ok(await named(page, "number", "desk/lift").isVisible());
    await option(page, "desk/motor").locator(".pick").focus();
    await press(page, "x");
    assert.ok(await named(page, "number", "desk/lift").isHidden());
  }));

test("daemons' output shows", () =>
  withPage(browser, "tests/browser/daemon.cool", async (page) => {
    await pick(page, "lamp");
    assert.equal(await status(page, "battery"), "required");
    assert.equal(await page.locator("#output").innerText(), "<b>order a battery</b>");
  }));
