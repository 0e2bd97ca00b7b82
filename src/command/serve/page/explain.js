// Derivations and conflicts, in words.

import { choiceName } from "./api.js";
import { button, byId, dialogById, element, isolated, isolatedText } from "./dom.js";
import { boundsText, capitalized, comparisonText, counted, listed } from "./format.js";

/** @import { Choice, Conflict, Reason, Step } from "./api.js" */
/** @import { Design } from "./design.js" */
/** @import { Item } from "./outline.js" */

const MOST_STEPS = 200;
const MOST_REASONS = 6;
const KINDS = ["because", "rule", "structure"];

/** @param {string} text */
const strong = (text) => element("b", "", isolated(text));

/** @param {Reason[]} reasons */
const mostTellingFirst = (reasons) => reasons.toSorted((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));

/** @param {Step} step @param {Design} design */
function statement(step, design) {
  const isComparison = "operator" in step;
  if (step.chosen) {
    const subject = strong(isComparison ? `${step.label}: ${comparisonText(step, step.unit)}` : step.label);
    const isIn = isComparison || step.selected;
    if (design.isFilled(step)) return [subject, isIn ? " was filled in for you" : " was left out for you"];
    return [isIn ? "You chose " : "You rejected ", subject];
  }
  if (isComparison) return [strong(step.label), ` must be ${comparisonText(step, step.unit)}`];
  return [strong(step.label), step.selected ? " is required" : " is ruled out"];
}

/** @param {"p" | "li"} tag @param {Reason} reason */
function reasonLine(tag, { text, kind, place }) {
  const line = element(tag, kind, isolated(kind === "because" ? capitalized(text) : text));
  if (place) line.append(" ", element("small", "", isolated(place.replace(/^.*[\\/]/s, ""))));
  return line;
}

/** @param {Step} step @param {Design} design */
function stepItem(step, design) {
  const item = element("li", "", ...statement(step, design));
  if (step.from.length > 0) {
    const numbers = step.from.toSorted((a, b) => a - b).map((index) => String(index + 1));
    item.append(`, from step${numbers.length > 1 ? "s" : ""} `, ...listed(numbers));
  }
  const reasons = mostTellingFirst(step.reasons).slice(0, MOST_STEPS);
  item.append(...reasons.map((reason) => reasonLine("p", reason)));
  const rest = step.reasons.length - reasons.length;
  if (rest > 0) item.append(element("p", "structure", `and ${counted(rest, "more rule")}`));
  return item;
}

/** The reasons that tell the most, and then every step for those who ask. @param {Step[]} steps @param {Design} design */
function derivation(steps, design) {
  if (steps.every((step) => step.chosen)) return [];
  const reasons = [...new Map(steps.flatMap((step) => step.reasons).map((reason) => [reason.text, reason])).values()];
  // A bare formula helps the model's author, but would only puzzle a visitor.
  const kind = design.outline.visitors || reasons.some((reason) => reason.kind === "because") ? "because" : "rule";
  // The last steps are nearest to what was asked.
  const best = reasons.filter((reason) => reason.kind === kind).slice(-MOST_REASONS).reverse();
  const shown = steps.slice(-MOST_STEPS);
  const list = element("ol", "steps", ...shown.map((step) => stepItem(step, design)));
  list.start = steps.length - shown.length + 1;
  const heading = list.start > 1 ? `The last ${shown.length} steps` : "Step by step";
  return [
    element("ul", "reasons", ...best.map((reason) => reasonLine("li", reason))),
    element("details", "", element("summary", "", heading), list),
  ];
}

/** @param {Choice[]} choices @param {Design} design */
const choiceList = (choices, design) => listed(choices.map((choice) => strong(design.outline.choiceText(choice))));

/** @param {Item} item @param {Step[]} steps @param {Design} design */
function verdict(item, steps, design) {
  const goal = steps.at(-1);
  if (!goal) return [strong(item.full), " is open: nothing decides it yet."];
  const bounds = design.bounds(item);
  if (goal.chosen && !bounds) return [...statement(goal, design), "."];
  const fact = bounds ? [strong(item.full), ` is ${boundsText(bounds, item.unit)}`] : statement(goal, design);
  const causes = steps.filter((step) => step.chosen);
  const own = causes.filter((step) => !design.isFilled(step));
  if (causes.length === 0) return [...fact, " whatever you choose."];
  if (own.length === 0) return [...fact, " because of what was filled in for you."];
  const rest = own.length < causes.length ? ", and because of what was filled in for you." : ".";
  const picks = own.filter((step) => "operator" in step || step.selected);
  const rejections = own.filter((step) => !picks.includes(step)).map((step) => strong(step.label));
  const chose = picks.length > 0 ? [" chose ", ...choiceList(picks, design)] : [];
  const rejected = rejections.length > 0 ? [picks.length > 0 ? ", and rejected " : " rejected ", ...listed(rejections)] : [];
  return [...fact, " because you", ...chose, ...rejected, rest];
}

/** @param {Item} item @param {Step[]} steps @param {Design} design */
export function showWhy(item, steps, design) {
  byId("why").replaceChildren(element("p", "lead", ...verdict(item, steps, design)), ...derivation(steps, design));
  dialogById("explanation").showModal();
}

/**
 * @param {string} wish What the visitor asked for.
 * @param {Conflict} conflict
 * @param {Design} design
 * @param {(withdraw: string[]) => void} repair
 */
export function showConflict(wish, { steps, repairs, refused }, design, repair) {
  const dialog = dialogById("conflict");
  const offers = repairs.map((choices, at) => {
    const accept = button(at === 0 ? "primary" : "", "Withdraw and continue", () => {
      dialog.close();
      repair(choices.map(choiceName));
    });
    const words = element("p", "", ...choiceList(choices, design));
    accept.ariaLabel = `Withdraw and continue: ${isolatedText(words.textContent ?? "")}`;
    if (at === 0 && repairs.length > 1) words.prepend(element("span", "tag", "Recommended"));
    return element("div", "repair", words, accept);
  });
  let title = "That is not possible";
  /** @type {(Node | string)[]} */
  let lead = [strong(wish), " is ruled out whatever else you choose."];
  if (refused) {
    title = "That was refused";
    lead = [strong(wish), " conflicts with ", ...choiceList(refused, design), ", which comes first."];
  } else if (offers.length > 0) {
    title = "That conflicts with your choices";
    lead = [strong(wish), " does not fit with what you have chosen so far."];
  }
  const [reasons = "", details = ""] = derivation(steps, design);
  const request = offers.length > 1 ? "To go on, withdraw one of these" : "To go on, withdraw this";
  const repairing = offers.length > 0 ? [element("h3", "", request), ...offers] : [];
  byId("conflict-title").textContent = title;
  byId("conflict-body").replaceChildren(element("p", "lead", ...lead), reasons, ...repairing, details);
  if (!dialog.open) dialog.showModal();
}
