// The TextMate grammar of UVL. It follows formats/src/uvl/tokens.rs.
//
// A keyword is known by where it stands, since a feature may be called `Type` or `sum`.

/** @import { Grammar, Rule } from "./rule.js" */

const { raw } = String;

const IN_WORD = raw`[\p{XID_Continue}#§%?\\';]`;
const WORD = raw`[\p{XID_Start}_]${IN_WORD}*+`;
const END = `(?!${IN_WORD})`;
const LINE_END = raw`(?=\s*(?:$|//|/\*))`;
const BEFORE_NAME = raw`(?=\s+(?!cardinality\s*\[)[\p{XID_Start}_"])`;

/** @type {(name: string, match: string) => Rule} */
const token = (name, match) => ({ name: `${name}.uvl`, match });

/** A word that starts its line. @type {(name: string, words: string, after: string) => Rule} */
const leading = (name, words, after) => ({
  match: raw`^[\s\x{feff}]*(${words})${after}`,
  captures: { 1: { name: `${name}.uvl` } },
});

/** @type {Grammar} */
module.exports = {
  name: "UVL",
  scopeName: "source.uvl",
  fileTypes: ["uvl"],
  patterns: [
    leading("keyword.control.section", "include|imports|features|constraints", LINE_END),
    leading("keyword.control.section", "namespace", BEFORE_NAME),
    leading("keyword.control.group", "mandatory|optional|alternative|or", LINE_END),
    leading("storage.type", "Boolean|Integer|Real|String", BEFORE_NAME),
    token("keyword.other", raw`(?<=\S\s)as${BEFORE_NAME}|cardinality(?=\s*\[)`),
    { include: "#value" },
  ],
  repository: {
    attributes: {
      name: "meta.attributes.uvl",
      begin: raw`\{`,
      end: raw`\}`,
      patterns: [
        token("keyword.other", raw`constraints?${END}(?!\s*[,}])`),
        {
          match: raw`(?<=[{,])\s*(?!constraints?${END})(${WORD})`,
          captures: { 1: { name: "entity.other.attribute-name.uvl" } },
        },
        { include: "#nested" },
      ],
    },
    // After a comma in a list or a call comes a value, not the name of an attribute.
    nested: {
      patterns: [
        token("constant.language", `(?:true|false)${END}`),
        { begin: raw`[(\[]`, end: raw`[)\]]`, patterns: [{ include: "#nested" }] },
        { include: "#value" },
      ],
    },
    value: {
      patterns: [
        token("comment.line", raw`//[^\r\n]*`),
        { name: "comment.block.uvl", begin: raw`/\*`, end: raw`\*/` },
        { include: "#attributes" },
        token("string.quoted.double", raw`"[^"\r\n]*"`),
        token("string.quoted.single", raw`'[^'\r\n]*'`),
        token("support.function", raw`(?:sum|avg|len|floor|ceil)(?=\s*\()`),
        { match: WORD },
        token("keyword.operator", raw`<=>|=>|[=!<>]=|\.\.|[!&|<>+*/-]`),
        token("constant.numeric", raw`[0-9]*\.[0-9]+|[0-9]+`),
      ],
    },
  },
};
