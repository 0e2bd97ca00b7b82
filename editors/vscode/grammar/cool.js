// The TextMate grammar of COOL. It follows lang/src/reader/lexer.rs.
//
// Every atom is consumed whole, by the last rule if by no other. So a rule never starts in the middle
// of a name, and only has to check where it ends.

const { DEFINING, BINDING, OTHER } = require("./forms.js");

/** @import { Grammar, Rule } from "./rule.js" */

const { raw } = String;

const INVISIBLE = raw`\x{ad}\x{200b}-\x{200f}\x{202a}-\x{202e}\x{2060}\x{2066}-\x{2069}\x{feff}`;
const PASTED = "“”‘’„（）";
const DELIMITERS = raw`\s()'\x60,;"${PASTED}`;
const PLAIN = `[^${DELIMITERS}|]`;
const BARS = raw`\|(?:\\.|[^\\|])*+\|`;
const REST = `(?:${PLAIN}|${BARS})*+`;
const ATOM = `(?:[^${DELIMITERS}${INVISIBLE}|#~]|#:|${BARS})${REST}`;
const END = `(?![^${DELIMITERS}])`;
/** The start of a list, just after its parenthesis. */
const HEAD = raw`\G\s*`;

const EXPONENT = "[+-]?[0-9]+";
const DECIMAL = [
  // Without a point, `1f0` and `1s2` are names.
  raw`[+-]?(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eEdDfFsSlL]${EXPONENT})?`,
  `[+-]?[0-9]+(?:[eEdD]${EXPONENT})?`,
];
const WITH_RADIX = ["#[xX][+-]?[0-9a-fA-F]+", "#[oO][+-]?[0-7]+", "#[bB][+-]?[01]+", "#[0-9]+[rR][+-]?[0-9a-zA-Z]+"];
// The engine tries a rule at every place of a line, so one that fails must not read a long name from
// each of them. One digit may come before a number, as in `#\11`, but two cannot.
const NUMBER = `(?>(?<![0-9]{2})(?:${DECIMAL.join("|")})|${WITH_RADIX.join("|")})${END}`;
const CHARACTER_NAMES = "space|newline|linefeed|tab|return|page|backspace|rubout|escape|null|nul";

/** @param {string} name */
const scope = (name) => ({ name: `${name}.cool` });

/** @param {string[]} names */
const include = (...names) => names.map((name) => ({ include: `#${name}` }));

/** @type {(name: string, match: string) => Rule} */
const token = (name, match) => ({ ...scope(name), match });

/** A group that captures one of these names. @param {string[]} names */
const oneOf = (names) => `(${names.map((name) => name.replace("*", raw`\*`)).join("|")})${END}`;

/** The scopes of a pattern's groups, in order. @param {string[]} names */
const groups = (...names) => Object.fromEntries(names.map((name, index) => [index + 1, scope(name)]));

/**
 * A rule that lasts until its parenthesis closes.
 * @param {string} begin It ends with the opening parenthesis, or with what follows that.
 * @param {string[]} scopes Those of the groups in `begin`.
 * @param {Rule[]} patterns
 * @returns {Rule}
 */
function list(begin, scopes, patterns) {
  return { ...scope("meta.list"), begin, beginCaptures: groups(...scopes), end: raw`\)`, patterns };
}

const STORAGE = "storage.type";
const KEYWORD = "keyword.control";
const QUOTE = "keyword.operator.quote";
const FUNCTION = "entity.name.function";
const TYPE = "entity.name.type";

/** @param {keyof typeof DEFINING} kind */
const definer = (kind) => raw`${HEAD}${oneOf(DEFINING[kind])}\s*`;
const NAME = `(?!${NUMBER})(${ATOM})`;
const MEMBER = raw`\(\s*${NAME}\s+${NAME}\s*\)`;
const SUBCLASS = raw`\(\s*${NAME}\s*\(((?:\s|${ATOM})*+)\)\s*\)`;

/**
 * The rest of a form whose next operand lists names. That list may start on a later line.
 * @type {(begin: string, scopes: string[], names: string) => Rule}
 */
function thenNames(begin, scopes, names) {
  // The list closes this rule, so that the forms after it are code again. So does anything else in
  // its place, such as the `,parameters` of a macro's template.
  const end = raw`(?!\G)(?<=\))|(?=[^\s(;])`;
  return { begin, beginCaptures: groups(...scopes), end, patterns: include("comment", names) };
}

