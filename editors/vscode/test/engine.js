// Colours text with the engine that VS Code uses, and the grammars in syntaxes/.

const assert = require("node:assert/strict");
const { readFileSync, readdirSync } = require("node:fs");
const { join } = require("node:path");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const { EXTENSION, ROOT } = require("./places.js");

/** @typedef {{ text: string, scopes: string[] }} Token */

/** @param {string} language */
const readGrammar = (language) =>
  JSON.parse(readFileSync(join(EXTENSION, "syntaxes", `${language}.tmLanguage.json`), "utf8"));

const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async (scope) => readGrammar(scope.replace("source.", "")),
});

/**
 * The tokens of a text, and whether all that it opens is closed.
 * @param {string} language
 * @param {string} text
 */
async function tokenize(language, text) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  assert.ok(grammar);
  /** @type {Token[]} */
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of text.split(/\r?\n/)) {
    const result = grammar.tokenizeLine(line, state);
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push({ text: line.slice(startIndex, endIndex), scopes });
    }
    state = result.ruleStack;
  }
  const invalid = tokens.filter(({ scopes }) => scopes.some((scope) => scope.startsWith("invalid")));
  return { tokens, invalid, isClosed: state.depth === 1 };
}

/**
 * The text with each coloured token written `‹scope text›`. Scopes lose their language's name.
 * @param {string} language
 * @param {string} text
 */
async function marked(language, text) {
  const { tokens } = await tokenize(language, text);
  const parts = tokens.map(({ text, scopes }) => {
    const scope = scopes.slice(1).filter((scope) => !scope.startsWith("meta")).at(-1);
    return scope ? `‹${scope.replace(`.${language}`, "")} ${text}›` : text;
  });
  return parts.join("");
}

/**
 * Checks a text that is written as `marked` gives it. Its line ends are not compared.
 * @param {string} language
 * @param {string} expected
 */
async function assertColours(language, expected) {
  const text = expected.replace(/‹\S+ |›/g, "");
  assert.equal(await marked(language, text), expected.replaceAll("\n", ""));
}

/**
 * The repository's files in some folders that have this extension.
 * @param {string[]} folders
 * @param {string} extension
 */
function filesIn(folders, extension) {
  return folders.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(extension))
      .map((name) => join(ROOT, folder, name)),
  );
}

module.exports = { readGrammar, tokenize, marked, assertColours, filesIn };
