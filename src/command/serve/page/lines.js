// The design as a flat list, for the summary and its CSV.

import { capitalized, comparisonText, isFixed, toNumber } from "./format.js";
import { isValue } from "./outline.js";

/** @import { Bounds } from "./api.js" */
/** @import { Design, Status } from "./design.js" */
/** @import { Item } from "./outline.js" */

/**
 * @typedef {object} Line
 * @property {string} item
 * @property {string | Bounds} value Text, or a quantity.
 * @property {string} [unit]
 * @property {string} by Who decided it.
 * @typedef {Omit<Line, "item"> & { item?: string }} OwnLine Its item is the row's full title, unless it says otherwise.
 */

/** @type {Record<Status, string>} */
const DECIDERS = {
  chosen: "You",
  rejected: "You",
  required: "Required",
  excluded: "Required",
  filled: "Filled in",
  alternative: "Filled in",
  open: "",
};

const UNDECIDED = { value: "Not decided yet", by: "" };

/** An option that is a number and has no label stays a number. @param {Item} option @returns {string | Bounds} */
function valueOf({ title, label }) {
  const isNumber = title === label && Number.isFinite(Number(title)) && String(Number(title)) === title;
  return isNumber ? [Number(title), Number(title)] : title;
}

/** A feature's own name, such as a brand's, may say little without that of its card. @param {Item} feature */
function placeOf(feature) {
  let card = feature;
  while (card.parent?.parent) card = card.parent;
  return card === feature ? feature.title : `${card.title} › ${feature.title}`;
}

/** @param {Item} feature @param {Design} design @returns {OwnLine | null} */
function featureLine(feature, design) {
  const [status, { parent, children }] = [design.status(feature), feature];
  if (status === "rejected") return { value: "No", by: DECIDERS.rejected };
  if (!design.isIn(feature) || (!parent && children.length > 0)) return null;
  // A typed feature shows as the line of its value, and one that only heads others as the item of their lines.
  const isHeading = status !== "chosen" && children.some((child) => design.isIn(child));
  if (isHeading || children.some(isValue)) return null;
  if (feature.mandatory && children.some((child) => design.status(child) === "open")) return UNDECIDED;
  if (!parent?.parent) return { value: "Yes", by: DECIDERS[status] };
  return { item: placeOf(parent), value: feature.title, by: DECIDERS[status] };
}

/** @param {Item} item @param {Design} design @returns {OwnLine | null} */
function lineOf(item, design) {
  const [status, bounds, { unit }] = [design.status(item), design.bounds(item), item];
  switch (item.kind) {
    case "choice": {
      const option = item.children.find((child) => design.isIn(child));
      if (!option) return UNDECIDED;
      const value = valueOf(option);
      return { value, unit: typeof value === "string" ? undefined : unit, by: DECIDERS[design.status(option)] };
    }
    case "number":
      return bounds ? { value: bounds, unit, by: DECIDERS[design.numberStatus(item)] } : null;
    case "parts":
      return bounds ? { value: bounds, by: isFixed(bounds) ? countDecider(item, design) : "" } : null;
    case "feature":
      return featureLine(item, design);
    case "flag":
    case "part":
      if (item.parent?.kind === "parts") return null;
      return status === "open" ? UNDECIDED : { value: design.isIn(item) ? "Yes" : "No", by: DECIDERS[status] };
    default:
      return null;
  }
}

/** @param {Item} list @param {Design} design */
function countDecider(list, design) {
  // The parts that the list must have are nobody's decision.
  const last = list.children.slice(toNumber(list.low ?? 0)).findLast((part) => design.isIn(part));
  const next = list.children.find((part) => !design.isIn(part));
  const isOwn = (last && design.picked.has(last)) || (next && design.status(next) === "rejected");
  return DECIDERS[isOwn ? "chosen" : design.numberStatus(list)];
}

/** @param {Design} design @returns {Line[]} */
export function designLines(design) {
  const lines = [];
  const pending = design.outline.roots.toReversed();
  for (let item = pending.pop(); item; item = pending.pop()) {
    if (design.absent.has(item.row) || (item.parent && isValue(item) && !design.isIn(item.parent))) continue;
    const line = lineOf(item, design);
    if (line) lines.push({ item: item.full, ...line });
    if (item.kind === "part" && !design.isIn(item)) continue;
    for (const child of item.children.toReversed()) pending.push(child);
  }
  for (const choice of design.own) {
    if (!("operator" in choice)) continue;
    const { title, unit } = design.outline.subject(choice.name);
    const isListed = choice.operator === "=" && design.outline.byName.get(choice.name)?.kind !== "derived";
    if (!isListed) lines.push({ item: title, value: capitalized(comparisonText(choice, unit)), by: DECIDERS.chosen });
  }
  return lines;
}

/** @param {Design} design @returns {Line[]} */
export const totalLines = ({ outline, state }) =>
  outline.totals.map(({ title, unit }, at) => ({ item: title, value: state.totals[at], unit, by: "Total" }));
