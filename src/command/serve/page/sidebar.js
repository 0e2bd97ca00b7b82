// All that stands beside the options: the totals, the visitor's choices, and the model's messages.

import { choiceName } from "./api.js";
import { button, byId, element, enable, isolated, setText } from "./dom.js";
import { boundsText, counted } from "./format.js";
import { announce } from "./notice.js";
import { buildTotals } from "./totals.js";

/** @import { Actions } from "./actions.js" */
/** @import { Design } from "./design.js" */
/** @import { Control } from "./option.js" */
/** @import { Outline } from "./outline.js" */

const MOST_LISTED = 100;

/** @param {Design} design */
function progressText({ isComplete, own }) {
  if (isComplete) return "Your design is complete";
  return own.length === 0 ? "Nothing chosen yet" : `${counted(own.length, "choice")} made`;
}

export class Sidebar {
  /** @param {Actions} actions */
  constructor(actions) {
    this.actions = actions;
    /** @type {Outline | undefined} */
    this.outline = undefined;
    /** @type {Control[]} */
    this.totals = [];
  }

  /** @param {Design} design */
  update(design) {
    const { outline, state, isComplete } = design;
    if (outline !== this.outline) this.setOutline(outline);
    this.totals.forEach((total) => total.update(design));
    const progress = progressText(design);
    setText(byId("summary"), progress);
    byId("summary").classList.toggle("done", isComplete);
    byId("review").classList.toggle("primary", isComplete);
    byId("complete").classList.toggle("primary", !isComplete);
    enable(byId("complete"), !isComplete || state.filled.length > 0);
    enable(byId("clear"), state.choices.length > 0);
    byId("filled").hidden = state.filled.length === 0;
    this.listChoices(design);
    byId("messages").hidden = state.output === "";
    setText(byId("output"), state.output);
    if (state.output !== "") byId("output").scrollTop = byId("output").scrollHeight;
    const totals = outline.totals.map(({ title, unit }, at) => `${title}: ${boundsText(state.totals[at], unit)}`);
    announce([progress, ...totals].join(". ").replaceAll(" – ", " to "));
  }

  /** @param {Outline} outline */
  setOutline(outline) {
    this.outline = outline;
    this.totals = buildTotals(outline.totals, this.actions);
    document.title = outline.model;
    byId("title").textContent = outline.title;
    byId("notes").hidden = outline.notes.length === 0;
    byId("notes-list").replaceChildren(...outline.notes.map((note) => element("li", "", isolated(note))));
  }

  /** @param {Design} design */
  listChoices({ own, outline }) {
    const items = own.slice(-MOST_LISTED).reverse().map((choice) => {
      const text = outline.choiceText(choice);
      const clear = button("aside", "✕", () => this.actions.clear(choiceName(choice)));
      clear.ariaLabel = clear.title = `Clear ${text}`;
      return element("li", "", isolated(text), clear);
    });
    const earlier = own.length - items.length;
    if (earlier > 0) items.push(element("li", "hint", `…and ${counted(earlier, "earlier choice")}`));
    if (own.length === 0) items.push(element("li", "hint", "What you pick is listed here."));
    byId("choices").replaceChildren(...items);
  }
}
