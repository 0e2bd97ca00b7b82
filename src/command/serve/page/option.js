// The control for one option.

import { button, element } from "./dom.js";

/**
 * @typedef {"open" | "chosen" | "rejected" | "required" | "excluded"} Status
 * @typedef {object} Actions
 * @property {(name: string) => Status} status
 * @property {(name: string, selected: boolean | null) => void} toggle
 *   Makes the choice, or clears it if it is made already.
 * @property {(name: string) => void} explain
 */

export const STATUS_WORDS = {
  open: "open",
  chosen: "chosen",
  rejected: "rejected",
  required: "required",
  excluded: "ruled out",
};

/** A click takes back the user's own choice, and asks to reverse one that follows. */
const CLICK = { open: true, chosen: null, rejected: null, required: false, excluded: true };

/** @param {boolean | null} value @param {boolean} isOwn @returns {Status} */
export function statusOf(value, isOwn) {
  if (value === null) return "open";
  if (isOwn) return value ? "chosen" : "rejected";
  return value ? "required" : "excluded";
}

export class OptionControl {
  /** @param {string} name @param {string} label @param {Actions} actions */
  constructor(name, label, actions) {
    this.name = name;
    this.actions = actions;
    this.pick = button("pick", label, () => actions.toggle(name, CLICK[actions.status(name)]));
    this.reject = button("aside reject", "✕", () => actions.toggle(name, false));
    this.why = button("aside why", "?", () => actions.explain(name));
    this.reject.ariaLabel = this.reject.title = `Reject ${name}`;
    this.why.ariaLabel = this.why.title = `Why? ${name}`;
    // Each has a key of its own, so an option costs one stop.
    this.pick.tabIndex = this.reject.tabIndex = this.why.tabIndex = -1;
    this.pick.setAttribute("aria-keyshortcuts", "Enter X Delete ?");
    this.element = element("span", "option", this.pick, this.reject, this.why);
    this.element.dataset.name = name;
    this.element.addEventListener("keydown", (event) => this.press(event));
    this.update();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key.toLowerCase() === "x") this.actions.toggle(this.name, false);
    else if (["Delete", "Backspace"].includes(event.key)) this.actions.toggle(this.name, null);
    else if (event.key === "?") this.actions.explain(this.name);
    else return;
    event.preventDefault();
  }

  update() {
    const status = this.actions.status(this.name);
    if (this.element.dataset.status === status) return;
    if (this.element.contains(document.activeElement)) this.pick.focus();
    this.element.dataset.status = status;
    this.pick.ariaLabel = this.pick.title = `${this.name}: ${STATUS_WORDS[status]}`;
    // One takes the other's place, so that nothing moves under the pointer.
    this.reject.hidden = status !== "open";
    this.why.hidden = status === "open";
  }
}
