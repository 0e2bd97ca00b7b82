// The visitor's choices. The browser keeps them and sends them with every request, so they outlast
// a reload and the server's restart. They change only once a request has wholly succeeded.

import { post } from "./api.js";
import { Design } from "./design.js";
import { Outline } from "./outline.js";

/** @import { State } from "./api.js" */
/** @typedef {Pick<State, "choices" | "filled" | "run">} Held */

const MOST_UNDONE = 200;

/** @param {State} state @returns {Held} */
const heldIn = ({ choices, filled, run }) => ({ choices, filled, run });

/** @param {Outline} outline */
const storageKey = (outline) => `cool:${JSON.stringify([location.pathname, outline.model])}`;

/** @param {Outline} outline @returns {Held | {}} */
function readStored(outline) {
  let text = null;
  try {
    text = localStorage.getItem(storageKey(outline));
  } catch {
    // The browser forbids storage, so there is nothing in it.
  }
  if (text === null) return {};
  try {
    return heldIn(JSON.parse(text));
  } catch {
    throw new Error("They are damaged.");
  }
}

export class Session {
  /** @param {Design} design */
  constructor(design) {
    this.design = design;
    /** A server for visitors keeps no history, so the page does. @type {Record<"undo" | "redo", Held[]>} */
    this.history = { undo: [], redo: [] };
    this.store();
  }

  /** @param {boolean} isFresh Whether to give up the stored choices. @param {AbortSignal} signal */
  static async open(isFresh, signal) {
    const outline = new Outline(await post("outline", {}, signal, true));
    const state = await post("state", isFresh ? {} : readStored(outline), signal, true);
    return new Session(new Design(await outlineFor(state, outline, signal), state));
  }

  get held() {
    return heldIn(this.design.state);
  }

  get hasVisitors() {
    return this.design.outline.visitors;
  }

  /** @param {"undo" | "redo"} direction */
  canGo(direction) {
    return (this.hasVisitors ? this.history[direction].length : this.design.state[direction]) > 0;
  }

  /** @param {string} route @param {object} body @param {AbortSignal} signal */
  ask(route, body, signal) {
    return post(route, { ...this.held, ...body }, signal, this.hasVisitors);
  }

  /** @param {string} route @param {object} body @param {AbortSignal} signal */
  async change(route, body, signal) {
    await this.record(await this.ask(route, body, signal), signal);
  }

  /** @param {Blob} saved @param {AbortSignal} signal */
  async load(saved, signal) {
    await this.record(await post("load", saved, signal, this.hasVisitors), signal);
  }

  /** @param {"undo" | "redo"} direction @param {AbortSignal} signal */
  async go(direction, signal) {
    if (!this.canGo(direction)) return;
    if (!this.hasVisitors) return this.change(direction, {}, signal);
    const [before, target] = [this.held, this.history[direction].at(-1)];
    await this.adopt(await this.ask("state", { ...target }, signal), signal);
    this.history[direction].pop();
    this.history[direction === "undo" ? "redo" : "undo"].push(before);
  }

  /** @param {State} state @param {AbortSignal} signal */
  async record(state, signal) {
    const before = this.held;
    await this.adopt(state, signal);
    if (!this.hasVisitors || JSON.stringify(before) === JSON.stringify(this.held)) return;
    this.history = { undo: [...this.history.undo, before].slice(-MOST_UNDONE), redo: [] };
  }

  /** @param {State} state @param {AbortSignal} signal */
  async adopt(state, signal) {
    this.design = new Design(await outlineFor(state, this.design.outline, signal), state, this.design);
    this.store();
  }

  store() {
    try {
      localStorage.setItem(storageKey(this.design.outline), JSON.stringify(this.held));
    } catch {
      // Storage is full or forbidden. The page still works until it is closed.
    }
  }
}

/** @param {State} state @param {Outline} known @param {AbortSignal} signal */
async function outlineFor(state, known, signal) {
  if (state.edition === known.edition) return known;
  return new Outline(await post("outline", heldIn(state), signal, true));
}
