// Writes the grammars into syntaxes/, as the JSON that editors read.

const { writeFileSync } = require("node:fs");
const { join } = require("node:path");

for (const [language, grammar] of Object.entries({ cool: require("./cool.js"), uvl: require("./uvl.js") })) {
  const comment = `Written by \`npm run grammars\` from grammar/${language}.js.`;
  const path = join(__dirname, "..", "syntaxes", `${language}.tmLanguage.json`);
  writeFileSync(path, `${JSON.stringify({ comment, ...grammar }, null, 2)}\n`);
}
