// The summary, on paper and as CSV.

import assert from "node:assert/strict";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { DESK, downloaded, launch, pick, use, withPage } from "./harness.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

/** Opens a model that has an option of each name, and nothing else. */
async function withOptions(names, work) {
  const folder = await mkdtemp(join(tmpdir(), "cool-"));
  const model = join(folder, "options.dimacs");
  await writeFile(model, `${names.map((name, at) => `c ${at + 1} ${name}\n`).join("")}p cnf ${names.length} 0\n`);
  await withPage(browser, model, work).finally(() => rm(folder, { recursive: true }));
}

test("the CSV says who decided each line, and keeps numbers as numbers", () =>
  withPage(browser, DESK, async (page) => {
    await pick(page, "desk/finish/oak");
    await use(page, "Summary");
    assert.match(await downloaded(page, "Download CSV"), /\r\n"Width",,80,200,"cm",\r\n/);
    await use(page, "Close");
    await use(page, "Complete the rest");
    await use(page, "Summary");
    assert.deepEqual((await downloaded(page, "Download CSV")).split("\r\n"), [
      "\ufeffItem,Value,From,To,Unit,Decided by",
      '"Width",120,,,"cm","Filled in"',
      '"Finish","Oak, ""rustic""",,,,"You"',
      '"Lamp","No",,,,"Filled in"',
      '"محرك كهربائي","No",,,,"Filled in"',
      '"Price",340,,,"€","Total"',
      "",
    ]);
  }));

test("a complete design leaves nothing undecided, and a typed feature is listed once", () =>
  withPage(browser, "tests/browser/server.uvl", async (page) => {
    const lines = () => page.locator("#design-lines tr").allInnerTexts();
    assert.equal(await page.locator("#tree").getByText("Cores", { exact: true }).count(), 1);
    await use(page, "Summary");
    assert.deepEqual(await lines(), ["Cores\t2 – 8\t", "Extras\tNot decided yet\t"]);
    await use(page, "Close");
    await pick(page, "Disks");
    await use(page, "Complete the rest");
    await use(page, "Summary");
    assert.deepEqual(await lines(), ["Cores\t2\tFilled in", "Extras\tYes\tRequired", "Disks\t1\tFilled in"]);
  }));

test("text that a spreadsheet would interpret stays text", () => {
  const misread = ["=1+1", "+A1", "-A1", "@SUM(A1)", "007", "1e5", "3/4", "1-2", "MARCH1", "12:30 pm", "50%", "TRUE"];
  const plain = ["Oak", "16 GB", "i5-7400", "May"];
  return withOptions([...misread, ...plain], async (page) => {
    await use(page, "Summary");
    const records = (await downloaded(page, "Download CSV")).split("\r\n").slice(1, -1);
    const expected = [...misread.map((name) => `"'${name}"`), ...plain.map((name) => `"${name}"`)];
    assert.deepEqual(records.map((record) => record.split(",")[0]), expected);
  });
});

test("a long list is built a page at a time, and only its summary prints, over several pages", () =>
  withOptions(Array.from({ length: 150 }, (_, at) => `option ${at}`), async (page) => {
    assert.equal(await page.locator(".option").count(), 60);
    await use(page, "Show more");
    assert.equal(await page.locator(".option").count(), 120);
    await use(page, "Summary");
    await page.emulateMedia({ media: "print" });
    assert.ok(await page.locator("main").isHidden());
    assert.ok(await page.locator("#print").isHidden());
    const pages = (await page.pdf()).toString("latin1").match(/\/Type \/Page\b/g);
    assert.ok(pages.length >= 4, `${pages.length} pages`);
  }));
