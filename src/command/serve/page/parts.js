// A list of parts. Only those that are there are shown, or even built.

import { button, element, idOf, isolated, setText } from "./dom.js";
import { amountText, toNumber } from "./format.js";
import { drawChanges, TAGS } from "./option.js";

/** @import { Actions } from "./actions.js" */
/** @import { Design } from "./design.js" */
/** @import { Control } from "./option.js" */
/** @import { Item } from "./outline.js" */

/** @param {Item} list @param {Design} design @param {number} present */
function countText(list, design, present) {
  const most = toNumber(design.state.ranges[list.quantity ?? ""]?.[1] ?? list.children.length);
  const suggestion = design.suggestions.get(list.quantity ?? "");
  const suggested = suggestion && "value" in suggestion ? ` · suggested: ${amountText(suggestion.value)}` : "";
  if (most === 0) return "None can be added";
  return (present === 0 ? `Room for up to ${most}` : `${present} of up to ${most}`) + suggested;
}

/** @param {Item} part @param {Actions} actions @param {HTMLElement[]} contents @returns {Control} */
function partControl(part, actions, contents) {
  const tag = element("span", "tag");
  const remove = button("quiet remove", "Remove", () => actions.remove(part));
  remove.ariaLabel = `Remove ${part.full}`;
  const panel = element("div", "part", element("div", "caption", isolated(part.title), tag, remove), ...contents);
  panel.role = "group";
  panel.ariaLabel = part.full;
  panel.dataset.name = part.name ?? "";
  /** @param {Design} design */
  function update(design) {
    const status = design.status(part);
    panel.hidden = !design.isIn(part);
    panel.dataset.status = status;
    // The list may shrink only if it has more parts than its declared least.
    const firstSpare = part.parent?.children[toNumber(part.parent.low ?? 0)];
    remove.hidden = !firstSpare || !design.isIn(firstSpare);
    setText(tag, status === "filled" ? (TAGS.filled ?? "") : "");
  }
  return { element: panel, update };
}

/**
 * @param {Item} list
 * @param {Actions} actions
 * @param {(part: Item) => HTMLElement[]} buildContents
 * @returns {Control}
 */
export function partsControl(list, actions, buildContents) {
  const [adds, count] = [element("span", "adds"), element("span", "hint")];
  const add = button("add", "Add", () => actions.addTo(list));
  add.ariaLabel = `Add to ${list.full}`;
  add.setAttribute("aria-describedby", `${idOf(adds)} ${idOf(count)}`);
  const footer = element("div", "adding", add, count, adds);
  const container = element("div", "parts", footer);
  container.dataset.name = list.quantity ?? "";
  /** @type {Control[]} */
  const built = [];
  /** @param {Design} design */
  function update(design) {
    const present = list.children.filter((part) => design.isIn(part));
    for (const part of present.slice(built.length)) {
      const control = partControl(part, actions, buildContents(part));
      built.push(control);
      footer.before(control.element);
    }
    built.forEach((control) => control.update(design));
    add.hidden = present.length === list.children.length;
    drawChanges(adds, list.children[present.length], design);
    setText(count, countText(list, design, present.length));
  }
  return { element: container, update };
}
