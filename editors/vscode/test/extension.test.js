// Packages the extension, unpacks it away from the sources, and activates what it finds there.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readFileSync, readdirSync, symlinkSync } = require("node:fs");
const { join } = require("node:path");
const { before, test } = require("node:test");
const AdmZip = require("adm-zip");
const manifest = require("../package.json");
const { Editor } = require("./editor.js");
const { COOL, EXTENSION, SCRATCH } = require("./places.js");

const INSTALLED = join(SCRATCH, "extension");
const ANALYZE = manifest.contributes.commands[0].command;
const START = ["start", COOL, "lsp"];

before(() => {
  const vsix = join(SCRATCH, "cool.vsix");
  execFileSync("npm", ["run", "package", "--", "--out", vsix], { cwd: EXTENSION, stdio: "pipe" });
  new AdmZip(vsix).extractAllTo(SCRATCH);
});

/** @param {Partial<Editor>} [changes] */
async function activated(changes) {
  const usual = { settings: { path: COOL }, document: { languageId: "uvl", uri: "file:///phone.uvl" } };
  const editor = Object.assign(new Editor(SCRATCH), usual, changes);
  await editor.activate(INSTALLED);
  return editor;
}

test("the package holds the files that its manifest names, and none that only build it", () => {
  const { languages, grammars } = manifest.contributes;
  for (const path of [...languages.map((each) => each.configuration), ...grammars.map((each) => each.path)]) {
    JSON.parse(readFileSync(join(INSTALLED, path), "utf8"));
  }
  const expected = ["LICENSE.txt", "languages", "node_modules", "package.json", "readme.md", "src", "syntaxes"];
  assert.deepEqual(readdirSync(INSTALLED).sort(), expected);
  assert.ok(!readdirSync(join(INSTALLED, "node_modules")).includes("typescript"));
});

test("it starts the server, asks it to analyse the active file, and stops it", async () => {
  const editor = await activated({ settings: { path: COOL, arguments: ["--timeout=60"] } });
  await editor.handlers[ANALYZE]();
  await editor.extension.deactivate();
  assert.deepEqual(editor.calls, [[...START, "--timeout=60"], ["cool.analyze", "file:///phone.uvl"], ["stop"]]);
  assert.deepEqual(editor.messages, []);
});

test("it analyses only COOL and UVL", async () => {
  const editor = await activated({ document: { languageId: "python", uri: "file:///a.py" } });
  await editor.handlers[ANALYZE]();
  assert.deepEqual(editor.calls, [START]);
  assert.match(editor.messages.join(), /Open a COOL or UVL file/);
});

test("it starts nothing until the workspace is trusted", async () => {
  const editor = await activated({ isTrusted: false });
  await editor.handlers[ANALYZE]();
  assert.deepEqual(editor.calls, []);
  assert.match(editor.messages.join(), /needs a trusted workspace/);

  editor.isTrusted = true;
  await editor.handlers.trust();
  assert.deepEqual(editor.calls, [START]);
});

test("it names a missing command, and looks again when it is next needed", async () => {
  const editor = await activated({ settings: { path: "./installed-later" } });
  assert.deepEqual(editor.calls, []);
  assert.match(editor.messages.join(), /installed-later" was not found.*cool\.path/);

  const link = join(SCRATCH, "installed-later");
  symlinkSync(COOL, link);
  await editor.handlers[ANALYZE]();
  assert.deepEqual(editor.calls[0], ["start", link, "lsp"]);
});

test("it says why the command refuses to start", async () => {
  const editor = await activated({ settings: { path: COOL, arguments: ["--no-such-flag"] } });
  assert.deepEqual(editor.calls, []);
  assert.match(editor.messages.join(), /did not start \(error: .*--no-such-flag/);
});

test("changes of its settings restart the server, one at a time", async () => {
  const editor = await activated();
  for (const changed of ["cool.path", "editor.fontSize", "cool.arguments"]) {
    editor.handlers.settings({ affectsConfiguration: (/** @type {string} */ name) => name === changed });
  }
  await editor.extension.deactivate();
  assert.deepEqual(editor.calls, [START, ["stop"], START, ["stop"], START, ["stop"]]);
});
