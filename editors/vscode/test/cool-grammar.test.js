// The grammar of COOL, beside the manual and the reader itself.

const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { test } = require("node:test");
const { DEFINING, BINDING, OTHER } = require("../grammar/forms.js");
const { assertColours, filesIn, marked, readGrammar, tokenize } = require("./engine.js");
const { ROOT, run } = require("./places.js");

const { raw } = String;

const CASES = {
  comments: [
    'a‹comment.line ; "(›',
    "‹comment.line #!/usr/bin/env cool›",
    '‹comment.block #|›‹comment.block  " ›‹comment.block #|›‹comment.block |#›\n‹comment.block ( ›‹comment.block |#› a',
    "a#!b a#|b|",
  ],
  strings: [
    raw`‹string.quoted.double "›‹string.quoted.double ;(›‹constant.character.escape \"›‹string.quoted.double "› a`,
    '‹string.quoted.double #p"›‹string.quoted.double a›\n‹string.quoted.double b›‹string.quoted.double "›',
  ],
  characters: [
    raw`(‹constant.character #\)› ‹constant.character #\"› ‹constant.character #\;› ‹constant.character #\😀›)`,
    raw`‹constant.character #\Space› ‹invalid.illegal.character #\spaces›`,
  ],
  numbers: [
    "‹constant.numeric -1.5e3› ‹constant.numeric .5› ‹constant.numeric 7.› ‹constant.numeric #xFF› ‹constant.numeric #36rZ›",
    "1+ 1/2 1f0 w20 1.2.3 1|a|",
  ],
  names: [
    "‹constant.language nil› ‹constant.language t› tea ‹entity.other.attribute-name.keyword :one-of› a:b",
    "‹variable.other.constant.path ~bike/|front (wheel|/0› a~b ‹variable.parameter.pattern ?x› empty?",
    "(‹support.function.message $watts!› ‹variable.language self›) $ ‹keyword.control.arrow -->›",
    '|a ; "b| |two\n(lines|12 #:made',
  ],
  quotes: [
    "‹keyword.operator.quote '›‹constant.other.symbol red› ‹keyword.operator.quote #'›‹entity.name.function car›",
    "‹keyword.operator.quote '›((‹constant.other.symbol if› ‹keyword.operator.dot .› ‹constant.numeric 1›))",
    "‹keyword.operator.quote `›(‹keyword.control if› ‹keyword.operator.quote ,›a ‹keyword.operator.quote ,@›b)",
    "‹keyword.operator.quote #›(‹constant.other.symbol if›) ‹keyword.operator.quote #2A›((‹constant.numeric 1›))",
  ],
  definitions: [
    "(‹storage.type defun› ‹entity.name.function f› (time ‹keyword.other.lambda-list &key› (step (‹keyword.control or›))) (‹keyword.control if›))",
    "(‹storage.type defun› (‹keyword.control setf› ‹entity.name.function f›)\n (time) (‹keyword.control time›))",
    "(‹storage.type defun› ‹entity.name.function f›()(‹keyword.control time›))",
    "(‹storage.type def-method› (‹entity.name.function go› ‹entity.name.type Car›) (step) (‹keyword.control step›))",
    "(‹storage.type def-constraint› (‹entity.name.function safe› ‹entity.name.type Car›) (‹keyword.control if›))",
    "(‹storage.type def-class› (‹entity.name.type Van› (‹entity.other.inherited-class Car Box›))\n (‹variable.other.property a› (‹variable.other.property case› (‹keyword.control new› Box))))",
    "(‹storage.type defstruct› (‹entity.name.type point› (‹entity.other.attribute-name.keyword :copier›)) x)",
    "(‹storage.type defvar› ‹variable.other.definition *x*›) (‹storage.type def-rule› ‹entity.name.function ship›)",
    "(‹storage.type defun› ‹keyword.operator.quote ,›name)",
  ],
  forms: [
    "( ‹keyword.control when› when (whenever) (when|x|) (When))",
    "(‹keyword.control let*› ‹comment.line ; (›\n ((time (‹keyword.control or›))) (‹keyword.control time›))",
    "(‹keyword.control lambda› ‹keyword.operator.quote ,›list (‹keyword.control if›))",
  ],
  mistakes: ["()‹invalid.illegal.parenthesis )› ‹invalid.illegal #›+a ‹invalid.illegal “›a‹invalid.illegal ”›"],
};

