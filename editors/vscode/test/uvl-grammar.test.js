// The grammar of UVL.

const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const { assertColours, filesIn, tokenize } = require("./engine.js");

const CASES = {
  "sections and groups": [
    "‹keyword.control.section namespace› Shop\n‹keyword.control.section features› ‹comment.line // all›",
    "  parts.wheel ‹keyword.other as› front",
    "\t‹keyword.control.group or›\n\t[‹constant.numeric 1›‹keyword.operator ..›‹constant.numeric 2›]",
  ],
  features: [
    "  ‹storage.type Integer› Size ‹keyword.other cardinality› [‹constant.numeric 3›]",
    '  ‹string.quoted.double "Rear // light"›',
  ],
  "names that look like keywords as names": [
    "  Integer\n  order\n  sum\n  Größe2\n  A'or'\n  as\n  Real ‹keyword.other cardinality› [‹constant.numeric 3›]",
  ],
  attributes: [
    "  A {‹entity.other.attribute-name abstract› ‹constant.language true›, ‹entity.other.attribute-name Price› ‹constant.numeric 4.5›}",
    "  A {‹keyword.other constraints› [B, C], ‹keyword.other constraint› B}",
  ],
  constraints: [
    "  ‹keyword.operator !›A ‹keyword.operator <=>› ‹support.function len›(B.c) ‹keyword.operator ==› ‹string.quoted.single 'x'›",
    "‹comment.block /*›\n‹comment.block features {›\n‹comment.block */› A",
  ],
};

for (const [topic, cases] of Object.entries(CASES)) {
  test(`it colours ${topic}`, async () => {
    for (const expected of cases) await assertColours("uvl", expected);
  });
}

test("whole models close all that they open", async () => {
  const files = filesIn(["tests/browser", "tests/inputs"], ".uvl");
  assert.ok(files.length > 1);
  for (const file of files) {
    assert.ok((await tokenize("uvl", readFileSync(file, "utf8"))).isClosed, file);
  }
});
