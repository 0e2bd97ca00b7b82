// The design as RFC 4180 CSV, in which text stays text in a spreadsheet.

import { isFixed, toNumber } from "./format.js";

/** @import { Amount } from "./api.js" */
/** @import { Line } from "./lines.js" */

/** Without this, Excel does not read the file as UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";
const FORMULA = /^[\t\r\n]|^\s*[=+\-@#'＝＋－＠]/;
const TRUTH_VALUE = /^\s*(true|false)\s*$/i;
/** The only letters in what a spreadsheet takes for a number, a date or a time. */
const DATE_WORDS =
  /jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?|(?<=:\d\d ?)[ap]\b|[ap]m|(?<=[\d.])[et](?=[-+]?\d)|(?<=\d)z$/gi;

/** @param {string} text */
const looksNumeric = (text) => /\p{Nd}/u.test(text) && !/\p{L}/u.test(text.replace(DATE_WORDS, ""));

/** Quotes alone do not stop a spreadsheet from interpreting text, but an apostrophe does. @param {string} text */
function textCell(text) {
  const isMisread = FORMULA.test(text) || TRUTH_VALUE.test(text) || looksNumeric(text);
  return text === "" ? "" : `"${isMisread ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

/** A spreadsheet would round more than 15 digits, and take a fraction for a date. @param {Amount} amount */
function numberCell(amount) {
  if (typeof amount === "number" || amount.includes("/")) return String(toNumber(amount));
  return textCell(amount);
}

/** @param {Line} line */
function cellsOf({ item, value, unit = "", by }) {
  let values;
  if (typeof value === "string") values = [textCell(value), "", ""];
  else values = isFixed(value) ? [numberCell(value[0]), "", ""] : ["", ...value.map(numberCell)];
  return [textCell(item), ...values, textCell(unit), textCell(by)];
}

/** @param {Line[]} lines */
export function toCsv(lines) {
  const records = [["Item", "Value", "From", "To", "Unit", "Decided by"], ...lines.map(cellsOf)];
  return BYTE_ORDER_MARK + records.map((cells) => `${cells.join(",")}\r\n`).join("");
}
