// Numbers and lists, as people read them.

/** @import { Amount, Bounds } from "./api.js" */

const MOST_LISTED = 8;
const CURRENCY = /^\p{Sc}$/u;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const PLAIN = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });
const CENTS = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 6 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const IN_WORDS = new Intl.NumberFormat("en", { notation: "compact", compactDisplay: "long" });

/** @type {Record<string, string>} */
const OPERATORS = { "=": "", "/=": "not ", "<": "under ", "<=": "at most ", ">": "over ", ">=": "at least " };

/** The nearest double. @param {Amount} amount */
export function toNumber(amount) {
  const [numerator, denominator = 1] = String(amount).split("/");
  return Number(numerator) / Number(denominator);
}

/** @param {Bounds} bounds */
export const isFixed = ([low, high]) => low === high;

/** @param {Amount} amount @param {string} [unit] */
export function amountText(amount, unit = "") {
  const isCurrency = CURRENCY.test(unit);
  const magnitude = String(amount).replace(/^-/, "");
  const size = toNumber(magnitude);
  let digits;
  if (/^\d+$/.test(magnitude)) digits = PLAIN.format(BigInt(magnitude));
  else if (size < 0.01) digits = SMALL.format(size);
  else digits = (isCurrency ? CENTS : PLAIN).format(size);
  const sign = toNumber(amount) < 0 ? "−" : "";
  if (isCurrency) return sign + unit + digits;
  // The mark keeps a right-to-left unit from pulling the next number to its side.
  const mark = /[\u0590-\u08ff]/.test(unit) ? "\u200e" : "";
  return unit ? `${sign}${digits}\u00a0${unit}${mark}` : sign + digits;
}

/** @param {Bounds} bounds @param {string} [unit] */
export function boundsText([low, high], unit = "") {
  if (low === high) return amountText(low, unit);
  // Beside a minus sign, a dash would read as another.
  const between = toNumber(low) < 0 ? "to" : "–";
  return `${amountText(low, CURRENCY.test(unit) ? unit : "")} ${between} ${amountText(high, unit)}`;
}

/** @param {Amount} amount @param {string} [unit] */
export const changeText = (amount, unit) => (toNumber(amount) > 0 ? "+" : "") + amountText(amount, unit);

/** @param {{ operator: string, value: Amount }} comparison @param {string} [unit] */
export const comparisonText = ({ operator, value }, unit) => OPERATORS[operator] + amountText(value, unit);

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${PLAIN.format(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} digits A number of designs, which may have thousands of digits. */
export function designsText(digits) {
  if (digits.length <= 6) return counted(Number(digits), "possible design");
  if (digits.length <= 14) return `About ${IN_WORDS.format(Number(digits))} possible designs`;
  const exponent = [...String(digits.length - 1)].map((digit) => SUPERSCRIPTS[Number(digit)]).join("");
  return `About ${digits[0]}.${digits[1]} × 10${exponent} possible designs`;
}

/** @param {string} text */
export const capitalized = (text) => text.replace(/^./u, (first) => first.toUpperCase());

/** The items with commas and an "and" between, cut short if they are many. @param {(Node | string)[]} items */
export function listed(items) {
  const rest = items.length - MOST_LISTED;
  const shown = rest > 0 ? [...items.slice(0, MOST_LISTED), `${rest} more`] : items;
  return shown.flatMap((item, at) => (at === 0 ? [item] : [at === shown.length - 1 ? " and " : ", ", item]));
}
