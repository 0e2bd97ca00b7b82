// `node measure.js MODEL...` times clicks on open options, until the page has drawn the result.

import { resolve } from "node:path";
import { launch, settled, withPage } from "./harness.js";

const CLICKS = 15;

/** Runs in the page. */
async function timeClick(target) {
  const { body } = target.ownerDocument;
  const frame = () => new Promise((drawn) => globalThis.requestAnimationFrame(drawn));
  const start = performance.now();
  target.click();
  while (body.ariaBusy === "true") await frame();
  await frame();
  return Math.round(performance.now() - start);
}

const browser = await launch();
for (const model of process.argv.slice(2)) {
  await withPage(browser, resolve(model), async (page) => {
    const folded = page.locator('.fold[aria-expanded="false"]');
    await folded.evaluateAll((folds) => folds.slice(0, 20).forEach((fold) => fold.click()));
    const open = page.locator('#tree [data-status="open"] .pick:visible');
    const times = [];
    while (times.length < CLICKS && (await open.count()) > 0) {
      times.push(await open.nth((37 * times.length) % (await open.count())).evaluate(timeClick));
    }
    times.sort((a, b) => a - b);
    const completion = await page.locator("#complete").evaluate(timeClick);
    await settled(page);
    const median = times[times.length >> 1];
    console.log(`${model}: median ${median} ms, slowest ${times.at(-1)} ms, completing ${completion} ms`);
  });
}
await browser.close();