for (const [topic, cases] of Object.entries(CASES)) {
  test(`it colours ${topic}`, async () => {
    for (const expected of cases) await assertColours("cool", expected);
  });
}

test("syntaxes/ is what `npm run grammars` writes", () => {
  for (const language of ["cool", "uvl"]) {
    const written = readGrammar(language);
    assert.deepEqual(written, { comment: written.comment, ...require(`../grammar/${language}.js`) });
  }
});

test("its forms are the names in the reference that are not functions", async () => {
  const reference = readFileSync(join(ROOT, "docs/reference.md"), "utf8");
  const names = [...reference.matchAll(/^\| `\(([^ )]+)/gm)].map((row) => row[1]);
  const forms = run(`
    (dolist (name '(${names.join(" ")}))
      (unless (ignore-errors (eval (list 'function name))) (format t "~A~%" name)))`);
  const listed = [...Object.values(DEFINING).flat(), ...BINDING, ...OTHER];
  assert.deepEqual(listed.sort(), forms.sort(), "change grammar/forms.js, and run `npm run grammars`");
  for (const name of names) {
    const isColoured = /^\(‹(keyword|storage)/.test(await marked("cool", `(${name})`));
    assert.equal(isColoured, forms.includes(name), name);
  }
});

test("the examples and the library close all that they open, and have nothing invalid", async () => {
  const files = filesIn(["examples", "stdlib/cool", "benches/programs"], ".cool");
  assert.ok(files.length > 30);
  for (const file of files) {
    const { isClosed, invalid } = await tokenize("cool", readFileSync(file, "utf8"));
    assert.deepEqual({ isClosed, invalid }, { isClosed: true, invalid: [] }, file);
  }
});

/** Short texts made of the pieces that a lexer can get wrong. @param {number} count */
function awkwardTexts(count) {
  const pieces = [
    ...raw`( ( ) ) " " \ | | ; #| |# #\ #( #x #: #p ' , 1 1 0 . + - e d f a : ? $ é`.split(" "),
    ...["(let ", "(defun ", "(def-class ", "(defstruct ", "(def-method ", " ", " ", " ", "\n", "\u00a0"],
  ];
  let seed = 1;
  /** @param {number} limit */
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  const text = () => Array.from({ length: 1 + below(9) }, () => pieces[below(pieces.length)]).join("");
  return Array.from({ length: count }, () => `(${text()}\n)`);
}

test("it finds the strings and numbers that the reader finds", async () => {
  const texts = awkwardTexts(10_000);
  const literals = texts.map((text) => `"${text.replace(/["\\]/g, "\\$&")}"`);
  const answers = run(`
    (defun kinds (form)
      (cond ((stringp form) "s")
            ((numberp form) "n")
            ((consp form) (concatenate 'string (kinds (car form)) (kinds (cdr form))))
            ((vectorp form) (kinds (coerce form 'list)))
            (t "")))
    (dolist (text '(${literals.join("\n")}))
      (handler-case (multiple-value-bind (form end) (read-from-string text)
                      (format t "~A~%" (if (= end (length text)) (kinds form) "refused")))
        (error () (format t "refused~%"))))
    (princ "end")`);

  const accepted = [...texts.entries()].filter(([index]) => answers[index] !== "refused");
  assert.ok(accepted.length > 1000);
  for (const [index, text] of accepted) {
    const { tokens, invalid, isClosed } = await tokenize("cool", text);
    const found = { kinds: kindsOf(tokens), invalid, isClosed };
    assert.deepEqual(found, { kinds: answers[index], invalid: [], isClosed: true }, JSON.stringify(text));
  }
});

/** An `s` for each string or character, and an `n` for each number. @param {import("./engine.js").Token[]} tokens */
function kindsOf(tokens) {
  let kinds = "";
  let inString = false;
  for (const { text, scopes } of tokens) {
    const scope = scopes.at(-1);
    if (scope === "constant.numeric.cool") kinds += "n";
    if (scope === "constant.character.cool") kinds += "s";
    if (scope === "string.quoted.double.cool" && text.endsWith('"')) {
      inString = !inString;
      if (inString) kinds += "s";
    }
  }
  return kinds;
}

// If a rule read such a name again from each of its characters, this would take hours.
test("a very long name is one plain token", async () => {
  for (const name of ["1".repeat(500_000) + "z", `1.${"1".repeat(500_000)}z`, "a".repeat(500_000)]) {
    await assertColours("cool", `(print ${name} ‹constant.numeric 12›)`);
  }
});
