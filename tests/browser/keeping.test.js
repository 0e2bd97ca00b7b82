// Choices outlast reloads, restarts and failures, and travel in files and links.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { after, before, test } from "node:test";
import { deflateRawSync } from "node:zlib";
import { BIKE, choices, downloaded, launch, MODES, option, pick, press, reload, settled } from "./harness.js";
import { status, text, use, withPage } from "./harness.js";

const [RED, BLUE, WHEEL] = ["bike/colour/red", "bike/colour/blue", "bike/rear/w22"];

/** People keep links, so this one must always open. */
const STORED_LINK =
  "#design=1.ZY0xDsIwEAT_srWRwQXFSfCRKIVxLsLikkNnG4oof0dBogDKXe3MLhjVplhBSKqyS1fNiQscHmwl6wwKDp-WugVznBiES76xTyrazBsPcCgsnCoPoGqNV_c9lVzt7dU7W6xqIJxP20-UxqDDcf-LGEfzzxD-3b3DmEW23IV-fQE";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

async function load(page, contents) {
  const file = { name: "choices.json", mimeType: "application/json", buffer: Buffer.from(contents) };
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), use(page, "Load")]);
  await Promise.all([page.waitForResponse("**/api/load"), chooser.setFiles(file)]);
  await settled(page);
}

for (const [mode, flags] of Object.entries(MODES)) {
  test(`save, load, reload and restart (${mode})`, () =>
    withPage(browser, BIKE, async (page, { server }) => {
      await pick(page, RED);
      const saved = JSON.parse(await downloaded(page, "Save"));
      assert.deepEqual(saved.choices, [{ name: RED, selected: true }]);
      await use(page, "Clear all");
      saved.choices.push({ name: "bike/bell", selected: true });
      await load(page, JSON.stringify(saved));
      assert.match(await text(page, "#notice"), /bike\/bell. no longer exists/);
      const impossible = { name: "bike/litres", operator: ">=", value: 99999 };
      await load(page, JSON.stringify({ ...saved, version: 2, choices: [saved.choices[0], impossible] }));
      assert.match(await text(page, "#notice"), /“Luggage space: at least 99,999 l” no longer holds/);
      await load(page, "nonsense");
      assert.match(await text(page, "#notice"), /not a file of saved choices/);

      await server.stop();
      await server.start();
      await pick(page, WHEEL);
      await use(page, "Complete the rest");
      await server.stop();
      await server.start();
      await reload(page);
      assert.deepEqual(await choices(page), ["Rear wheel: 22 inch", "Colour: Red"]);
      assert.match(await text(page, "#summary"), /complete$/);
    }, { flags }));

  test(`a request that never ends is cancelled, and changes nothing (${mode})`, () =>
    withPage(browser, "tests/browser/endless.cool", async (page) => {
      await option(page, "trap").locator(".pick").click();
      await use(page, "Cancel");
      await option(page, "trap").locator(".pick").click();
      await press(page, "Escape");
      await pick(page, "lamp");
      assert.deepEqual(await choices(page), ["Lamp"]);
      assert.ok(await page.locator("#notice").isHidden());
    }, { flags }));
}

test("a link carries the choices to another visitor, who has choices of their own", () =>
  withPage(browser, BIKE, async (page, { server, visit }) => {
    await pick(page, BLUE);
    await use(page, "Complete the rest");
    await use(page, "Copy link");
    const other = await visit(await page.locator("#link").inputValue());
    assert.deepEqual(await choices(other), ["Colour: Blue"]);
    assert.equal(await status(other, "bike/front/w20"), "filled");
    assert.equal(other.url(), server.url);

    const follow = async (fragment) => {
      await other.goto(server.url + fragment);
      await other.waitForURL(server.url);
      await settled(other);
    };
    await follow(STORED_LINK);
    assert.deepEqual(await choices(other), ["Luggage space: at least 160\u00a0l", "Colour: Red"]);
    assert.equal(await status(other, WHEEL), "filled");
    await reload(page);
    assert.deepEqual(await choices(page), ["Colour: Blue"]);
    await use(other, "Undo");

    await follow(STORED_LINK.slice(0, 60));
    assert.match(await text(other, "#notice"), /damaged/);
    await follow(`#design=1.${deflateRawSync(Buffer.alloc(20 * 2 ** 20)).toString("base64url")}`);
    assert.match(await text(other, "#notice"), /holds too much/);
    assert.deepEqual(await choices(other), ["Colour: Blue"]);
  }, { flags: MODES.visitors }));

test("a busy server is asked again, and no failure drops the stored choices", () =>
  withPage(browser, BIKE, async (page) => {
    const busy = (route) => route.fulfill({ status: 503, json: { error: "busy", busy: true } });
    await page.route("**/api/choose", busy, { times: 1 });
    await pick(page, RED);
    assert.equal(await status(page, RED), "chosen");
    await page.route("**/api/choose", (route) => route.abort());
    await pick(page, BLUE);
    assert.match(await text(page, "#notice"), /does not answer/);

    const tooHard = (route) => route.fulfill({ status: 503, json: { error: "out of time" } });
    await page.route("**/api/state", tooHard, { times: 1 });
    await reload(page);
    assert.match(await text(page, "#notice"), /could not be opened.*Out of time/s);
    await use(page, "Try again");
    assert.equal(await status(page, RED), "chosen");

    await page.evaluate("localStorage.setItem(localStorage.key(0), '{\"choices\": 7}')");
    await reload(page);
    await use(page, "Start again");
    assert.equal(await status(page, RED), "open");
  }, { flags: MODES.visitors }));

test("the page works behind a proxy, under a path prefix", () =>
  withPage(browser, BIKE, async (_, { server, visit }) => {
    const [prefix, strays] = ["/shop/bike/", []];
    const proxy = createServer((incoming, outgoing) => {
      const { url, method, headers } = incoming;
      if (!url.startsWith(prefix)) {
        strays.push(url);
        return outgoing.writeHead(404).end();
      }
      const onward = request(server.url + url.slice(prefix.length), { method, headers }, (reply) =>
        reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
      );
      incoming.pipe(onward.on("error", () => outgoing.destroy()));
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    try {
      const address = `http://127.0.0.1:${proxy.address().port}${prefix}`;
      const page = await visit(address);
      await pick(page, RED);
      await use(page, "Copy link");
      assert.ok((await page.locator("#link").inputValue()).startsWith(`${address}#`));
      assert.equal(await status(page, RED), "chosen");
      assert.deepEqual(strays, []);
    } finally {
      proxy.close();
      proxy.closeAllConnections();
    }
  }, { flags: MODES.visitors }));
