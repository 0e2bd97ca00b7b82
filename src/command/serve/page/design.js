// One state of the server, read as the visitor sees it: who decided what, and what is still possible.

import { choiceName } from "./api.js";
import { isFixed } from "./format.js";
import { groupKey, isExclusive } from "./outline.js";

/** @import { Bounds, Choice, Comparison, Effects, State } from "./api.js" */
/** @import { Item, Outline } from "./outline.js" */

/**
 * An `alternative` is not in the design, but only because of a choice that would give way to it.
 * @typedef {"open" | "chosen" | "rejected" | "required" | "excluded" | "filled" | "alternative"} Status
 */

export class Design {
  /** @param {Outline} outline @param {State} state @param {Design} [previous] */
  constructor(outline, state, previous) {
    this.outline = outline;
    this.state = state;
    const filled = new Set(state.filled);
    /** The visitor's own choices. */
    this.own = state.choices.filter((_, at) => !filled.has(at));
    this.ownNames = new Set(this.own.map(choiceName));
    this.filledNames = new Set(state.choices.filter((_, at) => filled.has(at)).map(choiceName));
    this.absent = new Set(state.absent);
    this.suggestions = new Map(state.suggestions.map((choice) => [choice.name, choice]));
    /** The rows that the visitor picked, and all above them. @type {Set<Item>} */
    this.picked = new Set();
    for (const choice of this.own.filter((choice) => "operator" in choice || choice.selected)) {
      let item = outline.byName.get(choice.name) ?? null;
      for (; item && !this.picked.has(item); item = item.parent) this.picked.add(item);
    }
    this.switchable = this.findSwitchable();
    // Until the new effects come, the old ones keep the page from flickering.
    const before = previous?.outline === outline ? previous : undefined;
    /** @type {Effects["adds"]} */
    this.adds = before?.adds ?? {};
    /** @type {Set<number>} */
    this.blocked = new Set();
    for (const item of this.switchable) {
      if (before?.status(item) === "excluded") this.blocked.add(item.row);
    }
  }

  /** The rivals of the visitor's picks, and all below them. */
  findSwitchable() {
    const isPick = (/** @type {Item} */ item) => this.picked.has(item) && this.isIn(item);
    const groups = new Set([...this.picked].filter(isPick).filter(isExclusive).map(groupKey));
    /** @type {Set<Item>} */
    const found = new Set();
    for (const item of groups.size > 0 ? this.outline.items : []) {
      const isRival = isExclusive(item) && !isPick(item) && groups.has(groupKey(item));
      if (isRival || (item.parent && found.has(item.parent))) found.add(item);
    }
    return found;
  }

  /** @param {Effects} effects */
  setEffects({ adds, blocked }) {
    this.adds = adds;
    this.blocked = new Set(blocked);
  }

  /** @param {Item} item */
  isIn(item) {
    return this.state.values[item.row] === true;
  }

  /** @param {Item} item @returns {Status} */
  status(item) {
    const value = this.state.values[item.row] ?? null;
    if (value === null) return "open";
    if (item.name !== null && this.ownNames.has(item.name)) return value ? "chosen" : "rejected";
    const isFirm = !this.state.firm || this.state.firm[item.row] !== null;
    if (value) return isFirm ? "required" : "filled";
    if (!isFirm) return "alternative";
    return this.switchable.has(item) && !this.blocked.has(item.row) ? "alternative" : "excluded";
  }

  /** @param {Item} item @returns {Bounds | undefined} */
  bounds(item) {
    return item.quantity === undefined ? undefined : this.state.quantities[item.quantity];
  }

  /** The visitor's own choices about a quantity. @param {string | undefined} name */
  comparisons(name) {
    return /** @type {Comparison[]} */ (this.own.filter((choice) => "operator" in choice && choice.name === name));
  }

  /** Who gave a number its value. @param {Item} item @returns {Status} */
  numberStatus(item) {
    const bounds = this.bounds(item);
    if (!bounds || !isFixed(bounds)) return "open";
    const comparisons = this.comparisons(item.quantity);
    if (comparisons.some(({ operator }) => operator === "=")) return "chosen";
    const range = this.state.ranges[item.quantity ?? ""] ?? bounds;
    return !isFixed(range) && this.filledNames.size > 0 ? "filled" : "required";
  }

  /** @param {Choice} choice */
  isFilled(choice) {
    return this.filledNames.has(choiceName(choice));
  }

  get isComplete() {
    const { values, quantities } = this.state;
    const isDecided = (/** @type {Item} */ item) => item.name === null || values[item.row] !== null;
    return this.outline.items.every(isDecided) && Object.values(quantities).every(isFixed);
  }
}
