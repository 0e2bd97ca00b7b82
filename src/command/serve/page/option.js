// The control for one option: a radio button or a checkbox, with what it would add.

import { button, element, idOf, isolated, setText } from "./dom.js";
import { changeText, toNumber } from "./format.js";
import { isExclusive } from "./outline.js";

/** @import { Actions } from "./actions.js" */
/** @import { Design, Status } from "./design.js" */
/** @import { Item } from "./outline.js" */
/** @typedef {{ element: HTMLElement, update: (design: Design) => void }} Control */

const MOST_CHANGES_SHOWN = 3;

/** @type {Partial<Record<Status, string>>} */
export const TAGS = { rejected: "Rejected", required: "Required", excluded: "Not available", filled: "Filled in for you" };

/** @param {Item} item @param {Design} design */
function tagOf(item, design) {
  const suggestion = design.suggestions.get(item.name ?? "");
  const isSuggested = suggestion && "selected" in suggestion && suggestion.selected;
  if (design.status(item) === "required" && (item.mandatory || design.picked.has(item))) return "Included";
  return TAGS[design.status(item)] ?? (isSuggested ? "Suggested" : "");
}

/** What picking it does to each total that it changes. @param {Item} item @param {Design} design */
function changesOf(item, design) {
  if (design.isIn(item) || design.status(item) === "excluded") return [];
  const changes = (design.adds[item.row] ?? []).flatMap((amount, at) => {
    const { title, unit } = design.outline.totals[at];
    const isAmbiguous = design.outline.totals.some((other, place) => place !== at && other.unit === unit);
    const text = changeText(amount, unit);
    return toNumber(amount) === 0 ? [] : [unit && !isAmbiguous ? text : `${title} ${text}`];
  });
  return changes.slice(0, MOST_CHANGES_SHOWN);
}

/**
 * Shows what an option adds. Each change has an element, so that no line breaks after a sign.
 * @param {HTMLElement} target
 * @param {Item | undefined} item
 * @param {Design} design
 */
export function drawChanges(target, item, design) {
  const changes = item ? changesOf(item, design) : [];
  if (target.textContent === changes.join(" ")) return;
  target.replaceChildren(...changes.flatMap((change) => [" ", element("span", "", change)]).slice(1));
}

/** @param {Item} item @param {Actions} actions @param {string} [title] @returns {Control} */
export function optionControl(item, actions, title = item.title, description = item.description) {
  const label = isolated(title, "label");
  const [tag, adds] = [element("span", "tag"), element("span", "adds")];
  const about = element("span", "about", element("span", "meta", tag, " ", adds));
  if (description) about.prepend(isolated(description, "description"));
  const pick = button("pick", element("span", "words", label, about), () => actions.toggle(item));
  pick.role = isExclusive(item) ? "radio" : "checkbox";
  pick.setAttribute("aria-labelledby", idOf(label));
  pick.setAttribute("aria-describedby", idOf(about));
  pick.setAttribute("aria-keyshortcuts", "X Delete ?");
  const reject = button("aside reject", "✕", () => actions.toggleRejection(item));
  const why = button("aside why", "?", () => actions.explain(item));
  reject.ariaLabel = reject.title = `Reject ${item.full}`;
  why.ariaLabel = why.title = `Why? ${item.full}`;
  // Each has a key of its own, so an option costs at most one stop.
  reject.tabIndex = why.tabIndex = -1;

  const tile = element("div", "option", pick, reject, why);
  tile.dataset.name = item.name ?? "";
  tile.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key.toLowerCase() === "x") actions.toggleRejection(item);
    else if (["Delete", "Backspace"].includes(event.key)) actions.clear(item.name ?? "");
    else if (event.key === "?") actions.explain(item);
    else return;
    event.preventDefault();
  });

  /** @param {Design} design */
  function update(design) {
    const status = design.status(item);
    tile.hidden = design.absent.has(item.row);
    setText(tag, tagOf(item, design));
    drawChanges(adds, item, design);
    tile.classList.toggle("suggested", tag.textContent === "Suggested");
    if (tile.dataset.status === status) return;
    tile.dataset.status = status;
    pick.ariaChecked = String(design.isIn(item));
    reject.ariaPressed = String(status === "rejected");
    why.hidden = status !== "required" && status !== "excluded";
    reject.hidden = !why.hidden || status === "chosen";
  }
  return { element: tile, update };
}
