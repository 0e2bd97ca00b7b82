// Derivations and conflicts, in words.

import { button, byId, counted, element } from "./dom.js";
import { STATUS_WORDS, statusOf } from "./option.js";

/** @import { Choice, Conflict, OptionChoice, Step } from "./api.js" */

const MOST_STEPS = 200;
const MOST_LISTED = 12;

/** What the server takes to clear just this choice. @param {Choice} choice */
export const choiceName = (choice) =>
  "operator" in choice ? `${choice.name} ${choice.operator} ${choice.value}` : choice.name;

/** @param {Choice} choice */
export const choiceText = (choice) =>
  "operator" in choice || choice.selected ? choiceName(choice) : `no ${choice.name}`;

/** @param {string[]} items */
function listed(items) {
  const rest = items.length - MOST_LISTED;
  const shown = rest > 0 ? [...items.slice(0, MOST_LISTED), `${rest} more`] : items;
  return new Intl.ListFormat("en").format(shown);
}

/** @param {Step} step */
function statement(step) {
  const { chosen } = step;
  const selected = "operator" in step || step.selected;
  const subject = element("b", "", choiceName(step));
  const word = STATUS_WORDS[statusOf(selected, chosen)];
  return chosen ? [selected ? "You chose " : "You rejected ", subject] : [subject, ` is ${word}`];
}

/** A constraint, with its place shortened to the file's name. @param {string} rule */
function ruleLine(rule) {
  const parts = /^(.*) at (?:.*[\\/])?(.+:\d+)$/s.exec(rule);
  if (!parts) return element("p", "", rule);
  return element("p", "", `${parts[1]} `, element("small", "", parts[2]));
}

/** @param {Step} step */
function stepItem(step) {
  const item = element("li", "", ...statement(step));
  if (step.from.length > 0) {
    const numbers = step.from.toSorted((a, b) => a - b).map((index) => String(index + 1));
    item.append(`, from step${numbers.length > 1 ? "s" : ""} ${listed(numbers)}`);
  }
  // A model declares its structure first, and the rules that tell the most after it.
  const rules = step.constraints.toReversed().slice(0, MOST_STEPS);
  const rest = step.constraints.length - rules.length;
  if (rest > 0) rules.push(`and ${counted(rest, "more rule")}`);
  if (rules.length > 1) item.append(", by these rules together:");
  item.append(...rules.map(ruleLine));
  return item;
}

/** @param {Step[]} steps */
function stepList(steps) {
  const shown = steps.slice(-MOST_STEPS);
  const list = element("ol", "steps", ...shown.map(stepItem));
  list.start = steps.length - shown.length + 1;
  list.tabIndex = 0;
  const heading = list.start > 1 ? `The last ${shown.length} steps` : "Step by step";
  return [element("h3", "", heading), list];
}

/** @param {Step} goal @param {Step[]} steps */
function verdict(goal, steps) {
  const causes = steps.filter((step) => step.chosen).map(choiceText);
  const cause = causes.length > 0 ? `because you chose ${listed(causes)}` : "whatever you choose";
  return element("p", "", ...statement(goal), goal.chosen ? "." : ` ${cause}.`);
}

/** @param {string} name @param {Step[]} steps */
export function showWhy(name, steps) {
  const goal = steps.at(-1);
  const parts = goal
    ? [verdict(goal, steps), ...(goal.chosen ? [] : stepList(steps))]
    : [element("p", "", element("b", "", name), " is open: nothing decides it yet.")];
  byId("why-hint").hidden = true;
  byId("why").replaceChildren(...parts);
  byId("why").parentElement?.scrollIntoView({ block: "nearest" });
}

export function hideWhy() {
  byId("why-hint").hidden = false;
  byId("why").replaceChildren();
}

/**
 * @param {OptionChoice} wanted
 * @param {Conflict} conflict
 * @param {(withdraw: string[]) => void} repair
 */
export function showConflict({ name, selected }, { steps, repairs, refused }, repair) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("conflict"));
  const verb = selected ? "choose" : "reject";
  const offers = repairs.map((choices) => {
    const text = listed(choices.map(choiceText));
    const accept = button("primary", `Withdraw and ${verb}`, () => {
      dialog.close();
      repair(choices.map(choiceName));
    });
    accept.ariaLabel = `Withdraw ${text}, and ${verb} ${name}`;
    return element("div", "repair", element("span", "", text), accept);
  });
  const doing = `${selected ? "Choosing" : "Rejecting"} ${name}`;
  let title = `${name} is ${selected ? "never possible" : "always required"}`;
  let lead = "The model itself decides this, so withdrawing other choices would not help.";
  if (refused) {
    title = `${doing} was refused`;
    lead = `It conflicts with ${listed(refused.map(choiceText))}, which the model puts first.`;
  } else if (offers.length > 0) {
    title = `${doing} conflicts with your choices`;
    lead = `Nothing has changed yet. To ${verb} it, withdraw${offers.length > 1 ? " one of these" : ""}:`;
  }
  byId("conflict-title").textContent = title;
  byId("conflict-body").replaceChildren(element("p", "lead", lead), ...offers, ...stepList(steps));
  byId("cancel").onclick = () => dialog.close();
  if (!dialog.open) dialog.showModal();
}
