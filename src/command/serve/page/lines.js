// The design as a flat list, for the summary and its CSV.

import { capitalized, comparisonText, isFixed } from "./format.js";

/** @import { Bounds } from "./api.js" */
/** @import { Design, Status } from "./design.js" */
/** @import { Item } from "./outline.js" */

/**
 * @typedef {object} Line
 * @property {string} item
 * @property {string | Bounds} value Text, or a quantity.
 * @property {string} [unit]
 * @property {string} by Who decided it.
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

/** @param {Item} item @param {Design} design @returns {Omit<Line, "item"> & { item?: string } | null} */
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
    case "feature": {
      // A feature that only heads others shows as the item of their lines.
      const isHeading = status !== "chosen" && item.children.some((child) => design.isIn(child));
      if (status === "rejected") return { value: "No", by: DECIDERS.rejected };
      if (!design.isIn(item) || isHeading || (!item.parent && item.children.length > 0)) return null;
      if (item.mandatory && item.children.length > 0) return UNDECIDED;
      if (!item.parent?.parent) return { value: "Yes", by: DECIDERS[status] };
      return { item: placeOf(item.parent), value: item.title, by: DECIDERS[status] };
    }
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
  const last = list.children.findLast((part) => design.isIn(part));
  const next = list.children.find((part) => !design.isIn(part));
  const isOwn = (last && design.picked.has(last)) || (next && design.status(next) === "rejected");
  return DECIDERS[isOwn ? "chosen" : design.numberStatus(list)];
}

/** @param {Design} design @returns {Line[]} */
export function designLines(design) {
  const lines = [];
  const pending = design.outline.roots.toReversed();
  for (let item = pending.pop(); item; item = pending.pop()) {
    if (design.absent.has(item.row)) continue;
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