/** What the first word of a list can be. @type {Rule[]} */
const heads = [
  thenNames(raw`${definer("function")}\(\s*(setf)\s+${NAME}\s*\)`, [STORAGE, KEYWORD, FUNCTION], "names"),
  thenNames(definer("function") + NAME, [STORAGE, FUNCTION], "names"),
  thenNames(raw`${HEAD}(def-method)\s*${MEMBER}`, [STORAGE, FUNCTION, TYPE], "names"),
  { match: definer("member") + MEMBER, captures: groups(STORAGE, FUNCTION, TYPE) },
  thenNames(definer("class") + SUBCLASS, [STORAGE, TYPE, "entity.other.inherited-class"], "slots"),
  thenNames(definer("class") + NAME, [STORAGE, TYPE], "slots"),
  { match: definer("type") + NAME, captures: groups(STORAGE, TYPE) },
  list(raw`${definer("type")}\(\s*${NAME}`, [STORAGE, TYPE], include("code")),
  { match: definer("variable") + NAME, captures: groups(STORAGE, "variable.other.definition") },
  { match: definer("rule") + NAME, captures: groups(STORAGE, FUNCTION) },
  { match: HEAD + oneOf(Object.values(DEFINING).flat()), captures: groups(STORAGE) },
  thenNames(HEAD + oneOf(BINDING), [KEYWORD], "names"),
  { match: HEAD + oneOf(OTHER), captures: groups(KEYWORD) },
];

/** The tokens that mean the same in code and in quoted data. @type {Rule[]} */
const literals = [
  {
    ...scope("string.quoted.double"),
    begin: '(?:#[pP])?"',
    end: '"',
    patterns: [token("constant.character.escape", raw`\\[\s\S]`)],
  },
  token("constant.character", raw`#\\(?:(?:(?i:${CHARACTER_NAMES})|[a-zA-Z])(?![a-zA-Z])|[^a-zA-Z])`),
  token("invalid.illegal.character", raw`#\\[a-zA-Z]+`),
  token("constant.numeric", NUMBER),
  token("constant.other.bits", raw`#\*[01]*${END}`),
  token("constant.language", `(?:t|nil)${END}`),
  token("entity.other.attribute-name.keyword", `:${REST}`),
  token("variable.other.constant.path", `~(?:${ATOM})?`),
  token("variable.parameter.pattern", raw`\?${REST}`),
  token("keyword.operator.dot", raw`\.${END}`),
  list(raw`(#)\(`, [QUOTE], include("data")),
  list(raw`(#[0-9]+[aA])\s*\(`, [QUOTE], include("data")),
  token(QUOTE, "#[0-9]+[aA]"),
];

/** What no other rule takes. @type {Rule[]} */
const leftovers = [
  token(QUOTE, "#'|'|`|,@?"),
  // Bars that close on their own line are a part of an atom.
  { ...scope("meta.bars"), begin: raw`\|`, end: raw`\|${REST}`, patterns: [{ match: raw`\\[\s\S]` }] },
  token("invalid.illegal", `[#${PASTED}]`),
];

/** @type {Grammar} */
module.exports = {
  name: "COOL",
  scopeName: "source.cool",
  fileTypes: ["cool"],
  patterns: [...include("code"), token("invalid.illegal.parenthesis", raw`\)`)],
  repository: {
    comment: { patterns: [token("comment.line", raw`(?:;|#!)[^\r\n]*`), ...include("blockComment")] },
    blockComment: { ...scope("comment.block"), begin: raw`#\|`, end: raw`\|#`, patterns: include("blockComment") },
    literal: { patterns: literals },
    leftover: { patterns: leftovers },
    code: {
      patterns: [
        ...include("comment", "literal"),
        list(raw`\(`, [], [...heads, ...include("code")]),
        list(raw`(')\(`, [QUOTE], include("data")),
        { match: `(')${NAME}`, captures: groups(QUOTE, "constant.other.symbol") },
        { match: `(#')${NAME}`, captures: groups(QUOTE, FUNCTION) },
        token("support.function.message", raw`\$(?!${END})${REST}`),
        token("keyword.other.lambda-list", `&(?:optional|rest|body|key|aux|whole|allow-other-keys)${END}`),
        token("keyword.control.arrow", `-->${END}`),
        token("variable.language", `self${END}`),
        ...include("symbol", "leftover"),
      ],
    },
    data: {
      patterns: [
        ...include("comment", "literal"),
        list(raw`\(`, [], include("data")),
        token("constant.other.symbol", ATOM),
        ...include("leftover"),
      ],
    },
    symbol: { patterns: [{ match: raw`(?=${ATOM})(?:((?=${PLAIN}*+\|)${ATOM})|${ATOM})`, captures: groups("meta.bars") }] },
    // In `(a (b form))`, neither `a` nor `b` is the head of a call.
    names: list(raw`\(`, [], [list(raw`\(`, [], include("code")), ...include("code")]),
    slots: list(
      raw`\(`,
      [],
      [
        ...include("comment", "literal"),
        list(raw`\(\s*${NAME}`, ["variable.other.property"], include("code")),
        token("variable.other.property", ATOM),
        ...include("code"),
      ],
    ),
  },
};
